"""Chains and books from CSV or Parquet files, and from pandas, Polars or Dask frames."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from gitamer._dates import Valuation
from gitamer._errors import InputError
from gitamer._extras import require_extra
from gitamer._format import FileFormat
from gitamer._price import DEFAULT_TOL

if TYPE_CHECKING:
    from gitamer._tables.analysis import Job

_ANY_DAY = "2000-01-01"  # holds the conventions until a row gives the time


def analyze_chain(
    table: Any,
    *,
    rate: Any = None,
    dividends: Any = None,
    valuation: Any = None,
    spot: float | None = None,
    dividend_yield: float | None = None,
    imply_borrow: bool = False,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    file_format: FileFormat | None = None,
    progress: bool = False,
    **conventions: Any,
) -> Any:
    """One row for each quoted contract: implied volatilities, Greeks, the European price, the premium and a status.

    table: a path, or a pandas, Polars or Dask frame. The result is a frame of that kind; pandas for a path.
    rate: a number, a Curve, or a table of zero rates. dividends: a Dividends, a dict of them by underlying, or a table.
    These, and valuation, spot and dividend_yield, take the place of the table's own columns.
    conventions: `open`, `close`, `day_count` and `timezone`, as in Valuation.
    """
    from gitamer._tables.analysis import chain

    if imply_borrow and _library(table) == "dask":
        raise InputError("imply_borrow needs whole expiries, which partitions may split; use it on each chain")
    job = _job(rate, dividends, valuation, spot, dividend_yield, tol, threads, file_format, progress, conventions)
    return _apply(partial(chain, imply_borrow=imply_borrow), table, job)


def price_book(
    table: Any,
    *,
    rate: Any = None,
    dividends: Any = None,
    valuation: Any = None,
    spot: float | None = None,
    dividend_yield: float | None = None,
    greeks: bool = False,
    estimate_error: bool = False,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    file_format: FileFormat | None = None,
    progress: bool = False,
    **conventions: Any,
) -> Any:
    """Prices for a table of contracts that have volatilities, on any underlyings. Arguments as in `analyze_chain`."""
    from gitamer._tables.analysis import book

    job = _job(rate, dividends, valuation, spot, dividend_yield, tol, threads, file_format, progress, conventions)
    return _apply(partial(book, greeks=greeks, estimate_error=estimate_error), table, job)


def _job(
    rate: Any,
    dividends: Any,
    valuation: Any,
    spot: float | None,
    dividend_yield: float | None,
    tol: float,
    threads: int | None,
    spelling: FileFormat | None,
    progress: bool,
    conventions: dict[str, Any],
) -> "Job":
    from gitamer._tables import market
    from gitamer._tables.analysis import Job

    spelling = spelling or FileFormat()
    time = market.parse_valuation(_ANY_DAY if valuation is None else valuation, spelling)
    now = (time if isinstance(time, Valuation) else Valuation(time)).replace(**conventions)
    rate, schedules = market.read_rate(rate, spelling), market.read_dividends(dividends, spelling)
    return Job(
        market.Market(spot, rate, dividend_yield, schedules, now, valuation is not None),
        spelling,
        tol,
        threads,
        progress,
    )


def _library(table: object) -> str:
    return type(table).__module__.partition(".")[0].removesuffix("_expr")


def _apply(work: Callable[..., Any], table: Any, job: "Job") -> Any:
    if _library(table) == "dask":
        # The cluster runs a partition on each of its threads.
        each = partial(_on_pandas, work, job._replace(threads=1, progress=False))
        return table.map_partitions(each, meta=each(table._meta))
    if _library(table) == "polars":
        return require_extra("polars", "all").from_pandas(work(table.lazy().collect(), job))
    return _on_pandas(work, job, table) if _library(table) == "pandas" else work(table, job)


def _on_pandas(work: Callable[..., Any], job: "Job", frame: Any) -> Any:
    """Keeps the frame's index. A row that holds a call and a put gives two."""
    result = work(frame, job)
    return result.set_axis(frame.index.repeat(len(result) // max(len(frame), 1)))
