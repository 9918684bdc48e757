"""A Dask frame gives what pandas gives, however it is split."""

from pathlib import Path

import dask.dataframe as dd
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import gitamer as gm

EXAMPLES = Path(__file__).parents[1] / "examples"
DIVIDENDS = gm.Dividends([("2026-02-13", 0.55), ("2026-05-15", 0.55)])
BOOK = pd.DataFrame({"underlying": ["ABC", "XYZ"], "expiry": ["03/04/2026", "20/03/2026"], "kind": "put"}).assign(
    strike=100, spot=100, vol=0.2, date="2026-01-15"
)


def assert_same(function, frame, parts, **market):
    spread, whole = function(dd.from_pandas(frame, npartitions=parts), **market), function(frame, **market)
    pd.testing.assert_frame_equal(spread.compute(), whole, check_exact=True, check_dtype=False)
    assert spread.attrs == {topic: words for topic, words in whole.attrs.items() if topic != "advice"}


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")
def test_a_cluster_gives_the_results_of_one_process():
    chain = pd.read_csv(EXAMPLES / "chain.csv")
    two_days = pd.concat([chain, chain.assign(quote_date="2026-01-16")]).sample(
        frac=1, random_state=1, ignore_index=True
    )
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster):
        assert_same(gm.analyze_chain, chain, 5, rate=0.04, dividends=DIVIDENDS)
        assert_same(gm.price_book, chain.drop(columns=["bid", "ask"]).assign(vol=0.3), 5, rate=0.04)
        market = {"rate": EXAMPLES / "rates.csv", "dividends": DIVIDENDS}
        assert_same(gm.analyze_chain, two_days, 5, **market, imply_borrow=True, spot="implied")


def test_one_partition_settles_another():
    with pytest.warns(UserWarning, match="do not name ABC"):
        assert_same(gm.price_book, BOOK, 2, rate=0.04, dividends={"XYZ": DIVIDENDS})
    assert_same(gm.price_book, BOOK.assign(strike=["100,000", "99,5"]), 2, rate=0.04, dividend_yield=0.01, tol=1e-4)
    symbols = pd.DataFrame({"symbol": ["XYZ260320P100", "oops"], "vol": 0.2, "spot": 100})
    assert_same(gm.price_book, symbols, 2, rate=0.04, valuation="2026-01-15")


@pytest.mark.parametrize("given", [{"dividends": DIVIDENDS}, {"spot": 100}])
def test_what_suits_one_underlying_is_refused_for_two(given):
    with pytest.raises(gm.InputError, match="holds ABC, XYZ"):
        gm.price_book(dd.from_pandas(BOOK, npartitions=2), rate=0.04, **given)
