"""A prepared book gives what a fresh and finer solve gives, within and beyond its range."""

import gc
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gitamer as gm
from cases import QUARTERLY, SETS, assert_close, assert_prices, column, of_set
from draws import build, draw, one_row, scaled

TOL, FINER = 1e-6, 1e-8
OPTION = gm.Option([["put"], ["call"]], [80, 100, 125], 0.9)
MODEL = gm.Model(100, gm.Curve.piecewise([0.5, 1], [0.05, 0.04]), 0.25, -0.002, QUARTERLY)


@pytest.fixture(scope="module")
def book():
    return gm.prepare(OPTION, MODEL)


def assert_matches(cases, book, spots, factors):
    """Returns the book's results and the finer ones."""
    moved = [c | {"spot": x, "vol": scaled(c["vol"], f)} for c, x, f in zip(cases, spots, factors, strict=True)]
    found = book.price(spots, book.vol * factors, greeks=True, diagnostics=True)
    finer = gm.price(*build(moved), tol=FINER, greeks=True)
    assert (found.status == gm.Status.OK).all()
    allowed = (book.tol + FINER) * np.where(column(cases, "strike") > 0, column(cases, "strike"), spots)
    assert_close(cases, found.price, finer.price, allowed)
    assert_close(cases, found.european, finer.european, allowed)
    return found, finer


@pytest.mark.parametrize("name", SETS)
def test_every_reference_set_within_and_beyond_the_range(name):
    cases, rng = of_set(name), np.random.default_rng(14)
    book = gm.prepare(*build(cases))
    assert_prices(cases, book.price(), TOL)
    for reach in (1, 1, 2):
        moves = reach * rng.uniform(-1, 1, (2, len(cases)))
        spots, factors = column(cases, "spot") * (1 + 0.15 * moves[0]), 1 + 0.25 * moves[1]
        assert_matches(cases, book, spots, factors)
        held = book.price(spots, book.vol * factors, diagnostics=True).diagnostics.route == "book"
        inside = (abs(moves) <= 1).all(axis=0)
        assert not (held & ~inside).any()
        assert name not in ("market", "listed", "curves", "clock") or (held == inside).all()


@pytest.mark.parametrize("family", ["market", "vanilla", "hybrid", "negative", "european"])
def test_greeks(family):
    cases, rng = draw(family, 60, 14), np.random.default_rng(14)
    book = gm.prepare(*build(cases), rhos=True)
    found, finer = assert_matches(cases, book, rng.uniform(85, 115, 60), rng.uniform(0.75, 1.25, 60))
    strike = column(cases, "strike")
    assert_close(cases, found.delta, finer.delta, 100 * TOL)
    assert_close(cases, found.gamma, finer.gamma, 1000 * TOL * np.maximum(finer.gamma, 1 / strike))
    for name in ("theta", "vega", "rho", "yield_rho", "cash_rho"):
        expected = getattr(finer, name)
        least = 0.1 * (1 if name == "cash_rho" else strike)
        assert_close(cases, getattr(found, name), expected, 2e-3 * np.maximum(abs(expected), least))


@pytest.mark.parametrize("dividends", [None, gm.Dividends([(0.3, 0.3), (0.55, 0.3)])])
@pytest.mark.parametrize("vol", [0.151, 0.2, 0.237])
def test_beside_the_boundary(dividends, vol):
    option, model = (
        gm.Option("put", 100, 0.7),
        gm.Model(82, gm.Curve.piecewise([0.5, 1], [0.06, 0.05]), 0.2, 0, dividends),
    )
    solution = gm.solve(option, model.replace(vol=vol), FINER)
    spots = solution.boundary(0) * (1 + np.outer([-1, 1], np.geomspace(1e-7, 0.02, 30)))
    found, finer = gm.prepare(option, model).price(spots, vol, greeks=True, diagnostics=True), solution.greeks(spots)
    np.testing.assert_allclose(found.price, finer.price, rtol=0, atol=100 * TOL)
    np.testing.assert_allclose(found.delta, finer.delta, rtol=0, atol=100 * TOL)
    np.testing.assert_allclose(found.gamma[:, 14:], finer.gamma[:, 14:], rtol=1000 * TOL)
    assert (found.diagnostics.route[:, -8:] == "book").all()


@pytest.mark.parametrize(
    ("family", "seed", "index"),
    [("market", 1, index) for index in (1166, 2780, 3366, 3773)]
    + [("opening", 1, index) for index in (212, 458, 690)]
    + [("knotted", 1, index) for index in (51, 960, 1598, 1976, 2499)]
    + [("knotted", 3, 1205), ("knotted", 4, 2060)],
)
def test_gamma_beside_a_boundary_that_moves_fast_or_earns_little(family, seed, index):
    case = draw(family, index + 1, seed)[-1]
    solution = gm.solve(*one_row(case), tol=1e-9)
    edge, distances = solution.boundary(0), np.geomspace(2e-5, 0.12, 14)
    spots = edge * (1 + np.r_[-distances, distances])
    book = gm.prepare(*one_row(case | {"spot": edge, "vol": scaled(case["vol"], 1 / 1.1)}))
    found, fine = book.price(spots, 1.1 * book.vol, greeks=True, diagnostics=True), solution.greeks(spots)
    held = found.diagnostics.route == "book"
    assert held[[13, 27]].all()
    assert found.gamma[held] == pytest.approx(fine.gamma[held], rel=1000 * TOL, abs=1000 * TOL / case["strike"])
    plain = book.price(spots, 1.1 * book.vol, diagnostics=True)
    assert (plain.diagnostics.route == "book").all()
    assert plain.price == pytest.approx(fine.price, abs=TOL * case["strike"])


@pytest.mark.parametrize(
    ("family", "seed", "index"),
    [("negative", 1, 231), ("negative", 1, 272), ("negative", 1, 468), ("market", 2, 3216)]
    + [("market", 6, index) for index in (3648, 11257, 19147)]
    + [("market", 7, 21518)],
)
def test_an_exercise_region_that_closes_within_the_range(family, seed, index):
    cases, rng = draw(family, index + 1, seed)[-1:] * 40, np.random.default_rng(14)
    option, model = build(cases[:1])
    assert_matches(cases, gm.prepare(option, model), rng.uniform(85, 115, 40), np.linspace(0.75, 1.25, 40))


@pytest.mark.parametrize(
    ("family", "seed", "index", "spot"),
    [("market", 5, 6403, 115), ("drained", 7, 1538, 85), ("drained", 7, 1991, 85), ("listed", 7, 5824, 85)],
)
def test_a_term_in_the_volatility_that_is_small_by_chance(family, seed, index, spot):
    cases = draw(family, index + 1, seed)[-1:] * 40
    assert_matches(cases, gm.prepare(*build(cases[:1])), np.full(40, spot), np.linspace(0.75, 1.25, 40))


def test_a_range_that_reaches_from_the_boundary_to_where_a_put_is_worthless():
    cases = draw("clock", 17852, 0)[-1:] * 12
    assert_matches(cases, gm.prepare(*build(cases[:1])), np.full(12, 115), np.linspace(0.75, 1.25, 12))


@pytest.mark.parametrize(
    "terms",
    [{"tol": 1e-4}, {"tol": 1e-7}, {"spot_range": 0, "vol_range": 0}, {"spot_range": 0.6, "vol_range": 0.6}]
    + [{"settings": gm.Settings(instruction_set=name)} for name in gm.instruction_sets()],
)
def test_other_terms_up_to_the_corners(terms):
    cases = draw("market", 12, 3)
    book = gm.prepare(*build(cases), **terms)
    for spot, vol in ((-1, -1), (-1, 1), (1, -1), (1, 1), (0.3, -0.4)):
        spots, factors = np.full(12, 100 * (1 + spot * book.spot_range)), np.full(12, 1 + vol * book.vol_range)
        assert (assert_matches(cases, book, spots, factors)[0].diagnostics.route == "book").all()


@pytest.mark.parametrize("family", ["market", "hybrid"])
def test_implied_vol_reprices_within_and_beyond_the_range(family):
    cases, rng = draw(family, 150, 5), np.random.default_rng(14)
    spots, factors = rng.uniform(80, 120, 150), rng.uniform(0.6, 1.4, 150)

    def at(factors):
        return build(
            [c | {"spot": x, "vol": scaled(c["vol"], f)} for c, x, f in zip(cases, spots, factors, strict=True)]
        )

    book, quotes = gm.prepare(*build(cases)), gm.price(*at(factors), tol=FINER).price
    found = book.implied_vol(quotes, spots)
    assert (found.status == gm.implied_vol(*at(factors), quotes).status).all()
    ok = found.status == gm.Status.OK
    again = gm.price(*at(np.where(ok, found.vol / book.vol, factors)), tol=FINER).price
    assert ok.mean() > 0.7
    assert_close(cases, again, quotes, TOL * column(cases, "strike"))


def test_quotes_with_no_volatility():
    found = gm.prepare(gm.Option("put", 130, 0.5), gm.Model(100, 0.05, 0.2)).implied_vol([np.nan, 29, 30, 131])
    assert [gm.Status(code).name for code in found.status] == [
        "MISSING",
        "BELOW_MINIMUM",
        "AT_INTRINSIC",
        "ABOVE_MAXIMUM",
    ]
    assert found.bound[1] == pytest.approx(30)


def test_broadcasting(book):
    spots = np.linspace(90, 110, 4)[:, None, None]
    np.testing.assert_allclose(book.price(spots).price, gm.price(OPTION, MODEL.replace(spot=spots)).price, atol=3e-4)
    assert book.price(np.empty((0, 2, 3))).price.shape == (0, 2, 3)
    assert isinstance(gm.prepare(gm.Option("put", 100, 1), MODEL).price(101).price, float)
    assert gm.prepare(gm.Option("put", [], 1), MODEL).price().price.size == 0
    assert book.price(greeks=True).rho is None
    with pytest.raises(gm.InputError, match=r"the book has shape \(2, 3\), vol has shape \(2,\)"):
        book.price(vol=[0.2, 0.3])


def test_bad_input(book):
    with pytest.raises(gm.InputError, match="spot must be finite and not negative, got nan in row 4"):
        book.price([[100, 100, 50], [100, np.nan, 100]])
    with pytest.raises(gm.InputError, match=r"vol must be finite and not negative, got -0.2 in row 2"):
        book.price(vol=[0.2, 0.2, -0.2])
    with pytest.raises(gm.InputError, match="vol_range must be at least 0 and less than 1, got 25"):
        gm.prepare(OPTION, MODEL, vol_range=25)
    with pytest.raises(gm.InputError, match=r"strike must be .* in row 1"):
        gm.prepare(gm.Option("put", [100, -1], 1), MODEL)
    lenient = gm.prepare(gm.Option("put", [100, -1, 100], [1, 1, 0]), MODEL, errors="nan").price([[99], [np.nan]])
    assert (lenient.status == gm.Status.OK).tolist() == [[True, False, True], [False] * 3]
    assert lenient.price[0, 2] == 1


def test_threads_share_a_book_and_change_nothing(book):
    spots = np.random.default_rng(1).uniform(84.99, 115, (12_000, 1, 1))
    alone = book.price(spots, threads=1).price
    with ThreadPoolExecutor(4) as pool:
        assert all((found == alone).all() for found in pool.map(lambda _: book.price(spots).price, range(4)))
    assert (gm.prepare(OPTION, MODEL, threads=1).price(spots).price == alone).all()


def test_a_book_outlives_its_inputs_and_pickles():
    def make():
        dividends = gm.Dividends([("2026-03-02", 1.0)])
        return gm.prepare(gm.Option("call", 100, "2026-06-18"), gm.Model(100, 0.05, 0.2, 0, dividends, "2026-01-15"))

    book = make()
    gc.collect()
    expected = gm.price(book.option, book.model.replace(spot=[100, 150]), tol=FINER).price
    for copy in (book, pickle.loads(pickle.dumps(book))):
        np.testing.assert_allclose(copy.price([100, 150]).price, expected, rtol=0, atol=100 * TOL)


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's count of memory")
def test_preparing_takes_little_more_memory_than_the_book_keeps():
    program = """
import resource, numpy as np, gitamer as gm
peak = lambda: 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
option, before = gm.Option("put", np.linspace(80, 120, 70_000), 0.5, "european"), peak()
book = gm.prepare(option, gm.Model(100, 0.05, 0.3))
print(peak() - before, book.nbytes)
"""
    rise, kept = map(int, subprocess.check_output([sys.executable, "-c", program]).split())
    assert kept < 8000 * 70_000
    assert rise < 1.05 * kept + 25e6
