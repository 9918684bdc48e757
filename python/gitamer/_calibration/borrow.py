"""The borrow cost and forward of each expiry, from put-call pairs."""

import numpy as np
from numpy.typing import ArrayLike

from gitamer._calibration.implied import implied_vol
from gitamer._calibration.quotes import Quotes, flat_quotes
from gitamer._errors import Status
from gitamer._inputs.contract import Model, Option
from gitamer._inputs.numbers import Floats, as_count
from gitamer._pricing.price import DEFAULT_TOL
from gitamer._pricing.price import price as model_price
from gitamer._pricing.results import ImpliedBorrow

_MAX_STEPS = 20  # of the secant method; it takes about four
_GAP_MET = 30  # times tol over sqrt(maturity): a vol gap that is a few price tolerances near the money
_LONGEST_STEP = 0.1  # in borrow times maturity
_WIDEST = 1.0  # the same, in all


def implied_borrow(
    option: Option, model: Model, price: ArrayLike, pairs: int = 5, tol: float = DEFAULT_TOL
) -> ImpliedBorrow:
    """For each expiry, the flat yield at which put and call volatilities meet, and the forward that goes with it.

    It uses the `pairs` strikes nearest the spot at which both kinds have a volatility, and makes their median gap
    zero. The yield takes the place of the model's `dividend_yield`, on top of its discrete dividends. An expiry with
    no such pair gets NaN and a status.
    """
    quotes = flat_quotes(option, model, price, "implied_borrow")
    model = model._with(vol=None)
    expiries = np.unique(quotes.maturity)
    rows = [_expiry(quotes, model, expiry, as_count("pairs", pairs), tol) for expiry in expiries]
    status, borrow, forward, vol = np.array(rows, dtype=float).reshape(-1, 4).T
    return ImpliedBorrow._of((status.astype(np.uint8), expiries, borrow, forward, vol))


def _expiry(quotes: Quotes, model: Model, expiry: float, pairs: int, tol: float) -> tuple[float, float, float, float]:
    def failed(status: Status) -> tuple[float, float, float, float]:
        return status, np.nan, np.nan, np.nan

    if not expiry > 0:
        return failed(Status.EXPIRED)
    live = (quotes.maturity == expiry) & (quotes.price > 0)
    calls, puts = np.flatnonzero(live & quotes.is_call), np.flatnonzero(live & ~quotes.is_call)
    strikes, at_call, at_put = np.intersect1d(quotes.strike[calls], quotes.strike[puts], return_indices=True)
    nearest = np.argsort(abs(strikes - model.spot))[: 3 * pairs]  # some may have no volatility
    rows = np.stack([calls[at_call[nearest]], puts[at_put[nearest]]])
    option = Option([["call"], ["put"]], strikes[nearest], expiry, quotes.style[rows])

    def vols(borrow: float) -> Floats:
        return np.asarray(implied_vol(option, model._with(dividend_yield=borrow), quotes.price[rows], tol).vol)

    borrow, before, gap_before = 0.0, np.nan, np.nan
    slope = 2.5 * np.sqrt(expiry)  # at the money, the forward's effect on the two prices over their vega
    for _ in range(_MAX_STEPS):
        found = vols(borrow)
        usable = found[:, np.isfinite(found).all(axis=0)][:, :pairs]
        if usable.size:
            gap = float(np.median(usable[0] - usable[1]))
        elif lacking := int(np.isnan(found[1]).sum() - np.isnan(found[0]).sum()):
            gap = lacking * np.inf  # the kind that has no volatility is too cheap for this forward
        else:
            return failed(Status.MISSING)
        if abs(gap) < _GAP_MET * tol / np.sqrt(expiry):
            vol = float(np.median(usable))
            asset = model_price(
                Option("call", 0.0, expiry, "european"), model._with(vol=vol, dividend_yield=borrow), tol
            )
            bond = model_price(Option("put", 1.0, expiry, "european"), model._with(spot=0.0, vol=vol), tol)
            return asset.status, borrow, asset.price / bond.price, vol
        if borrow != before and 0 < (secant := (gap - gap_before) / (borrow - before)) < np.inf:
            slope = secant
        before, gap_before = borrow, gap
        borrow -= float(np.clip(gap / slope * expiry, -_LONGEST_STEP, _LONGEST_STEP)) / expiry
        if abs(borrow) * expiry > _WIDEST:
            break
    return failed(Status.TOLERANCE_NOT_MET)
