"""The Fast Gauss Transform against the direct sum."""

import math

import numpy as np
import pytest

import gitamer as gm

RNG = np.random.default_rng(3)
SOURCES, WEIGHTS, TARGETS = RNG.normal(size=1500), RNG.normal(size=1500), RNG.uniform(-5, 5, 1001)


def error(delta, sources=SOURCES, weights=WEIGHTS, targets=TARGETS, **options):
    direct = np.exp(-np.square(targets[:, None] - sources) / delta) @ weights
    return abs(gm.gauss_transform(sources, weights, targets, delta, **options) - direct).max() / abs(weights).sum()


@pytest.mark.parametrize("order", [1, 2, 4, 8, 12, 17, 22, 30, 40])
def test_each_order_is_within_cramers_bound(order):
    bound = 3 / math.sqrt(2**order * math.factorial(order))
    one_source = error(0.1, np.array([0.3]), np.array([1.0]), order=order)
    assert max(error(0.1, order=order), one_source) < bound + 2e-14
    assert order > 17 or one_source > 1e-5 * bound


@pytest.mark.parametrize("instruction_set", gm.instruction_sets())
@pytest.mark.parametrize("tol", [1e-2, 1e-6, 1e-12, 1e-14])
@pytest.mark.parametrize("delta", [1e-14, 1e-6, 1e-3, 1, 1e6])
def test_tolerance_is_delivered(delta, tol, instruction_set):
    assert error(delta, tol=tol, settings=gm.Settings(instruction_set=instruction_set)) < tol


def test_clusters_far_apart():
    offsets = 1e9 * RNG.integers(-2, 3, SOURCES.size)
    assert error(0.5, SOURCES + offsets, targets=TARGETS + offsets[: TARGETS.size]) < 1e-12


@pytest.mark.parametrize(("sources", "targets"), [(20_001, 300), (300, 20_001)])
@pytest.mark.parametrize("delta", [1e-4, 0.01, 1])
def test_many_points_on_one_side(sources, targets, delta):
    assert error(delta, RNG.normal(size=sources), RNG.normal(size=sources), RNG.uniform(-5, 5, targets)) < 1e-12


def test_a_million_points_sum_to_the_integral():
    grid = np.linspace(-50, 50, 1_000_001)
    sums = gm.gauss_transform(grid, np.full(grid.size, 1e-4), grid, 0.5)
    np.testing.assert_allclose(sums[abs(grid) < 40], math.sqrt(0.5 * math.pi), rtol=1e-10)


def test_shapes():
    assert gm.gauss_transform([0], [2], 1, 1) == pytest.approx(2 / math.e)
    assert gm.gauss_transform([], [], np.ones((2, 3)), 1, order=5).tolist() == [[0] * 3] * 2


@pytest.mark.parametrize(
    "change", [{"delta": 0}, {"order": 41}, {"weights": [1, 2]}, {"targets": [math.nan]}, {"tol": 0}]
)
def test_bad_input(change):
    with pytest.raises(gm.InputError, match=next(iter(change))):
        gm.gauss_transform(**{"sources": [0], "weights": [1], "targets": [0], "delta": 1} | change)
