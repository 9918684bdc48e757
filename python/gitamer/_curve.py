"""Rates, yields and volatilities that change with time."""

from collections.abc import Callable
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from gitamer import _core
from gitamer._errors import InputError
from gitamer._frozen import Frozen
from gitamer._numbers import Floats, Numbers, as_array, as_float, as_vector, require, unwrap
from gitamer._sampling import sample

_DEFAULT_HORIZON = 30.0  # years: beyond any listed option


class Curve(Frozen):
    """An instantaneous value against time in years. Make one with a class method; call it to read it."""

    __slots__ = ("_form", "_hash", "_native", "_parameters")
    _form: str
    _parameters: tuple[Any, ...]
    _native: _core.Curve
    _hash: int

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("make a Curve with one of its class methods, such as Curve.piecewise(times, values)")

    @classmethod
    def _make(cls, form: str, *parameters: Any) -> Self:
        curve = cls.__new__(cls)
        curve.__setstate__({"form": form, "parameters": parameters})
        return curve

    @classmethod
    def piecewise(cls, times: ArrayLike, values: ArrayLike) -> Self:
        """`values[i]` holds up to `times[i]`, and the last one after it."""
        return cls._make("piecewise", _knots("curve times", times), _knots("curve values", values))

    @classmethod
    def linear(cls, times: ArrayLike, values: ArrayLike) -> Self:
        """Straight lines through the points, flat before the first and after the last. A repeated time is a step."""
        return cls._make("linear", _knots("curve times", times), _knots("curve values", values))

    @classmethod
    def exponential(cls, amplitude: float, decay: float, level: float) -> Self:
        """amplitude * exp(-decay * t) + level."""
        return cls._make(
            "exponential", as_float("amplitude", amplitude), as_float("decay", decay), as_float("level", level)
        )

    @classmethod
    def from_zero_rates(cls, times: ArrayLike, rates: ArrayLike) -> Self:
        """Flat forward rates that reproduce continuously compounded zero rates."""
        times, rates = _quotes("zero rates", times, rates)
        return cls.piecewise(times, _forwards(times, rates * times))

    @classmethod
    def from_discount_factors(cls, times: ArrayLike, factors: ArrayLike) -> Self:
        """Flat forward rates that reproduce discount factors. A first factor of 1 at time 0 is allowed."""
        times, factors = as_vector("curve times", times), as_vector("discount factors", factors)
        require("discount factors", "positive", factors, factors > 0)
        today = int(times.size > 1 and factors.size > 1 and times[0] == 0 and factors[0] == 1)
        times, factors = _quotes("discount factors", times[today:], factors[today:])
        return cls.piecewise(times, _forwards(times, -np.log(factors)))

    @classmethod
    def from_term_vols(cls, times: ArrayLike, vols: ArrayLike) -> Self:
        """Flat forward volatilities that reproduce the total variance to each time."""
        times, vols = _quotes("term vols", times, vols)
        require("term vols", "zero or more", vols, vols >= 0)
        variance = vols**2 * times
        rounding = 8 * np.finfo(float).eps * variance
        require(
            "term vols",
            "high enough that total variance does not fall",
            vols,
            np.diff(variance, prepend=0) >= -rounding,
        )
        return cls.piecewise(times, np.sqrt(np.maximum(_forwards(times, variance), 0)))

    @classmethod
    def from_function(cls, function: Callable[[float], float], horizon: float = _DEFAULT_HORIZON) -> Self:
        """Samples a function of time once, finely enough that its integral is kept to 3e-9 a year.

        The curve is flat beyond `horizon`. Features narrower than a day may be missed.
        """
        return cls.linear(*sample(function, as_float("horizon", horizon)))

    def __call__(self, time: ArrayLike) -> Numbers:
        return unwrap(self._native.at(as_array("time", time)))

    def replace(self, **changes: Any) -> NoReturn:
        raise TypeError("a Curve has no fields to replace; make a new one")

    def __getstate__(self) -> dict[str, Any]:
        return {"form": self._form, "parameters": self._parameters}

    def __setstate__(self, state: dict[str, Any]) -> None:
        form, parameters = state["form"], state["parameters"]
        native = getattr(_core.Curve, form)(*parameters)
        self._set(_form=form, _parameters=parameters, _native=native, _hash=hash(parameters))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Curve) and (self._form, self._parameters) == (other._form, other._parameters)

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        shown = (np.array2string(np.array(part), separator=", ", threshold=8) for part in self._parameters)
        return f"Curve.{self._form}({', '.join(shown)})"


def _knots(field: str, values: ArrayLike) -> tuple[float, ...]:
    return tuple(as_vector(field, values).tolist())


def _quotes(field: str, times: ArrayLike, values: ArrayLike) -> tuple[Floats, Floats]:
    times, values = as_vector("curve times", times), as_vector(field, values)
    if times.size != values.size:
        raise InputError(f"a curve needs as many {field} as times, got {values.size} and {times.size}")
    require("curve times", "finite", times, np.isfinite(times))
    require("curve times", "positive and sorted in increasing order", times, np.diff(times, prepend=0) > 0)
    require(field, "finite", values, np.isfinite(values))
    return times, values


def _forwards(times: Floats, integrals: Floats) -> Floats:
    return np.diff(integrals, prepend=0) / np.diff(times, prepend=0)
