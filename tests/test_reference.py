"""Prices against the oracle and against published values, which cite their sources in data/published.jsonl."""

import numpy as np
import pytest

import gitamer as gm
from cases import CASES, SETS, assert_prices, column, of_set
from draws import build, draw


@pytest.mark.parametrize("tol", [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9])
@pytest.mark.parametrize("name", SETS)
def test_tolerance_is_delivered(name, tol):
    cases = of_set(name)
    assert_prices(cases, gm.price(*build(cases), tol=tol), tol)


@pytest.mark.parametrize("instruction_set", gm.instruction_sets())
def test_each_instruction_set(instruction_set):
    settings = gm.Settings(instruction_set=instruction_set)
    assert_prices(CASES, gm.price(*build(CASES), tol=1e-8, greeks=True, settings=settings), 1e-8)


@pytest.mark.parametrize("nodes", [(4, 8), (6, 10), (16, 16)])
def test_node_overrides_keep_the_tolerance(nodes):
    cases = of_set("listed", "paper")
    result = gm.price(*build(cases), settings=gm.Settings(boundary_nodes=nodes[0], space_nodes=nodes[1]))
    assert_prices(cases, result, 1e-6)
    assert (result.price != gm.price(*build(cases)).price).any()


@pytest.mark.parametrize("tol", [1e-3, 1e-4, 1e-6])
def test_error_estimate_covers_the_error_and_is_not_idle(tol):
    result = gm.price(*build(CASES), tol=tol, estimate_error=True)
    error, doubt = abs(result.price - column(CASES, "price")), column(CASES, "price_tol")
    assert np.mean(error <= result.error + 2 * doubt) >= 0.99
    measurable = error > 4 * doubt
    assert measurable.sum() > 30
    assert np.median(result.error[measurable] / error[measurable]) < 10


@pytest.mark.parametrize("family", ["listed", "negative", "turning", "anything"])
def test_tight_tolerances_agree_where_the_oracle_is_too_coarse(family):
    option, model = build(draw(family, 300, seed=11))
    coarse, fine = (gm.price(option, model, tol=tol).price for tol in (1e-8, 1e-9))
    assert (abs(coarse - fine) <= 1.1e-8 * np.where(option.strike > 0, option.strike, model.spot)).all()


@pytest.mark.parametrize("tol", [1e-6, 1e-8])
def test_a_deep_put_earns_a_yield_that_turns_negative(tol):
    """At no rate it is worth at least 1 - S exp(-Q), for exercise at any one time. The whole region opens at once."""
    rng, count = np.random.default_rng(1), 6000
    maturity, vol = np.exp(rng.uniform(np.log(0.003), 0, count)), rng.uniform(0.1, 0.5, count)
    times = np.column_stack([np.sort(rng.uniform(size=(count, 3))), np.ones(count)]) * maturity[:, None]
    yields, spot = rng.uniform(-0.05, 0.05, times.shape), np.exp(-rng.uniform(0, 15, count) * vol * np.sqrt(maturity))
    model = gm.Model(spot, 0.0, vol, [gm.Curve.piecewise(*curve) for curve in zip(times, yields, strict=True)])
    result = gm.price(gm.Option("put", 1, maturity), model, tol=tol)
    floor = 1 - spot * np.exp(-np.cumsum(np.diff(times, prepend=0) * yields, axis=1).max(axis=1))
    ok = result.status == gm.Status.OK
    assert ok.mean() > 0.998
    assert (result.price >= floor - tol)[ok].all()
