"""Joins contracts to their spots, rates, dividends and valuation times."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gitamer._contract import Model, Option
from gitamer._curve import Curve
from gitamer._dates import Valuation, is_dated
from gitamer._dividends import Dividends
from gitamer._errors import InputError
from gitamer._format import FileFormat
from gitamer._numbers import warn_of_percentages
from gitamer._tables import cells, files, names
from gitamer._tables.columns import Columns

_MARKUP = frozenset("<>`")


class Market(NamedTuple):
    """What the caller gave. A number overrides the table's column."""

    spot: float | None
    rate: Any
    dividend_yield: float | None
    dividends: dict[str | None, Dividends]  # by underlying; None serves a table of one
    valuation: Valuation  # its time is a placeholder unless `timed`
    timed: bool


def _columns(source: Any, what: str, aliases: names.Aliases, spelling: FileFormat) -> tuple[Columns, Any]:
    columns = Columns(files.read(source, what, aliases, {}, spelling.encoding), aliases, {}, spelling)
    columns.require("date", "time")
    times = columns.times("date", "time")
    columns.notes[pd.isna(times) & (columns.notes == "")] = "the date is missing"
    return columns, times


def _note_mangled(owners: Any, columns: Columns) -> None:
    """A name with stray characters would match no contract, and its dividend would be lost."""
    spellings: dict[str, str] = {}
    for row, owner in enumerate(owners):
        first = spellings.setdefault("".join(filter(str.isalnum, owner)), owner)
        if not owner.isprintable() or not _MARKUP.isdisjoint(owner):
            columns.notes[row] = f"cannot read underlying {owner!r}"
        elif owner != first:
            columns.notes[row] = f"cannot read underlying {owner!r}, which is spelt {first!r} above"


def read_dividends(source: Any, spelling: FileFormat) -> dict[str | None, Dividends]:
    if source is None or isinstance(source, Dividends):
        return {None: source} if source else {}
    if isinstance(source, dict):
        return {name.upper(): schedule for name, schedule in source.items()}
    columns, times = _columns(source, "dividends", names.DIVIDENDS, spelling)
    columns.require("amount", "proportion")
    sizes = np.stack([columns.numbers("amount"), columns.numbers("proportion")])
    in_percent = np.array(["%" in text for text in columns.texts("amount")], bool)
    sizes[:, in_percent] = sizes[::-1, in_percent]  # an amount of 2% is a proportion
    columns.notes[np.isnan(sizes).all(axis=0) & (columns.notes == "")] = "the amount is missing"
    columns.notes[(sizes < 0).any(axis=0) | (sizes[1] >= 1)] = (
        "a dividend must not be negative, nor a proportion 1 or more"
    )
    owners = np.array([name.upper() for name in columns.texts("underlying")], object)
    _note_mangled(owners, columns)
    columns.refuse_notes()

    def schedule(rows: Any) -> Dividends:
        return Dividends(
            *(zip(times[rows & ~np.isnan(size)], size[rows & ~np.isnan(size)], strict=True) for size in sizes)
        )

    return {owner or None: schedule(owners == owner) for owner in set(owners)}


def read_rate(source: Any, spelling: FileFormat) -> Any:
    """A table holds zero rates or discount factors."""
    if source is None or isinstance(source, Curve):
        return source
    if isinstance(source, int | float):
        return float(source)
    columns, times = _columns(source, "rate", names.RATES, spelling)
    columns.require("rate", "discount")
    values = columns.numbers("rate" if "rate" in columns else "discount")
    columns.notes[np.isnan(values) & (columns.notes == "")] = "the rate is missing"
    columns.refuse_notes()
    order = np.argsort([str(time) for time in times] if is_dated(times) else times)
    if "rate" not in columns:
        return Curve.from_discount_factors(times[order].tolist(), values[order])
    warn_of_percentages("rate", values)
    return Curve.from_zero_rates(times[order].tolist(), values[order])


def parse_valuation(valuation: Any, spelling: FileFormat) -> Any:
    try:
        return cells.date(valuation, spelling.date_order) if isinstance(valuation, str) else valuation
    except ValueError as error:
        reason = error if isinstance(error, InputError) else f"must be a date such as 2025-01-02, got {valuation!r}"
        raise InputError(f"valuation {reason}") from None


def join(table: pd.DataFrame, market: Market) -> None:
    """Fills in `spot`, `rate`, `dividend_yield`, `dividends` and `maturity`, all in years, and `group`."""
    for field in ("spot", "rate", "dividend_yield"):
        given = getattr(market, field)
        if given is not None:
            table[field] = np.nan if isinstance(given, Curve) else given
        elif field == "dividend_yield":
            table[field] = table[field].fillna(0.0)
        elif field not in table.attrs["present"] and len(table) and table[field].isna().all():
            raise InputError(f"the table has no {field}; give --{field}")
    for field in ("rate", "dividend_yield", "vol"):
        warn_of_percentages(field, table[field][table["note"] == ""].to_numpy(float))
    owners = sorted(set(table["underlying"]) - {""})
    for field, is_single in (("spot", market.spot is not None), ("dividends", None in market.dividends)):
        if is_single and len(owners) > 1:
            raise InputError(
                f"{field} must come with an underlying column, since the table holds {', '.join(owners[:5])}"
            )
    if market.dividends and None not in market.dividends and len(table) and not market.dividends.keys() & set(owners):
        raise InputError(
            f"the dividends are for {', '.join(map(str, market.dividends))}, which the table does not name"
        )
    if market.dividends and None not in market.dividends and (unnamed := sorted(set(owners) - market.dividends.keys())):
        warnings.warn(
            f"the dividends do not name {', '.join(unnamed[:5])}, so none are paid there; an amount of 0 confirms that",
            stacklevel=2,
        )

    rates = table["rate"].to_numpy(object, copy=True)
    maturities, schedules, groups = np.full(len(table), np.nan), np.full(len(table), None), np.zeros(len(table), int)
    keys = [table["underlying"], table["valuation"].map(str)]
    for group, rows in enumerate(table.groupby(keys, sort=False).indices.values()):
        groups[rows], first = group, table.iloc[rows[0]]
        expiries = table["expiry"].to_numpy()[rows]
        timed = market.timed or not pd.isna(first["valuation"])
        now = market.valuation if market.timed else market.valuation.replace(time=first["valuation"]) if timed else None
        schedule = market.dividends.get(first["underlying"], market.dividends.get(None))
        if now is None and "valuation" in table.attrs["present"]:
            continue  # a row with no valuation time is left with no maturity
        if now is None and is_dated(expiries):
            raise InputError("the table has dates but no valuation time; give --valuation")
        years = {expiry: now.years(expiry) if now else expiry for expiry in set(expiries) if not pd.isna(expiry)}
        maturities[rows] = [years.get(expiry, np.nan) for expiry in expiries]
        model = Model(0.0, market.rate or 0.0, dividends=schedule, valuation=now).in_years()
        schedules[rows] = model.dividends
        if isinstance(market.rate, Curve):
            rates[rows] = model.rate
    table["rate"] = rates if isinstance(market.rate, Curve) else rates.astype(float)
    table["maturity"], table["dividends"], table["group"] = maturities, schedules, groups


def contracts(rows: pd.DataFrame) -> tuple[Option, Model]:
    """A row with a note gets a strike that cannot be priced."""
    strikes = rows["strike"].where(rows["note"] == "").to_numpy(float)
    option = Option(rows["kind"].to_numpy(str), strikes, rows["maturity"].to_numpy(), rows["style"].to_numpy(str))
    market: list[Any] = [rows[field].tolist() for field in ("spot", "rate", "vol", "dividend_yield", "dividends")]
    return option, Model(*market)
