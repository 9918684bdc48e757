"""Implied volatilities and strikes, and de-Americanization."""

import math

import numpy as np
import pytest

import gitamer as gm
from cases import CASES, QUARTERLY, assert_close, column
from draws import build, draw
from gitamer._calibration.implied import quoted_vols

FLAT = [case for case in CASES if not isinstance(case["vol"], dict) and case["price_tol"] < 1e-6 * case["strike"]]
MODEL = gm.Model(100, 0.05, dividends=QUARTERLY)


@pytest.mark.parametrize("tol", [1e-4, 1e-6, 1e-8])
def test_volatility_round_trip(tol):
    vega = gm.price(*build(FLAT), greeks=True).vega
    cases = [
        case for case, value in zip(FLAT, vega, strict=True) if abs(value) * case["vol"] > 100 * tol * case["strike"]
    ]
    option, model = build(cases)
    found = gm.implied_vol(option, model.replace(vol=None), column(cases, "price"), tol=tol)
    payoff = np.where(option.kind == "call", 1, -1) * (model.spot - option.strike)
    at_intrinsic = (option.style == "american") & (column(cases, "price") - payoff < tol * option.strike)
    expected = np.where(at_intrinsic, gm.Status.AT_INTRINSIC, gm.Status.OK)
    assert (found.status == expected).all(), column(cases, "id")[found.status != expected]
    vols = np.where(at_intrinsic, model.vol, found.vol)
    again = gm.price(option, model.replace(vol=vols), tol=1e-9).price
    assert_close(cases, again, column(cases, "price"), tol * option.strike)
    assert np.median(abs(vols - model.vol)) < max(tol, 1e-7)


@pytest.mark.parametrize("tol", [1e-4, 1e-6, 1e-8])
def test_strike_round_trip(tol):
    cases = [case for case in CASES if case["price"] > 10 * tol * case["spot"]]
    option, model = build(cases)
    found = gm.implied_strike(option.replace(strike=None), model, column(cases, "price"), tol=tol)
    assert (found.status == gm.Status.OK).all(), column(cases, "id")[found.status != 0]
    again = gm.price(option.replace(strike=found.strike), model, tol=1e-9).price
    assert_close(cases, again, column(cases, "price"), tol * found.strike)


@pytest.mark.parametrize("style", ["american", "european"])
@pytest.mark.parametrize("dividends", [None, QUARTERLY])
def test_strikes_of_one_expiry(style, dividends):
    option = gm.Option([["put"], ["call"]], np.linspace(70, 150, 90), 1, style)
    model = gm.Model(100, 0.05, 0.25, 0.03, dividends)
    found = gm.implied_strike(option, model, gm.price(option, model, tol=1e-9).price)
    np.testing.assert_allclose(found.strike, [option.strike] * 2, atol=1e-3)


def test_a_strike_with_minutes_to_maturity():
    cases = [case for case in draw("anything", 12_000, seed=9) if 0 < case["maturity"] < 1e-4]
    option, model = build(cases)
    quotes = gm.price(option, model, tol=1e-9).price
    found = gm.implied_strike(option, model, quotes)
    ok = found.status == gm.Status.OK
    assert ok.mean() > 0.6  # the rest are worth less than tol
    again = gm.price(option.replace(strike=np.where(ok, found.strike, option.strike)), model, tol=1e-9).price
    assert (abs(again - quotes) <= 1e-6 * found.strike)[ok].all()


@pytest.mark.parametrize("family", ["flat", "listed", "beside"])
@pytest.mark.parametrize("tol", [1e-4, 1e-6])
def test_a_last_step_that_is_not_priced_still_matches_the_quote(family, tol):
    cases = [case for case in draw(family, 600, seed=3) if isinstance(case["vol"], float) and case["vol"] < 10]
    option, model = build(cases)
    quotes = gm.price(option, model, tol=1e-8).price
    found = gm.implied_vol(option, model, quotes, tol=tol)
    solved = found.status == gm.Status.OK
    assert (solved | (found.status == gm.Status.AT_INTRINSIC)).all()
    again = gm.price(option, model.replace(vol=np.where(solved, found.vol, model.vol)), tol=1e-8).price
    assert_close(cases, again, quotes, tol * option.strike)


def test_a_curve_keeps_its_shape():
    option, shape = gm.Option("put", 105, 1), np.array([0.2, 0.4])
    quote = gm.price(option, MODEL.replace(vol=gm.Curve.piecewise([0.5, 1], 1.5 * shape)), tol=1e-9).price
    found = gm.implied_vol(option, MODEL.replace(vol=gm.Curve.piecewise([0.5, 1], shape)), quote)
    assert found.vol == pytest.approx(1.5 * math.sqrt(0.1), abs=1e-5)


def test_a_put_that_volatility_cheapens():
    option, model = gm.Option("put", 100, 1), gm.Model(100, 0.02, dividends=gm.Dividends([(0.5, 95)]))
    assert gm.implied_vol(option, model, gm.price(option, model.replace(vol=0.3)).price).vol == pytest.approx(
        0.3, abs=1e-4
    )


@pytest.mark.parametrize(
    ("kind", "strike", "maturity", "quote", "status"),
    [
        ("put", 150, 0.1, 49, "BELOW_MINIMUM"),
        ("call", 50, 1, 50.1, "BELOW_MINIMUM"),
        ("put", 100, 1, -1, "BELOW_MINIMUM"),
        ("put", 150, 0.1, 50, "AT_INTRINSIC"),
        ("call", 150, 1, 0, "AT_INTRINSIC"),
        ("put", 100, 1, 101, "ABOVE_MAXIMUM"),
        ("call", 100, 1, 101, "ABOVE_MAXIMUM"),
        ("call", 100, 1, math.inf, "ABOVE_MAXIMUM"),
        ("put", 100, 0, 1, "EXPIRED"),
        ("put", 100, -0.1, 1, "EXPIRED"),
        ("put", 100, 1, math.nan, "MISSING"),
    ],
)
def test_a_quote_with_no_volatility_says_why(kind, strike, maturity, quote, status):
    found = gm.implied_vol(gm.Option(kind, strike, maturity), MODEL, quote)
    assert (found.status.name, math.isnan(found.vol)) == (status, True)


def test_a_quote_with_no_strike_says_why():
    found = gm.implied_strike(gm.Option("call", None, 1), MODEL.replace(vol=0.2), [101, 0, -1, None])
    assert [gm.Status(s).name for s in found.status] == ["ABOVE_MAXIMUM", "AT_INTRINSIC", "BELOW_MINIMUM", "MISSING"]
    assert np.isnan(found.strike).all()


@pytest.mark.parametrize("method", ["vol", "strike"])
def test_deamericanizing_the_models_own_prices(method):
    option, model = gm.Option([["put"], ["call"]], [85, 100, 115], 1), MODEL.replace(vol=0.3)
    expected = gm.price(option, model, tol=1e-9, greeks=True)
    np.testing.assert_allclose(
        gm.deamericanize(option, model, expected.price, method).european, expected.european, atol=2e-4
    )


def test_a_quote_with_no_answer_reports_its_bound():
    option, model = gm.Option("call", 80, 1, "european"), gm.Model(100, 0.05, 0.2, 0.01)
    asset = 100 * np.exp(-0.01)
    expected = [asset - 80 * np.exp(-0.05), np.nan, asset]
    for invert in (gm.implied_vol, gm.deamericanize):
        np.testing.assert_allclose(invert(option, model, [21, 25, 101]).bound, expected, atol=1e-4)
    np.testing.assert_allclose(gm.implied_strike(option, model, [-1, 25, 101]).bound, [0, np.nan, asset], atol=1e-3)
    assert gm.implied_vol(gm.Option("put", 130, 1), model, 29).bound == 30


def test_a_bid_and_an_ask_that_start_from_the_mid():
    cases = [case for case in FLAT if case["set"] in ("market", "listed", "vanilla")]
    option, model = build(cases)
    mid, vega = (
        gm.price(option, model.replace(vol=1.03 * model.vol), tol=1e-8).price,
        gm.price(option, model, greeks=True).vega,
    )
    clear = vega * model.vol > 1e-3 * option.strike
    assert clear.sum() > 200
    for start in (mid, np.full_like(mid, np.nan), column(cases, "price")):
        controls = {"tol": 1e-6, "threads": 1, "errors": "nan", "settings": None}
        _, bid, ask = quoted_vols(option, model, start, column(cases, "price"), 0 * mid - 1, **controls)
        assert (abs(bid.vol - model.vol) * vega < 2e-6 * option.strike)[clear].all()
        assert (ask.status == gm.Status.BELOW_MINIMUM).all()
