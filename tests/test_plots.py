"""Plots draw the data that they are given."""

import csv
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

import gitamer as gm
from cases import QUARTERLY
from gitamer._cli import main

MODEL = gm.Model(100, 0.045, 0.25, dividends=QUARTERLY)
PUT = "boundary --kind put --spot 100 --strike 100 --maturity 0.25 --rate 0.01 --vol 0.6"


@pytest.fixture(autouse=True)
def _no_screen():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def test_solution_and_density():
    solution, density = gm.solve(gm.Option("put", 100, 1), MODEL), gm.density(MODEL, 1)
    times, edge = gm.plot.boundary(solution).axes[0].lines[1].get_data()
    assert (times[-1], edge[-1]) == (1, 100)
    spots, deltas = gm.plot.greeks(solution).axes[1].lines[0].get_data()
    np.testing.assert_array_equal(deltas, solution.greeks(spots).delta)
    spots, values = gm.plot.density(density).axes[0].lines[0].get_data()
    assert np.sum(values) * (spots[1] - spots[0]) == pytest.approx(1, abs=0.01)


def test_smile_and_surface():
    option = gm.Option("put", np.linspace(70, 105, 9), [[0.5], [1]])
    quotes = gm.price(option, MODEL).price
    np.testing.assert_allclose(
        gm.plot.smile(option, MODEL, quotes).axes[0].collections[1].get_offsets()[:, 1], 25, atol=0.01
    )
    drawn = gm.plot.surface(gm.local_vol(option, MODEL, quotes)).axes[0].collections[0].get_array()
    assert np.ma.median(drawn) == pytest.approx(25, abs=0.2)


def test_boundary_command(tmp_path, capsys):
    assert main([*PUT.split(), "-o", str(tmp_path / "put.png")]) == 0
    assert (tmp_path / "put.png").read_bytes().startswith(b"\x89PNG")
    assert main([*PUT.split(), "-o", "put.txt"]) == 2
    assert main(PUT.split()) == 0
    today = next(csv.DictReader(capsys.readouterr().out.splitlines()))
    assert float(today["boundary"]) == pytest.approx(47.6, abs=0.05)  # the oracle's, for the paper's Table 1


def test_only_numpy_is_needed_and_a_missing_extra_is_named():
    program = (
        "import sys; sys.modules.update(matplotlib=None, scipy=None); import gitamer as gm;"
        "gm.plot.density(gm.density(gm.Model(100, 0, 0.2), 1))"
    )
    assert (
        'pip install ".[plot]"'
        in subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr
    )


def test_results_print_as_tables():
    lines = str(gm.price(gm.Option("call", np.arange(50), 0), MODEL)).splitlines()
    assert [lines[0].split(), lines[6], lines[-1].split()] == [["row", "price", "status"], "...", ["49", "51", "OK"]]
