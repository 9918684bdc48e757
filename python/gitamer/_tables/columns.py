"""The typed columns of one sheet, with a note on each row that has an unreadable cell."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gitamer._errors import InputError
from gitamer._format import FileFormat
from gitamer._numbers import Floats
from gitamer._tables import cells, names
from gitamer._tables.files import Sheet

_DATES = ("expiry", "valuation", "date", "maturity", "time")
_TEXTS = ("symbol", "underlying", "kind", "style", "expiry", "valuation", "date")


class Columns:
    def __init__(self, sheet: Sheet, aliases: names.Aliases, mapping: Mapping[str, str], spelling: FileFormat) -> None:
        self.sheet = sheet
        self.places = names.match([str(name) for name in sheet.cells.columns], aliases, mapping)
        self.size = len(sheet.cells)
        self.notes = np.full(self.size, "", object)
        self.notes[np.broadcast_to(np.array(sheet.spilled, bool), self.size)] = "the row has more cells than the header"
        typed = {field for field in self.places if self._column(field).dtype.kind in "fiuM"}
        spelled = {
            field: [cells.text_of(cell) for cell in self._column(field).unique()]
            for field in self.places.keys() - typed
        }
        proven = cells.decimal_mark(text for field, texts in spelled.items() if field not in _TEXTS for text in texts)
        # Only the locales with a decimal comma save with another delimiter.
        self.decimal = proven or spelling.decimal or ("." if sheet.delimiter in (",", "") else None)
        self._order = (
            cells.date_order(text for field in _DATES for text in spelled.get(field, ())) or spelling.date_order
        )

    def __contains__(self, field: str) -> bool:
        return field in self.places

    def _column(self, field: str) -> "pd.Series[Any]":
        return self.sheet.cells.iloc[:, self.places[field]]

    def where(self, row: int) -> str:
        return f"{self.sheet.source}, {'line' if self.sheet.delimiter else 'row'} {self.sheet.cells.index[row]}"

    def parsed(self, field: str, parse: Callable[[str], Any], blank: Any) -> NDArray[np.object_]:
        """Each distinct cell is parsed once."""
        values = np.full(self.size, blank, object)
        if field not in self:
            return values
        codes, distinct = pd.factorize(self._column(field))
        found, problems = np.full(len(distinct) + 1, blank, object), np.full(len(distinct) + 1, "", object)
        for code, text in enumerate(map(cells.text_of, distinct)):
            try:
                found[code] = parse(text) if text else blank
            except cells.AmbiguousCellError as error:
                raise InputError(f"{self.where(int(np.argmax(codes == code)))}: {field} {error}") from None
            except ValueError:
                problems[code] = f"cannot read {field} {text!r}"
        self.notes = np.where(self.notes == "", problems[codes], self.notes)
        return found[codes]

    def numbers(self, field: str, parse: Callable[[str, str | None], float] = cells.number) -> Floats:
        if field in self and self._column(field).dtype.kind in "fiu":
            values = self._column(field).to_numpy(float, na_value=np.nan)
            return np.array(values / 100 if "%" in str(self._column(field).name) else values)
        percent = field in self and "%" in str(self._column(field).name)
        return self.parsed(field, lambda text: parse(text + "%" * percent, self.decimal), np.nan).astype(float)

    def dates(self, field: str) -> NDArray[np.object_]:
        return self.parsed(field, lambda text: cells.date(text, self._order), None)

    def times(self, dated: str, timed: str) -> NDArray[np.object_]:
        """Dates from one field, or else years or dates from the other."""
        if dated in self:
            return self.dates(dated)

        def either(text: str) -> Any:
            try:
                return cells.date(text, self._order)
            except ValueError as error:
                if isinstance(error, cells.AmbiguousCellError):
                    raise
                return cells.years(text, "." if self._column(timed).dtype.kind == "f" else self.decimal)

        return self.parsed(timed, either, None)

    def texts(self, field: str) -> NDArray[np.object_]:
        return self.parsed(field, str, "")

    def require(self, *choices: str) -> None:
        if not any(field in self for field in choices):
            found = ", ".join(map(str, self.sheet.cells.columns))
            raise InputError(f"{self.sheet.source} needs a column for {' or '.join(choices)}, and has {found}")

    def refuse_notes(self) -> None:
        """For a file in which every row affects every price."""
        for row in np.flatnonzero(self.notes != "")[:1]:
            raise InputError(f"{self.where(int(row))}: {self.notes[row]}")
