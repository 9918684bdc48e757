"""Against QuantLib's implementation of Andersen, Lake and Offengenden (2016), which has no discrete dividends."""

import itertools

import numpy as np
import pytest
import QuantLib as ql

import gitamer as gm

TODAY = ql.Date(2, 1, 2024)


def quantlib(scheme, kind, spot, days, rate, dividend_yield, vol):
    ql.Settings.instance().evaluationDate = TODAY
    count = ql.Actual365Fixed()
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(spot)),
        ql.YieldTermStructureHandle(ql.FlatForward(TODAY, dividend_yield, count)),
        ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, count)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), vol, count)),
    )
    payoff = ql.PlainVanillaPayoff(ql.Option.Put if kind == "put" else ql.Option.Call, 100)
    option = ql.VanillaOption(payoff, ql.AmericanExercise(TODAY, TODAY + days))
    option.setPricingEngine(ql.QdFpAmericanEngine(process, scheme))
    return option.NPV()


@pytest.mark.parametrize("kind", ["put", "call"])
@pytest.mark.parametrize(
    ("scheme", "allowed"),
    [
        # This scheme prices exercised options up to 6e-7 above their payoff.
        (ql.QdFpAmericanEngine.highPrecisionScheme(), 1e-6),
        (ql.QdFpLegendreScheme(200, 30, 64, 400), 1e-7),
    ],
)
def test_high_precision_engine(kind, scheme, allowed):
    rows = list(itertools.product([80, 100, 125], [30, 365], [0.02, 0.08], [0.0, 0.04, 0.12], [0.15, 0.5]))
    spot, days, rate, dividend_yield, vol = np.array(rows).T
    result = gm.price(gm.Option(kind, 100, days / 365), gm.Model(spot, rate, vol, dividend_yield), tol=1e-9)
    np.testing.assert_allclose(result.price, [quantlib(scheme, kind, *row) for row in rows], rtol=0, atol=allowed)
