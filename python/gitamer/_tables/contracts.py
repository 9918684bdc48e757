"""A chain or a book, in any of the known layouts, as one row a contract."""

import re
from typing import Any

import numpy as np
import pandas as pd

from gitamer._errors import InputError
from gitamer._format import FileFormat
from gitamer._tables import cells, files, names
from gitamer._tables.columns import Columns

_NUMBERS = ("strike", "spot", "bid", "ask", "quote", "vol", "rate", "dividend_yield")


def read_contracts(source: Any, spelling: FileFormat, needs: tuple[str, ...]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The fields of names.CONTRACTS with a `note` on unreadable rows, and the columns that are none of those.

    Of the numbers, those in `needs` are read. `expiry` holds datetimes or years.
    """
    sheet = _one_row_a_contract(files.read(source, "the table", names.CONTRACTS, spelling.columns, spelling.encoding))
    columns = Columns(sheet, names.CONTRACTS, spelling.columns, spelling)
    fields: dict[str, Any] = {field: columns.texts(field) for field in ("underlying", "symbol")}
    fields |= {field: columns.numbers(field) if field in needs else np.nan for field in _NUMBERS}
    fields["kind"] = columns.parsed("kind", lambda text: cells.label(text, "kind"), "")
    fields["style"] = columns.parsed("style", lambda text: cells.label(text, "style"), "american")
    fields["expiry"] = columns.times("expiry", "maturity")
    fields["valuation"] = columns.dates("valuation") if "valuation" in needs else np.full(columns.size, None)
    _fill_from_symbols(fields, columns)
    table = pd.DataFrame(
        {
            field: pd.Series(value, range(columns.size), object if field in ("expiry", "valuation") else None)
            for field, value in fields.items()
        }
    )
    table["note"] = columns.notes

    if "spot" not in columns and (
        last := re.search(
            r"(?i)\bLast:\s*\$?(\d+(?:,\d{3})*(?:\.\d+)?|\d+,\d+)\s*(?:[;\t\"]|,\s*\"?[A-Za-z]|$)", sheet.title
        )
    ):
        table["spot"] = cells.number(last[1], columns.decimal)
    if "valuation" not in columns and (
        time := re.search(r"(?i)\bDate:\s*(.*?\d:\d\d(?: ?[AP]M)?(?: [A-Z]{2,3}\b)?)", sheet.title)
    ):
        try:
            table["valuation"] = pd.Series(cells.date(cells.text_of(time[1]), spelling.date_order), table.index, object)
        except ValueError:
            table["valuation"] = None  # the caller then asks for it
    table.attrs["present"] = set(columns.places)
    others = [
        i
        for i, name in enumerate(sheet.cells.columns)
        if i not in columns.places.values() and names.plain(name) not in ("", "unnamed0")
    ]
    return table, sheet.cells.iloc[:, others].reset_index(drop=True)


def _one_row_a_contract(sheet: files.Sheet) -> files.Sheet:
    """Cboe puts each call and put side by side: expiry, Calls and its quotes, Strike, Puts and its quotes."""
    header = [re.sub(r"\.\d+$", "", str(name)) for name in sheet.cells.columns]  # pandas numbers repeated names
    plain = [names.plain(name) for name in header]
    if not {"calls", "puts", "strike"} <= set(plain):
        return sheet
    calls, puts, strike = (plain.index(name) for name in ("calls", "puts", "strike"))
    sides = []
    for kind, start, other in (("call", calls, puts), ("put", puts, calls)):
        own = [i for i in range(start + 1, other if other > start else len(plain)) if plain[i] in ("bid", "ask")]
        places = [*(i for i in range(min(calls, puts)) if i != strike), strike, *own]
        side = sheet.cells.iloc[:, places].set_axis([header[i] for i in places], axis=1)
        sides.append(side.assign(option_symbol=sheet.cells.iloc[:, start], kind=kind))
    spilled = np.repeat(np.broadcast_to(sheet.spilled, len(sheet.cells)), 2)
    return sheet._replace(cells=pd.concat(sides).sort_index(kind="stable"), spilled=spilled)


def _fill_from_symbols(fields: dict[str, Any], columns: Columns) -> None:
    named = {symbol: cells.occ(symbol) for symbol in set(fields["symbol"])}
    for field, has_column in (
        ("kind", "kind" in columns),
        ("strike", "strike" in columns),
        ("expiry", "expiry" in columns or "maturity" in columns),
    ):
        if not has_column and not any(named.values()) and (columns.size or "symbol" not in columns):
            raise InputError(
                f"{columns.sheet.source} has no column for {field} and no OCC symbols; give --column {field}=NAME"
            )
    for row, symbol in enumerate(fields["symbol"]):
        parts = named[symbol]
        fields["underlying"][row] = (fields["underlying"][row] or (parts[0] if parts else symbol)).upper()
        for field, value in zip(("expiry", "kind", "strike"), parts[1:], strict=True) if parts else ():
            if pd.isna(given := fields[field][row]) or given == "":
                fields[field][row] = value
            elif field != "expiry" and given != value and not columns.notes[row]:
                columns.notes[row] = f"{field} {given} contradicts the symbol {symbol}"
