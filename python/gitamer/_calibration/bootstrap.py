"""A volatility curve from quotes across maturities."""

import math

import numpy as np
from numpy.typing import ArrayLike

from gitamer import _core
from gitamer._calibration.quotes import flat_quotes
from gitamer._errors import InputError, Status
from gitamer._extras import require_extra
from gitamer._inputs.contract import Model, Option
from gitamer._inputs.curve import Curve
from gitamer._inputs.numbers import Floats, require
from gitamer._pricing.price import price as model_price

_HIGHEST_VOL = 10.0
_MOST_VARIANCE = _core.MAX_VARIANCE - 1  # clear of rounding


def bootstrap_vol(option: Option, model: Model, price: ArrayLike, tol: float = 1e-8) -> Curve:
    """The piecewise volatility, with a step at each expiry, that meets the quotes. Needs SciPy.

    Several quotes of one expiry are met in their sum. The model's own vol is ignored. `tol` is tighter than a price's
    default, since a short step amplifies the errors before it.
    """
    quotes = flat_quotes(option, model, price, "bootstrap_vol")
    require("price", "finite", quotes.price, np.isfinite(quotes.price))
    require("maturity", "positive", quotes.maturity, quotes.maturity > 0)
    expiries = np.unique(quotes.maturity)
    vols: list[float] = []
    for count, expiry in enumerate(expiries, 1):
        rows = quotes.maturity == expiry
        vols.append(_next_vol(quotes.option(rows), model, quotes.price[rows].sum(), expiries[:count], vols, tol))
    return Curve.piecewise(expiries, vols)


def _next_vol(option: Option, model: Model, quote: float, times: Floats, vols: list[float], tol: float) -> float:
    expiry = f"expiry {times[-1]:g}"

    def excess(vol: float) -> float:
        result = model_price(option, model._with(vol=Curve.piecewise(times, [*vols, vol])), tol=tol)
        if (result.status != Status.OK).any():
            raise InputError(f"{expiry} cannot be priced to tol {tol:g} at a forward vol of {vol:g}")
        return float(result.price.sum() - quote)

    highest = min(_HIGHEST_VOL, math.sqrt(_MOST_VARIANCE / times[-1]))
    low, high = 0.0, min(max([0.25, *vols[-1:]]), highest)
    while excess(high) < 0:
        if high == highest:
            raise InputError(f"{expiry} is quoted at {quote:g}, above the price at a forward vol of {highest:g}")
        low, high = high, min(2 * high, highest)
    if low == 0 and (surplus := excess(0.0)) > -tol * option.strike.sum():
        raise InputError(
            f"{expiry} leaves no positive forward variance: it is quoted at {quote:g}, "
            f"and worth {quote + surplus:g} with none"
        )
    return float(require_extra("scipy.optimize", "calibration").brentq(excess, low, high, xtol=tol))
