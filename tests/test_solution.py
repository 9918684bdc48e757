"""One solve: prices at any spot, and the exercise region."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import gitamer as gm
from cases import CASES, QUARTERLY
from draws import draw, one_row

BY_ID = {case["id"]: case for case in CASES}
REGIONS = [
    json.loads(line) for line in Path(__file__).with_name("data").joinpath("regions.ndjson").read_text().splitlines()
]
MODEL = gm.Model(100, 0.045, 0.25, dividends=QUARTERLY)


def solved(case):
    return gm.solve(*one_row(case))


@pytest.mark.parametrize("case", CASES[::9], ids=lambda case: case["id"])
def test_price_at_the_models_spot(case):
    assert solved(case).price() == pytest.approx(case["price"], abs=1e-6 * case["strike"] + 2 * case["price_tol"])


@pytest.mark.parametrize("row", REGIONS, ids=lambda row: f"{row['id']}@{row['time']:.2f}")
def test_region_is_the_oracles_to_its_grid_step(row):
    lower, upper = solved(BY_ID[row["id"]]).exercise_region(row["time"])
    if row["lower"] is None:
        assert not lower < row["top"]
        return
    # The oracle spans all intervals, including the one where the firm cannot pay, which we leave out beside another.
    if not (row["lower"] == 0 and BY_ID[row["id"]].get("cash") and BY_ID[row["id"]]["set"] == "negative"):
        assert lower == pytest.approx(row["lower"], abs=row["lower_step"])
    # Its last few nodes feel the end of its grid.
    if row["upper"] > 0.9 * row["top"]:
        assert upper > row["upper"]
    else:
        assert upper == pytest.approx(row["upper"], abs=row["upper_step"])


def test_boundary_at_maturity():
    assert gm.solve(gm.Option("put", 100, 1), gm.Model(100, 0.02, 0.3, 0.05)).exercise_region(1) == pytest.approx(
        (0, 40)
    )
    assert gm.solve(gm.Option("call", 100, 1), gm.Model(100, 0.02, 0.3, 0.05)).boundary(1) == 100


def test_each_side_of_an_ex_date():
    put = gm.solve(gm.Option("put", 100, 1), MODEL)
    assert np.isnan(put.critical_spots).all()
    assert put.boundary(0.86) == pytest.approx(
        gm.solve(gm.Option("put", 100, 0.14), gm.Model(100, 0.045, 0.25)).boundary(0), abs=2e-3
    )

    # At the critical spot, the payoff equals a European on the spot after the last dividend.
    call = gm.solve(gm.Option("call", 100, 1), MODEL.replace(dividends=gm.Dividends(cash=[(0.1, 0.1), (0.9, 3)])))
    never, critical = call.critical_spots
    held = gm.price(gm.Option("call", 100, 0.1, "european"), gm.Model(critical - 3, 0.045, 0.25)).price
    assert held == pytest.approx(critical - 100, abs=1e-5)
    assert np.isnan([never, call.boundary(0.9)]).all()


@pytest.mark.parametrize("kind", ["put", "call"])
def test_any_spots_in_any_shape(kind):
    option = gm.Option(kind, 100, 1)
    spots = np.append([0, 1e6], np.random.default_rng(2).uniform(0.01, 300, 19_998)).reshape(100, 200)
    solution = pickle.loads(pickle.dumps(gm.solve(option, MODEL)))
    expected = gm.price(option, MODEL.replace(spot=spots[:, :2]), tol=1e-8, greeks=True)
    np.testing.assert_allclose(solution.price(spots)[:, :2], expected.price, atol=1e-5)
    for name, values in solution.greeks(spots).to_dict().items():
        np.testing.assert_allclose(values[:, :2], getattr(expected, name), atol=1e-3, err_msg=name)


def test_bad_input():
    solution = gm.solve(gm.Option("put", 100, 1), MODEL)
    for call, message in [
        (lambda: solution.boundary(1.5), "time must be"),
        (lambda: solution.price([1, -1]), "spot .* row 1"),
        (lambda: gm.solve(gm.Option("put", [1, 2], 1), MODEL), "one contract"),
    ]:
        with pytest.raises(gm.InputError, match=message):
            call()


@pytest.mark.parametrize("instruction_set", gm.instruction_sets())
def test_vega_survives_a_sample_on_the_boundary(instruction_set):
    option, model = one_row(draw("negative", 400, seed=77)[363])
    solution = gm.solve(option, model, settings=gm.Settings(instruction_set=instruction_set))
    assert solution.greeks().vega == pytest.approx(35.6667, rel=1e-4)  # the oracle's central difference


@pytest.mark.parametrize("instruction_set", gm.instruction_sets())
@pytest.mark.parametrize("family", ["negative", "hybrid", "listed", "limits"])
def test_a_solution_and_a_price_agree(family, instruction_set):
    settings = gm.Settings(instruction_set=instruction_set)
    for case in draw(family, 30, seed=78):
        option, model = one_row(case)
        kept = gm.solve(option, model, settings=settings).greeks()
        direct = gm.price(option, model, tol=1e-8, greeks=True, settings=settings)
        assert (kept.status, direct.status) == (gm.Status.OK, gm.Status.OK), case["id"]
        assert kept.price == pytest.approx(direct.price, abs=1e-6 * case["strike"]), case["id"]
        for name in ("delta", "vega", "rho", "yield_rho", "cash_rho"):
            assert getattr(kept, name) == pytest.approx(getattr(direct, name), rel=5e-3, abs=1e-2), (case["id"], name)
