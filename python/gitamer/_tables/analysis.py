"""Finished tables: implied volatilities for a chain, and prices for a book."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gitamer._borrow import implied_borrow
from gitamer._errors import InputError, Status
from gitamer._extras import require_extra
from gitamer._format import FileFormat
from gitamer._implied import implied_vol
from gitamer._price import price
from gitamer._settings import Settings
from gitamer._tables import names
from gitamer._tables.contracts import read_contracts
from gitamer._tables.market import Market, contracts, join

_CHUNK = 4000  # rows between two steps of the progress bar: under a second
_QUIET_FOR = 2.0  # seconds before the bar appears
_GREEKS = ("delta", "gamma", "theta", "vega", "rho", "yield_rho", "cash_rho", "european", "premium")
_IDENTIFIERS = ("id", "optionid", "contractid", "tradeid", "exchange", "account", "book")
# So that a row's result does not depend on which rows are in its partition.
_ALONE = Settings(share_solves=False)


class Job(NamedTuple):
    market: Market
    spelling: FileFormat
    tol: float
    threads: int | None
    progress: bool

    def load(self, source: Any, *needs: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        open_fields = (field for field in ("spot", "rate", "dividend_yield") if getattr(self.market, field) is None)
        table, others = read_contracts(
            source, self.spelling, ("strike", *needs, *open_fields, *["valuation"] * (not self.market.timed))
        )
        join(table, self.market)
        return table, others

    def controls(self) -> dict[str, Any]:
        return {"tol": self.tol, "threads": self.threads, "errors": "nan", "settings": _ALONE}

    def by_chunks(self, table: pd.DataFrame, work: Callable[[pd.DataFrame], dict[str, Any]]) -> pd.DataFrame:
        parts = []
        with require_extra("tqdm", "tables").tqdm(
            total=len(table), unit=" rows", delay=_QUIET_FOR, disable=not self.progress
        ) as bar:
            for first in range(0, max(len(table), 1), _CHUNK):
                rows = table.iloc[first : first + _CHUNK]
                parts.append(pd.DataFrame(work(rows), index=rows.index))
                bar.update(len(rows))
        return pd.concat(parts)


def chain(source: Any, job: Job, imply_borrow: bool) -> pd.DataFrame:
    table, others = job.load(source, "bid", "ask", "quote")
    two_sided = {"bid", "ask"} <= table.attrs["present"]
    if not two_sided and "quote" not in table.attrs["present"]:
        raise InputError(
            "the table needs columns for bid and ask, or for a price; give --column bid=NAME --column ask=NAME"
        )
    table["mid"] = ((table["bid"] + table["ask"]) / 2).where(table["ask"] > 0) if two_sided else table["quote"]
    table.loc[(table["bid"] > table["ask"]) & (table["ask"] > 0) & (table["note"] == ""), "note"] = (
        "the bid is above the ask"
    )
    borrow = _imply_borrow(table, job.tol) if imply_borrow else {}

    def work(rows: pd.DataFrame) -> dict[str, Any]:
        option, model = contracts(rows)
        mid, bid, ask = (
            implied_vol(option, model, rows[side].to_numpy(), **job.controls()) for side in ("mid", "bid", "ask")
        )
        greeks = price(option, model.replace(vol=mid.vol), greeks=True, **job.controls())
        vols = {"implied_vol": mid.vol, "implied_vol_bid": bid.vol, "implied_vol_ask": ask.vol}
        status = np.where(mid.status == Status.OK, greeks.status, mid.status)
        return vols | {name: getattr(greeks, name) for name in _GREEKS} | {"status": status}

    kept = others.loc[:, [names.plain(name) in _IDENTIFIERS for name in others.columns]]
    return _finish(table, kept, ["bid", "ask", "mid"], job.by_chunks(table, work).assign(**borrow))


def _imply_borrow(table: pd.DataFrame, tol: float) -> dict[str, Any]:
    """An expiry with no usable pair keeps the yield that it had, and its borrow is blank."""
    borrow, forward = np.full(len(table), np.nan), np.full(len(table), np.nan)
    sound = (
        (table["note"] == "")
        & (table["kind"] != "")
        & (table[["strike", "spot", "maturity"]] > 0).all(axis=1)
        & table["rate"].notna()
    )
    for _, rows in table[sound].groupby(["group", "maturity"]):
        option, model = contracts(rows)
        first = rows.iloc[0]
        market = model.replace(
            spot=rows["spot"].median(), rate=first["rate"], vol=None, dividend_yield=0.0, dividends=first["dividends"]
        )
        found = implied_borrow(option, market, rows["mid"].to_numpy(), tol=tol)
        borrow[rows.index], forward[rows.index] = found.borrow[0], found.forward[0]
    table["dividend_yield"] = np.where(np.isnan(borrow), table["dividend_yield"], borrow)
    return {"borrow": borrow, "forward": forward}


def book(source: Any, job: Job, greeks: bool, estimate_error: bool) -> pd.DataFrame:
    table, others = job.load(source, "vol")
    if "vol" not in table.attrs["present"]:
        raise InputError("the table needs a column for vol; give --column vol=NAME, or use `gitamer chain` for quotes")

    def work(rows: pd.DataFrame) -> dict[str, Any]:
        result = price(*contracts(rows), greeks=greeks, estimate_error=estimate_error, **job.controls())
        expired = (rows["maturity"] < 0) & (rows["note"] == "")
        return result.to_dict() | {"status": np.where(expired, Status.EXPIRED, result.status)}

    return _finish(table, others, ["vol"], job.by_chunks(table, work))


def _finish(table: pd.DataFrame, kept: pd.DataFrame, inputs: list[str], results: pd.DataFrame) -> pd.DataFrame:
    status = results.pop("status").to_numpy()
    notes = table["note"].to_numpy(object, copy=True)
    for row in np.flatnonzero(np.isin(status, [Status.INVALID_INPUT, Status.BEYOND_LIMITS]) & (notes == "")):
        notes[row] = _reason(table.iloc[[int(row)]], "vol" in inputs)
    texts = table[["underlying", "symbol", "kind", "style"]].astype("str")
    expiry = table["expiry"].map(lambda time: time.isoformat().removesuffix("T00:00:00") if _is_stamp(time) else "")
    ours = pd.concat(
        [texts, expiry.astype("str"), table[["maturity", "strike", "spot", *inputs]].astype(float), results], axis=1
    )
    ours["status"] = pd.Series([Status(code).name for code in status], ours.index, "str")
    ours["note"] = pd.Series(notes, ours.index, "str")
    kept = kept.rename(columns=lambda name: f"input_{name}" if name in ours.columns else name)
    return pd.concat([kept, ours], axis=1)


def _is_stamp(value: Any) -> bool:
    return hasattr(value, "isoformat") and not pd.isna(value)


def _reason(row: pd.DataFrame, has_vol: bool) -> str:
    """The message that the row would have raised."""
    option, model = contracts(row)
    try:
        price(option, model if has_vol else model.replace(vol=0.0))
    except InputError as error:
        return str(error).removesuffix(" in row 0")
    return ""
