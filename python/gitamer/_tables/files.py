"""Reads a table however it was saved, and turns one into CSV or Parquet."""

import codecs
import csv
import io
import os
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from gitamer._errors import InputError
from gitamer._extras import require_extra
from gitamer._tables import names

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_HEADER_WITHIN = 50  # lines
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


class Sheet(NamedTuple):
    source: str  # for messages
    cells: pd.DataFrame  # from a text file: text, indexed by line
    title: str = ""  # the lines above the header
    delimiter: str = ""
    spilled: Any = False  # for each row: it has more cells than the header


def read(source: Any, what: str, aliases: names.Aliases, mapping: Mapping[str, str], encoding: str | None) -> Sheet:
    """From a path, or a pandas or Polars frame."""
    if isinstance(source, pd.DataFrame):
        return Sheet(what, source.reset_index(drop=True))
    if hasattr(source, "to_pandas"):
        return Sheet(what, source.to_pandas())
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{what} must be a path or a frame, got {type(source).__name__}")
    content = Path(source).read_bytes()
    if content.startswith(b"PAR1"):
        require_extra("pyarrow", "tables")
        return Sheet(str(source), pd.read_parquet(io.BytesIO(content)).reset_index(drop=True))
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(f"{source} is a workbook or an archive; save it as CSV or Parquet")
    try:
        return _parse(str(source), _decode(str(source), content, encoding), aliases, mapping)
    except (csv.Error, UnicodeError, LookupError) as error:
        raise InputError(f"{source} cannot be read as CSV ({error}); --encoding names its encoding") from None


def _decode(source: str, content: bytes, encoding: str | None) -> str:
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), encoding)
    if not marked and b"\0" in content[:4]:
        marked = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise
        warnings.warn(f"{source} is not UTF-8 and was read as Windows-1252; --encoding names another", stacklevel=2)
        text = content.decode("cp1252")
    return text.replace("\ufeff", "").rstrip("\x1a\0")


def _parse(source: str, text: str, aliases: names.Aliases, mapping: Mapping[str, str]) -> Sheet:
    lines = io.StringIO(text, newline=None).readlines()
    candidates = [
        (names.score(next(csv.reader([line], delimiter=delimiter), []), aliases, mapping), -number, delimiter)
        for number, line in enumerate(lines[:_HEADER_WITHIN])
        for delimiter in ",;\t|"
    ]
    found, above, delimiter = max(candidates, default=(0, 0, ""))
    if found < 2:
        raise InputError(f"{source} has no header that names its columns, such as {', '.join(list(aliases)[1:5])}")
    reader = csv.reader(lines[-above:], delimiter=delimiter, skipinitialspace=True)
    header = [name.strip() for name in next(reader)]
    rows, spilled = {}, []
    for row in reader:
        cells = [cell.strip() for cell in row]
        if any(cells) and cells != header:
            rows[reader.line_num - above] = (cells + [""] * len(header))[: len(header)]
            spilled.append(any(cells[len(header) :]))
    table = pd.DataFrame(list(rows.values()), index=list(rows), columns=header, dtype=object)
    return Sheet(source, table, "".join(lines[:-above]), delimiter, spilled)


def to_csv(table: pd.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def defuse(cell: Any) -> Any:
        if isinstance(cell, str) and _FORMULA.match(cell) and not re.fullmatch(r"[+-]?[\d.,]+", cell):
            return f"'{cell}"
        return cell

    safe = table.apply(lambda column: column if column.dtype.kind in "fiubM" else column.map(defuse))
    return str(safe.rename(columns=defuse).to_csv(index=False, float_format="%.10g", lineterminator="\n"))


def to_bytes(table: pd.DataFrame, path: Path) -> bytes:
    if path.suffix.lower() not in (".parquet", ".pq"):
        return to_csv(table).encode()
    require_extra("pyarrow", "tables")
    return table.to_parquet(index=False)
