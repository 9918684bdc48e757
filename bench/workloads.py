"""What the benchmarks price, and how they are timed."""

import itertools
import json
import math
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import gitamer as gm
from draws import Case

DATA = Path(__file__).parents[1] / "tests" / "data" / "cases.jsonl"


def fastest(*works: Callable[[], object], seconds: float = 1.0) -> list[float]:
    """The least time of each work. They take turns, so that they meet the same noise."""
    best, stop = [math.inf] * len(works), time.perf_counter() + seconds
    for turn in itertools.count():
        if turn >= 2 and time.perf_counter() > stop:
            break
        for i, work in enumerate(works):
            started = time.perf_counter()
            work()
            best[i] = min(best[i], time.perf_counter() - started)
    return best


def reference_set(name: str) -> list[Case]:
    return [case for case in map(json.loads, DATA.read_text().splitlines()) if case["set"] == name]


def alo_portfolio() -> list[Case]:
    """The 6,000 puts of Andersen, Lake and Offengenden (2016), with no two on the same boundary."""
    grid = itertools.product(
        [0.02, 0.04, 0.06, 0.08, 0.1],
        [0.0, 0.04, 0.08, 0.12],
        [25, 50, 80, 90, 100, 110, 120, 150, 175, 200],
        [30, 91, 182, 273, 365],
        [0.1, 0.2, 0.3, 0.4, 0.5, 0.6],
    )
    put = {"kind": "put", "style": "american", "strike": 100}
    return [
        put | {"rate": r, "dividend_yield": q, "spot": spot, "maturity": days / 365, "vol": vol * (1 + 1e-9 * row)}
        for row, (r, q, spot, days, vol) in enumerate(grid)
    ]


def index_chain(copies: int = 1) -> tuple[gm.Option, gm.Model]:
    """A made-up chain the size of SPY's: 7,200 contracts on 30 expiries out to 2.3 years, with a skew."""
    maturity = np.geomspace(1 / 365, 2.3, 30)[:, None]
    moneyness = np.linspace(-3, 1.8, 120 * copies)
    strike = 450 * np.exp(moneyness * 0.2 * np.sqrt(maturity))
    dividends = gm.Dividends(cash=[(0.002 + quarter / 4, 1.6) for quarter in range(10)])
    vol = 0.15 - 0.03 * moneyness + 0.008 * moneyness**2
    return gm.Option([[["put"]], [["call"]]], strike, maturity), gm.Model(450, 0.053, vol, dividends=dividends)
