import numpy as np
import pytest
from hypothesis import given as for_all
from hypothesis import settings
from hypothesis import strategies as st
from reference_values import by_order, cases, close

import pyhypersis as hs
from pyhypersis.theory import MeanField


@cases("homogeneous_mean_field", "tristable_D4_printed", "tristable_D4", "bistable_D2", "two_endemic_D3")
def test_fixed_points_and_folds(given, expected, tolerance):
    solver = MeanField(by_order(given.lambdas))
    assert solver.fixed_points()["prevalence"].tolist() == close(expected["rho"], tolerance)
    assert solver.fixed_points()["stable"].tolist() == expected["stable"]
    if "fold_rho" in expected:
        assert solver.folds().iloc[0].tolist() == close([expected["fold_lambda1"], expected["fold_rho"]], tolerance)


@cases("homogeneous_mean_field", "trajectory_D2")
def test_trajectories(given, expected, tolerance):
    solver = MeanField(by_order(given.lambdas), alpha=given.mu)
    found = [solver.trajectory(start, [0, given.t])["prevalence"][given.t] for start in given.rho0]
    assert found == close(expected["rho"], tolerance)
    assert solver.stationary(given.rho0)["prevalence"].tolist() == pytest.approx([0, 0.52867962264])


@settings(deadline=None, derandomize=True, max_examples=60)
@for_all(st.lists(st.integers(0, 600).map(lambda k: k / 101), min_size=1, max_size=6))
def test_the_fixed_points_are_the_roots_of_the_polynomial(lambdas):
    polynomial = np.polynomial.Polynomial(np.diff([1, *lambdas, 0])).trim()
    roots = polynomial.roots()
    roots = np.sort(roots[(roots.imag == 0) & (roots.real > 1e-12) & (roots.real < 1)].real)
    points = MeanField(by_order(lambdas)).fixed_points()
    assert points["prevalence"].tolist() == pytest.approx([0, *roots], abs=1e-9)
    assert points["stable"].tolist()[1:] == (polynomial.deriv()(roots) < 0).tolist()


@pytest.mark.parametrize(
    ("lambdas", "points"),
    [
        ([1, 0.5], [(0, True)]),
        ([1, 1], [(0, True)]),
        ([1, 2], [(0, False), (0.5, True)]),
        ([0, 4], [(0, True), (0.5, False)]),
        ([0, 4 + 4e-10], [(0, True), (0.5 - 5e-6, False), (0.5 + 5e-6, True)]),
        ([1e15], [(0, False), (1, True)]),
    ],
)
def test_thresholds_and_folds_hit_exactly(lambdas, points):
    found = MeanField(by_order(lambdas)).fixed_points()
    assert found["prevalence"].tolist() == pytest.approx([rho for rho, _ in points], abs=1e-9)
    assert found["stable"].tolist() == [stable for _, stable in points]


@pytest.mark.parametrize("order", [1, 2, 4])
def test_every_state_of_a_branch_is_a_fixed_point_at_its_value(order):
    lambdas, theta = {1: 0.6, 2: 1.2, 4: 2.0}, {1: 1, 2: 2, 4: 3}
    branch = MeanField(lambdas, theta=theta).branch(order)
    assert set(branch["stable"]) == {True, False}
    for value, rho, stable in branch.iloc[7::131].itertuples(index=False):
        points = MeanField({**lambdas, order: value}, theta=theta).fixed_points()
        assert points[np.isclose(points["prevalence"], rho, atol=1e-8)]["stable"].tolist() == [stable]


def test_any_threshold_goes_through_the_binomial_tail():
    rho = MeanField({3: 4.0}, theta=2).fixed_points()["prevalence"].iloc[-1]
    assert rho == pytest.approx((1 - rho) * 4 * (3 * rho**2 * (1 - rho) + rho**3))


def test_the_hyperblob_jumps_where_its_threshold_lies():
    model = hs.SIS({1: 0.05, 99_999: 1.0}, {1: 1, 99_999: 30_000})
    points = MeanField.from_hypergraph(hs.generators.hyperstar(100_000), model).fixed_points()
    assert points["prevalence"].tolist() == pytest.approx([0, 0.3, 0.5125], abs=1e-3)


def test_rate_functions_healing_and_spontaneous_infection():
    # In one group of three, the rate is 0.3 + 2 rho, and the rate of recovery 1 + (1 + 2 rho).
    model = hs.SIS.from_rate(lambda size, infected: 0.3 + infected, healing=lambda size, infected: infected)
    [(rho, stable)] = MeanField.from_hypergraph([[1, 2, 3]], model).fixed_points().itertuples(index=False)
    assert stable
    assert (1 - rho) * (0.3 + 2 * rho) == pytest.approx(rho * (2 + 2 * rho))
