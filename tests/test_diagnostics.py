"""Which solver priced a row, and why a row is not OK."""

import io
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gitamer as gm
from cases import QUARTERLY
from gitamer._cli import main

MODEL = gm.Model(100, 0.05, 0.25)


@pytest.mark.parametrize(
    ("option", "model", "route"),
    [
        (gm.Option("put", 100, 0), MODEL, "payoff"),
        (gm.Option("put", 100, 1), MODEL.replace(vol=0), "deterministic"),
        (gm.Option("put", 100, 1), MODEL, "flat"),
        (gm.Option("put", np.arange(80, 120), 1, "european"), MODEL.replace(dividends=QUARTERLY), "forward"),
        (gm.Option("put", 100, 1), MODEL.replace(spot=np.arange(80, 120)), "adaptive"),
    ],
)
def test_routes(option, model, route):
    told, plain = gm.price(option, model, diagnostics=True), gm.price(option, model)
    assert (set(np.ravel(told.diagnostics.route)), set(np.ravel(told.diagnostics.reason))) == ({route}, {""})
    assert np.all((told.diagnostics.iterations > 0) == (route in ("flat", "adaptive")))
    assert np.all(told.price == plain.price)
    assert plain.diagnostics is None
    assert str(pickle.loads(pickle.dumps(told))) == str(told)


def test_a_row_that_is_handed_over_counts_a_retry():
    found = gm.price(gm.Option("put", 100, 3), gm.Model(100, -0.01, 0.15, -0.03), diagnostics=True).diagnostics
    assert (found.route, found.retries > 0, found.panels > 0) == ("adaptive", True, True)


def test_a_row_that_is_not_ok_says_why():
    option = gm.Option("call", [100, -1, 1e-12, 100], [1, 1, 1, 101], "european")
    result = gm.price(option, MODEL, errors="nan", diagnostics=True)
    assert ((result.status == gm.Status.OK) == (result.diagnostics.reason == "")).all()
    for reason, cause in zip(result.diagnostics.reason[1:], ("strike must be", "rounding", "at most 100"), strict=True):
        assert cause in reason


def test_the_flag(capsys):
    line = "price --kind put --spot 100 --strike 100 --maturity 1 --rate 0.05 --vol 0.2 --json --diagnostics"
    main(line.split())
    assert json.loads(capsys.readouterr().out)["route"] == "flat"
    main(f"chain {Path(__file__).parents[1]}/examples/chain.csv --rate 0.04 --spot 110 --diagnostics".split())
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert list(table.columns[-7:]) == ["note", "bound", "route", "panels", "iterations", "retries", "reason"]
    assert (table["reason"].isna() == (table["status"] == "OK")).all()
    assert set(table["status"]) > {"OK"}
