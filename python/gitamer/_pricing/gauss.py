"""The Fast Gauss Transform."""

from numpy.typing import ArrayLike

from gitamer import _core
from gitamer._inputs.numbers import Numbers, as_array, as_count, as_float, as_vector, unwrap
from gitamer._inputs.settings import Settings


def gauss_transform(
    sources: ArrayLike,
    weights: ArrayLike,
    targets: ArrayLike,
    delta: float,
    order: int | None = None,
    tol: float = 1e-12,
    *,
    settings: Settings | None = None,
) -> Numbers:
    """The sum of weight * exp(-(target - source)^2 / delta) at each target, in time linear in sources plus targets.

    order: the Hermite terms p, from 1 to 40. None takes it from `tol`, and sums directly where that is faster.
    tol: the error allowed, relative to the sum of |weights|.
    """
    settings = settings or _DEFAULTS
    arrays = as_vector("sources", sources), as_vector("weights", weights), as_array("targets", targets)
    terms = as_count("order", settings.fgt_order if order is None else order)
    return unwrap(
        _core.gauss_transform(
            *arrays, as_float("delta", delta), terms, as_float("tol", tol), settings.instruction_set or ""
        )
    )


_DEFAULTS = Settings()
