"""Samples a Python function into straight lines, so that C++ never calls it."""

import itertools
import math
from collections.abc import Callable

from gitamer._errors import InputError, LimitError

_SAG = 2e-8  # of a chord at its middle; its two halves then keep the integral to a sixth of that a year
_SHORTEST = 1e-10  # years: a step located this well moves no integral by more
_DAILY_UNTIL = 3.0  # years; the first samples are weekly after that
_MOST_SAMPLES = 100_000  # the limit on a curve's knots
_LONGEST_HORIZON = 100.0  # the limit on maturity


def sample(function: Callable[[float], float], horizon: float) -> tuple[list[float], list[float]]:
    """Times and values that follow the function. A chord is halved until its middle is close to it."""
    if not 0 < horizon <= _LONGEST_HORIZON:
        raise InputError(f"horizon must be above 0 and at most {_LONGEST_HORIZON:g}, got {horizon}")

    def at(time: float) -> float:
        value = float(function(time))
        if not math.isfinite(value):
            raise InputError(f"a curve's function must be finite up to its horizon, got {value} at time {time}")
        return value

    days = itertools.chain(range(1, round(365 * _DAILY_UNTIL)), itertools.count(round(365 * _DAILY_UNTIL), 7))
    ends = [*itertools.takewhile(lambda time: time < horizon, (day / 365 for day in days)), horizon]
    pending = [(time, at(time)) for time in reversed(ends)]
    times, values = [0.0], [at(0.0)]
    while pending:
        end, value = pending[-1]
        middle = (times[-1] + end) / 2
        between = at(middle)
        if abs(between - (values[-1] + value) / 2) > _SAG and end - times[-1] > _SHORTEST:
            pending.append((middle, between))
            continue
        pending.pop()
        times += [middle, end]
        values += [between, value]
        if len(times) > _MOST_SAMPLES:
            raise LimitError(
                f"a curve's function needs over {_MOST_SAMPLES} samples by time {end:g}; shorten its horizon"
            )
    return times, values
