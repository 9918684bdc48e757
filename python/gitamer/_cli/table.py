"""The flags and the reporting that the commands on tables share."""

import argparse
import sys
from pathlib import Path
from typing import Any

import gitamer as gm
from gitamer._cli.output import check_writable, write_whole

_FAILURES = ("TOLERANCE_NOT_MET", "INVALID_INPUT", "BEYOND_LIMITS")
_NOTES_SHOWN = 3


def _mapping(text: str) -> tuple[str, str]:
    field, equals, name = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected FIELD=NAME, such as strike=Basis, got {text!r}")
    return field.strip().lower(), name.strip()


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("with a file").add_argument
    add("-o", "--output", type=Path, help="a CSV or .parquet file; default: CSV on standard output")
    add("--dividends", type=Path, metavar="FILE", help="columns: date, amount or proportion, and underlying if several")
    add("--valuation", metavar="TIME", help="a date or timestamp; default: the file's")
    add("--open", default="09:30", help="the time of a bare ex-date; default: %(default)s")
    add("--close", default="16:00", help="the time of any other bare date; default: %(default)s")
    add("--column", type=_mapping, action="append", default=[], metavar="FIELD=NAME", help="names an unusual column")
    add("--date-order", choices=["mdy", "dmy"], help="for dates such as 03/04/2025")
    add("--decimal", choices=[".", ","], metavar="MARK", help="for numbers such as 1,234")
    add("--encoding", help="for a file that is neither Unicode nor Windows-1252")
    add("--threads", type=int, help="default: one for each core")


def arguments(flags: argparse.Namespace) -> dict[str, Any]:
    check_writable(flags.output, flags.file, flags.dividends, flags.rate)
    if isinstance(flags.dividend_yield, gm.Curve):
        raise gm.InputError("--dividend-yield must be one number with a file")
    spelling = gm.FileFormat(
        columns=dict(flags.column), date_order=flags.date_order, decimal=flags.decimal, encoding=flags.encoding
    )
    names = ("rate", "dividends", "valuation", "spot", "dividend_yield", "tol", "threads", "open", "close")
    return {name: getattr(flags, name) for name in names} | {"file_format": spelling, "progress": True}


def report(table: Any, output: Path | None) -> int:
    """Writes the table and a summary. The exit code is 1 if a row could not be read or priced."""
    from gitamer._tables import files

    if output:
        write_whole(output, files.to_bytes(table, output))
    else:
        sys.stdout.buffer.write(files.to_csv(table).encode())  # UTF-8 whatever the locale, as in a file
    counts = table["status"].value_counts()
    print(f"{len(table)} contracts:", ", ".join(f"{count} {name}" for name, count in counts.items()), file=sys.stderr)
    for row, note in table["note"][table["note"] != ""].head(_NOTES_SHOWN).items():
        print(f"  contract {row + 1}: {note}", file=sys.stderr)
    return int(counts.index.isin(_FAILURES).any())
