"""The transition density, and the paper's decomposition of the American price."""

import itertools

import numpy as np
import pytest
from scipy.stats import lognorm

import gitamer as gm
from cases import QUARTERLY, of_set
from draws import build


def integrate(function, edges, points=24):
    nodes, weights = np.polynomial.legendre.leggauss(points)
    half = np.diff(edges)[:, None] / 2
    return np.sum(half * weights * function(np.asarray(edges)[:-1, None] + half * (1 + nodes)))


def expectation(density, function, low=1e-14, high=1e18):
    logs = np.linspace(np.log(max(low, 1e-14)), np.log(min(high, 1e18)), 1000)
    return integrate(lambda x: function(np.exp(x)) * density.pdf(np.exp(x)) * np.exp(x), logs)


def test_lognormal_with_no_cash():
    density = gm.density(gm.Model(100, 0.05, 0.3, 0.01, gm.Dividends(proportional=[(0.5, 0.1), (2, 0.1)])), 2)
    exact, spots = lognorm(0.3 * 2**0.5, scale=81 * np.exp(-0.01)), np.array([-1, 0, 30, 80, 200, np.inf])
    np.testing.assert_allclose(density.pdf(spots), exact.pdf(spots), atol=1e-14)
    np.testing.assert_allclose(density.cdf(spots), exact.cdf(spots), atol=1e-14)


def test_mass_at_zero_is_the_chance_that_the_firm_cannot_pay():
    model = gm.Model(100, 0, 0.5, dividends=gm.Dividends(cash=[(1, 60)]))
    for time in (1, 1 + 1e-12, 3):
        assert gm.density(model, time).mass_at_zero == pytest.approx(
            lognorm(0.5, scale=100 * np.exp(-0.125)).cdf(60), abs=1e-10
        )


@pytest.mark.parametrize("case", of_set("european"), ids=lambda case: case["id"])
def test_mass_mean_and_european_price(case):
    _, batch = build([case])
    model = gm.Model(case["spot"], batch.rate[0], batch.vol[0], batch.dividend_yield[0], batch.dividends[0])
    strike, maturity = case["strike"], case["maturity"]
    density = gm.density(model, maturity)
    assert density.mass_at_zero + expectation(density, np.ones_like) == pytest.approx(1, abs=1e-9)
    assert expectation(density, lambda s: s) == pytest.approx(density.mean, abs=1e-8 * strike)
    discount = gm.price(gm.Option("put", 1, maturity, "european"), model.replace(spot=0)).price
    call = expectation(density, lambda s: s - strike, low=strike)
    value = discount * (call if case["kind"] == "call" else call - density.mean + strike)
    assert value == pytest.approx(case["price"], abs=1e-8 * strike + 2 * case["price_tol"])


@pytest.mark.parametrize("vol", [0, 0.02, 0.3, 2.5])
def test_a_grid_of_europeans_agrees_with_the_backward_solve(vol):
    model = gm.Model(100, 0.04, vol, 0.01, gm.Dividends([(1e-5, 1), (0.5, 30), (0.50001, 2), (4, 5)], [(0.5, 0.02)]))
    option = gm.Option([[["put"]], [["call"]]], np.linspace(30, 200, 12), [[9], [0.2], [0.5], [4.0001]], "european")
    backward = gm.price(option, model, tol=1e-9, estimate_error=True)
    assert (abs(gm.price(option, model, tol=1e-9).price - backward.price) < 1e-9 * option.strike).all()


@pytest.mark.parametrize(
    ("kind", "dividend_yield", "dividends"),
    [
        ("put", 0, None),
        ("put", 0.01, QUARTERLY),
        ("call", 0.06, None),
        ("call", 0.03, gm.Dividends([(0.3, 2), (0.8, 2)])),
    ],
)
def test_american_is_european_plus_premium(kind, dividend_yield, dividends):
    """Itkin's decomposition: the carry earned inside the region, and a call's gain just before each ex-date."""
    rate, omega = 0.045, 1 if kind == "call" else -1
    option, model = gm.Option(kind, 100, 1), gm.Model(100, rate, 0.25, dividend_yield, dividends)
    solution = gm.solve(option, model)

    @np.vectorize
    def flow(time):
        lower, upper = solution.exercise_region(time)
        if np.isnan(lower):
            return 0.0
        carry = expectation(
            gm.density(model, time),
            lambda s: omega * (dividend_yield * s - rate * 100),
            max(lower, 1e-3),
            min(upper, 1e4),
        )
        return np.exp(-rate * time) * carry

    ends = [0, *solution.ex_dates, 1]
    grid = np.concatenate([np.linspace(a, b, 30)[:-1] for a, b in itertools.pairwise(ends)] + [[1]])
    premium = integrate(flow, grid, points=5)
    for (date, cash), critical in zip(dividends.cash if dividends else (), solution.critical_spots, strict=True):
        if kind == "call":
            rest = gm.Dividends([(time - date, amount) for time, amount in dividends.cash])
            after = gm.solve(option.replace(maturity=1 - date), model.replace(dividends=rest))
            gain = expectation(
                gm.density(model, date - 1e-12), lambda s, a=after, d=cash: s - 100 - a.price(s - d), critical, 1e4
            )
            premium += np.exp(-rate * date) * gain
    result = gm.price(option, model, greeks=True)
    assert premium > 0.05
    assert result.european + premium == pytest.approx(result.price, abs=1e-4)
