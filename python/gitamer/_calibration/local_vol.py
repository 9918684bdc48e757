"""Dupire's local volatility from American quotes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gitamer._calibration.gains import gains
from gitamer._calibration.implied import Route, deamericanize, implied_vol
from gitamer._calibration.quotes import flat_quotes
from gitamer._errors import InputError, Status
from gitamer._extras import require_extra
from gitamer._inputs.contract import Model, Option
from gitamer._inputs.curve import Curve
from gitamer._inputs.frozen import Frozen
from gitamer._inputs.numbers import Floats, as_array, require, unwrap
from gitamer._pricing.results import LocalVolValues

_PICKLE_VERSION = 2
_DEGREE = 4  # of a smile's spline: the formula needs a smooth second derivative
_LEAST_QUOTES = _DEGREE + 1
_QUOTES_A_KNOT, _MOST_KNOTS = 12, 3  # few enough to average the noise out of that derivative
_IN_THE_MONEY_WEIGHT = 0.05  # such a quote is mostly payoff and early-exercise premium
_AT_THE_MONEY = 4  # quotes nearest the spot
_LEAST_FORWARD_VOL = 0.3  # of the term vol, in the rough curve: noise may leave none
_STEPS = 64  # of the time integral between two expiries: a dividend's date is then off by under 1% of the step


class _Smile(NamedTuple):
    """The logarithm of total variance against y = ln k, so that the variance stays positive."""

    spline: Any
    lowest: float
    highest: float

    def variance(self, y: Floats) -> Floats:
        """Rows: w and its first two derivatives. Flat beyond the quotes."""
        inside = np.clip(y, self.lowest, self.highest)
        w, slope, bend = np.exp(self.spline(inside)), self.spline(inside, 1), self.spline(inside, 2)
        return np.stack([w, np.where(inside == y, w * slope, 0), np.where(inside == y, w * (bend + slope**2), 0)])


class LocalVol(Frozen):
    """A surface, called with (time, spot). `local_vol` makes one.

    expiries: those with enough usable quotes to fit. quote_status: what became of each quote.
    """

    __slots__ = ("_smiles", "expiries", "model", "quote_status")
    _fields = ("model", "expiries", "quote_status", "smiles")
    model: Model
    expiries: Floats
    quote_status: Any
    _smiles: tuple[_Smile, ...]

    def __init__(self, model: Model, expiries: Floats, quote_status: Any, smiles: tuple[_Smile, ...]) -> None:
        self._set(model=model, expiries=expiries, quote_status=quote_status, _smiles=smiles)

    def _arguments(self) -> dict[str, Any]:
        return dict(zip(self._fields, (self.model, self.expiries, self.quote_status, self._smiles), strict=True))

    def __getstate__(self) -> dict[str, Any]:
        """Each smile as plain numbers: knots, coefficients, degree and range. Version 1 held the objects."""
        smiles = [(*smile.spline.tck, smile.lowest, smile.highest) for smile in self._smiles]
        return self._arguments() | {"smiles": smiles, "version": _PICKLE_VERSION}

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        version = arguments.pop("version", 1)
        if version > _PICKLE_VERSION:
            raise InputError(f"this LocalVol was pickled in version {version} of the format; upgrade gitamer")
        spline = require_extra("scipy.interpolate", "calibration").BSpline
        smiles = (smile if version == 1 else (spline(*smile[:3]), *smile[3:]) for smile in arguments["smiles"])
        super().__setstate__(arguments | {"smiles": tuple(map(_Smile._make, smiles))})

    def __repr__(self) -> str:
        return f"LocalVol({self.expiries.size} expiries from {self.expiries[0]:g} to {self.expiries[-1]:g})"

    def __call__(self, time: ArrayLike, spot: ArrayLike) -> LocalVolValues:
        """`vol` and `status`. Where the quotes hold an arbitrage, `vol` is the next expiry's implied volatility."""
        times, spots = np.broadcast_arrays(as_array("time", time), as_array("spot", spot))
        require("time", "finite and not negative", times, np.isfinite(times) & (times >= 0))
        require("spot", "finite and positive", spots, np.isfinite(spots) & (spots > 0))
        vol, status = np.empty(times.shape), np.empty(times.shape, np.uint8)
        steps = np.minimum(np.searchsorted(self.expiries, times), self.expiries.size - 1)
        for step in np.unique(steps):
            rows = steps == step
            vol[rows], status[rows] = self._between_expiries(int(step), times[rows], spots[rows])
        return LocalVolValues._of((status if status.ndim else int(status), unwrap(vol)))

    def _between_expiries(self, step: int, times: Floats, spots: Floats) -> tuple[Floats, Any]:
        start, end = self.expiries[step - 1] if step else 0.0, self.expiries[step]
        now = gains(self.model, times)
        y = np.log((spots + now.paid) / now.forward)
        smiles = self._smiles[max(step - 1, 0) : step + 1]
        later = smiles[-1].variance(y)
        earlier = smiles[0].variance(y) if step else np.zeros_like(later)
        # Gatheral's form of Dupire's formula, at the middle of the step: dw/dT = density * (vol of Y)^2.
        w, slope, bend = (earlier + later) / 2
        density = (1 - y * slope / (2 * w)) ** 2 - slope**2 / 4 * (1 / w + 1 / 4) + bend / 2
        # The vol of Y is the spot's times S / (S + paid), which steps at each ex-date.
        along = gains(self.model, start + (end - start) * (np.arange(_STEPS) + 0.5) / _STEPS)
        share = np.maximum(1 - (along.paid / along.forward) / np.exp(y)[:, None], 0)
        exposure = (end - start) * np.mean(share**2, axis=1)

        outside = (times > end) | np.any([(y < smile.lowest) | (y > smile.highest) for smile in smiles], axis=0)
        faults = [later[0] <= earlier[0], density <= 0, outside | (exposure == 0)]
        status = np.select(faults, [Status.CALENDAR_ARBITRAGE, Status.BUTTERFLY_ARBITRAGE, Status.EXTRAPOLATED])
        sound = ~(faults[0] | faults[1]) & (exposure > 0)
        variance = np.divide(later[0] - earlier[0], density * exposure, out=later[0] / end, where=sound)
        return np.sqrt(variance), status


def local_vol(option: Option, model: Model, price: ArrayLike, method: Route = "vol", tol: float = 1e-7) -> LocalVol:
    """De-Americanize quotes on one underlying, fit a smooth smile to each expiry, and apply Dupire's formula.

    Needs SciPy. Unless the model has a volatility curve, both methods start from one through the quotes at the money.
    Between two expiries the result is the local volatility's mean over that time.
    """
    quotes = flat_quotes(option, model, price, "local_vol")
    option = quotes.option(np.ones(quotes.price.shape, bool))
    shaped = model if isinstance(model.vol, Curve) else model._with(vol=_term_structure(option, model, quotes.price))
    converted = deamericanize(option, shaped, quotes.price, method, tol)
    at = gains(model, np.maximum(quotes.maturity, 0))
    k = (quotes.strike + at.paid) / at.forward
    on_y = Option(np.where(quotes.is_call, "call", "put"), k, quotes.maturity, "european")
    black = implied_vol(on_y, Model(1.0, 0.0), converted.european / (at.discount * at.forward), tol)
    status = np.where(converted.status == Status.OK, black.status, converted.status)

    y, variance = np.log(k), black.vol**2 * quotes.maturity
    # An error in a price moves the volatility by its inverse vega. Its square root keeps the wings in the fit.
    weight = np.exp(-(y**2) / variance / 4) * np.where(quotes.is_call == (y < 0), _IN_THE_MONEY_WEIGHT, 1)
    expiries, smiles = [], []
    for expiry in np.unique(quotes.maturity):
        rows = (quotes.maturity == expiry) & (status == Status.OK)
        if np.unique(y[rows]).size >= _LEAST_QUOTES:
            expiries.append(expiry)
            smiles.append(_fit(y[rows], variance[rows], weight[rows]))
    if not smiles:
        raise InputError(f"local_vol needs an expiry with {_LEAST_QUOTES} strikes that have a volatility, got none")
    return LocalVol(model, np.array(expiries), status, tuple(smiles))


def _term_structure(option: Option, model: Model, price: Floats) -> Curve | float:
    """A rough curve through the volatilities at the money. The early-exercise premium depends on when the variance
    comes, and the error of a flat volatility would be amplified by differencing."""
    vols = implied_vol(option, model._with(vol=None), price).vol
    expiries = np.unique(option.maturity[np.isfinite(vols)])
    forward_vols, before, variance = [], 0.0, 0.0
    for expiry in expiries:
        rows = np.flatnonzero((option.maturity == expiry) & np.isfinite(vols))
        vol = np.median(vols[rows[np.argsort(abs(option.strike[rows] - model.spot))[:_AT_THE_MONEY]]])
        step = max(vol**2 * expiry - variance, (_LEAST_FORWARD_VOL * vol) ** 2 * (expiry - before))
        forward_vols.append(np.sqrt(step / (expiry - before)))
        before, variance = expiry, variance + step
    return Curve.piecewise(expiries, forward_vols) if forward_vols else 0.0


def _fit(y: Floats, variance: Floats, weight: Floats) -> _Smile:
    interpolate = require_extra("scipy.interpolate", "calibration")
    places, place_of = np.unique(y, return_inverse=True)  # a put and a call at one strike become one point
    total = np.bincount(place_of, weight**2)
    values = np.bincount(place_of, weight**2 * np.log(variance)) / total
    count = min(places.size // _QUOTES_A_KNOT, _MOST_KNOTS)
    inner = np.quantile(places, np.arange(1, count + 1) / (count + 1))
    knots = np.concatenate([[places[0]] * (_DEGREE + 1), inner, [places[-1]] * (_DEGREE + 1)])
    return _Smile(interpolate.make_lsq_spline(places, values, knots, _DEGREE, np.sqrt(total)), places[0], places[-1])
