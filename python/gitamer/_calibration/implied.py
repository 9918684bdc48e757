"""Implied volatilities and strikes, and de-Americanization."""

from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from gitamer import _core
from gitamer._errors import InputError
from gitamer._inputs.contract import Model, OnError, Option, table
from gitamer._inputs.numbers import as_array, as_count, as_float, unwrap
from gitamer._inputs.settings import Settings, native_settings
from gitamer._pricing.price import DEFAULT_TOL
from gitamer._pricing.results import Deamericanized, ImpliedStrike, ImpliedVol

Route: TypeAlias = Literal["vol", "strike"]


def _invert(
    unknown: Route,
    option: Option,
    model: Model,
    price: ArrayLike,
    tol: float,
    threads: int | None,
    errors: OnError,
    settings: Settings | None,
    european: bool = False,
) -> tuple[Any, ...]:
    quotes = unwrap(as_array("price", price))
    shape, columns = table(option, model, errors, needs_vol=unknown != "vol", price=quotes)
    controls = native_settings(settings), as_float("tol", tol), as_count("threads", threads), errors == "nan"
    return _core.implied(shape, columns, *controls, unknown == "strike", european)


def implied_vol(
    option: Option,
    model: Model,
    price: ArrayLike,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    *,
    errors: OnError = "raise",
    settings: Settings | None = None,
) -> ImpliedVol:
    """The volatility at which the model meets each price, within `tol`. A quote with none gets NaN and a status.

    The model's vol may be left out. A curve keeps its shape and is scaled; `vol` is then its root mean square up to
    maturity.
    """
    return ImpliedVol._of(_invert("vol", option, model, price, tol, threads, errors, settings)[:3])


def implied_strike(
    option: Option,
    model: Model,
    price: ArrayLike,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    *,
    errors: OnError = "raise",
    settings: Settings | None = None,
) -> ImpliedStrike:
    """The strike at which the model, at its own volatility, meets each price. The option's strike may be None."""
    return ImpliedStrike._of(_invert("strike", option, model, price, tol, threads, errors, settings)[:3])


def deamericanize(
    option: Option,
    model: Model,
    price: ArrayLike,
    method: Route = "vol",
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    *,
    errors: OnError = "raise",
    settings: Settings | None = None,
) -> Deamericanized:
    """European prices for American quotes: at the implied volatility, or at the implied strike and the model's vol."""
    if method not in ("vol", "strike"):
        raise InputError(f"method must be 'vol' or 'strike', got {method!r}")
    status, value, bound, european = _invert(
        method, option, model, price, tol, threads, errors, settings, european=True
    )
    return Deamericanized._of((status, european, *((value, None) if method == "vol" else (None, value)), bound))
