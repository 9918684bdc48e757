"""One contract, solved once for all spots and times."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gitamer import _core
from gitamer._errors import InputError, Status
from gitamer._inputs.contract import Model, Option, ex_dates, single_row
from gitamer._inputs.dates import is_dated, required
from gitamer._inputs.frozen import Frozen
from gitamer._inputs.numbers import Floats, Numbers, as_array, as_float, unwrap
from gitamer._inputs.settings import Settings, native_settings
from gitamer._pricing.price import DEFAULT_TOL
from gitamer._pricing.results import Result

Side: TypeAlias = Literal["after", "before"]


class Solution(Frozen):
    """Prices, Greeks and the exercise region of one contract. `solve` makes one."""

    __slots__ = ("_is_call", "_native", "model", "option", "settings", "tol")
    _fields = ("option", "model", "tol", "settings")
    option: Option
    model: Model
    tol: float
    settings: Settings | None
    _is_call: bool
    _native: _core.Solution

    def __init__(
        self, option: Option, model: Model, tol: float = DEFAULT_TOL, settings: Settings | None = None
    ) -> None:
        columns = single_row(option, model, "solve")
        option = option.in_years(model.valuation)
        native = _core.Solution(columns, native_settings(settings), as_float("tol", tol))
        self._set(option=option, model=model, tol=tol, settings=settings, _native=native, _is_call=bool(columns[0]))

    @property
    def status(self) -> Status:
        return Status(self._native.status())

    def price(self, spots: ArrayLike | None = None) -> Numbers:
        """Today's prices at any spots, or at the model's. NaN if the tolerance was missed; `greeks` has the status."""
        result = self._result(spots, greeks=False)
        return unwrap(np.where(result.status == Status.OK, result.price, np.nan))

    def greeks(self, spots: ArrayLike | None = None) -> Result:
        """Today's prices with their Greeks and statuses."""
        return self._result(spots, greeks=True)

    def _result(self, spots: ArrayLike | None, greeks: bool) -> Result:
        return Result._of(self._native.price(as_array("spots", self.model.spot if spots is None else spots), greeks))

    def exercise_region(self, times: ArrayLike, side: Side = "after") -> tuple[Numbers, Numbers]:
        """The lowest and highest spot at which to exercise: 0 or inf where open-ended, NaN where there is none.

        On an ex-date, `side` says whether the spot has dropped yet; with "before", a bare date means the moment ahead
        of that day's drop. Of several intervals, the nearest the strike.
        """
        if side not in ("after", "before"):
            raise InputError(f"side must be 'after' or 'before', got {side!r}")
        if is_dated(times):
            valuation = required(self.model.valuation, "times")
            times = valuation._first_on_the_day(times, self.ex_dates) if side == "before" else valuation.years(times)
        lower, upper = self._native.exercise_region(as_array("times", times), side == "before")
        return unwrap(lower), unwrap(upper)

    def boundary(self, times: ArrayLike, side: Side = "after") -> Numbers:
        """The edge of the exercise region that is nearest the strike."""
        lower, upper = self.exercise_region(times, side)
        return lower if self._is_call else upper

    @property
    def ex_dates(self) -> Floats:
        """The times of the dividends that count."""
        return ex_dates(self.model, self.option.maturity)

    @property
    def critical_spots(self) -> Any:
        """For each ex-date, the spot from which a call is exercised just ahead of it. NaN if none is, as for a put."""
        return self.boundary(self.ex_dates, "before")


def solve(option: Option, model: Model, tol: float = DEFAULT_TOL, *, settings: Settings | None = None) -> Solution:
    """Solve one contract once, for prices and Greeks at any spots and the exercise region at any time."""
    return Solution(option, model, tol, settings)


def trace(solution: Solution) -> tuple[Floats, Any, Floats, Floats]:
    """Times, whether each is just before an ex-date, and the region's ends: dense enough to draw."""
    points, least = 1200, 24  # in all, and between two ex-dates
    dates = solution.ex_dates
    ends = np.unique([0, *dates, solution.option.maturity])
    # The boundary is steepest at a segment's end.
    share = np.sin(np.linspace(0, np.pi / 2, max(points // ends.size, least)))[:-1]
    inner = (ends[:-1, None] + np.diff(ends)[:, None] * share).ravel()
    times = np.concatenate([dates, inner, ends[-1:]])
    order = np.argsort(times, kind="stable")
    times, before = times[order], order < dates.size
    lower, upper = np.where(before, solution.exercise_region(times, "before"), solution.exercise_region(times))
    return times, before, lower, upper
