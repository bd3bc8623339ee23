import itertools

import numpy as np
import pytest
from cases import quietly, random_edges
from reference_values import by_order, cases, close, complex_of

import pyhypersis as hs
from pyhypersis.theory import MMCA, ConvergenceError, second_order


def model_of(given):
    return hs.DiscreteSIS(p_infect=by_order(given.betas), p_recover=given.mu)


@cases("mmca", "small_D3")
def test_a_small_complex(given, expected, tolerance):
    graph, start = complex_of(given.facets), dict(enumerate(given.p0))
    solver = MMCA.from_hypergraph(graph, model_of(given))
    assert graph.summary()["n_edges"].tolist() == expected["simplex_counts"]
    chances = solver.probabilities(start, [1, given.steps])
    assert chances.loc[1].tolist() == close(expected["p_after_1"], tolerance)
    assert chances.loc[given.steps].tolist() == close(expected["p_after_steps"], tolerance)
    assert solver.trajectory(start, [1])["prevalence"].item() == close(np.mean(expected["p_after_1"]), tolerance)
    assert solver.stationary_probabilities(start).tolist() == close(expected["p_limit"], tolerance)
    assert [solver.threshold(), solver.onset()] == close([expected["beta1_c"], expected["beta2_c"]], tolerance)
    assert (solver.growth_rate() + given.mu) / given.betas[0] == close(expected["Lambda"], tolerance)


@cases("mmca", "regular_ring_bistable")
def test_both_branches(given, expected, tolerance):
    graph = complex_of(given.facets)
    solver = MMCA(graph, model_of(given))
    assert graph.summary()["mean_degree"].tolist() == expected["k"]
    assert solver.stationary(given.p0_uniform)["prevalence"].tolist() == close(expected["mean_p_limit"], tolerance)
    assert [given.mu / solver.threshold(), solver.onset()] == close(
        [expected["Lambda"], expected["beta2_c"]], tolerance
    )
    assert solver.second_order().discontinuous


@cases("mmca", "second_order")
def test_the_second_order_expansion(given, expected, tolerance):
    found = second_order(by_order(given.k), model_of(given))
    assert [found.a, found.b] == close([expected["a"], expected["b"]], tolerance)
    assert found.fixed_points["prevalence"].tolist() == close([0, *expected["nonzero_roots"]], tolerance)
    assert found.fixed_points["stable"].tolist() == [True, False, True]


@pytest.mark.parametrize("theta", [1, 2, 3, 4, 5])
def test_any_threshold_agrees_with_a_sum_over_all_states(theta):
    p, model = np.array([0.9, 1e-9, 1.0, 0.0, 0.35]), hs.DiscreteSIS(p_infect=0.7, p_recover=0.1, theta=theta)
    states = np.array(list(itertools.product([0, 1], repeat=5)))
    chances = np.where(states, p, 1 - p).prod(1)
    reached = chances @ (states.sum(1, keepdims=True) - states >= theta)
    found = MMCA([range(5)], model).probabilities(dict(enumerate(p)), [1]).iloc[0]
    np.testing.assert_allclose(found, (1 - p) * 0.7 * reached + 0.9 * p, rtol=1e-12)


@pytest.mark.parametrize("theta", [1, 2, "all"])
def test_the_expansion_is_that_of_the_map(theta):
    model, p = hs.DiscreteSIS(p_infect={1: 0.1, 2: 0.2, 3: 0.15}, p_recover=1, theta=theta), 1e-5
    solver = MMCA(complex_of([[(k + j) % 9 for j in range(4)] for k in range(9)]), model)
    found = solver.second_order()
    infected = solver.trajectory(p, [1])["prevalence"].item() / (1 - p)
    assert (infected - found.a * p) / p**2 == pytest.approx(found.b, rel=1e-3)


def test_the_threshold_counts_groups_that_one_member_sets_off():
    graph = quietly(random_edges(200, {2: 400, 3: 50}), 200)

    def solver(link):
        return MMCA(graph, hs.DiscreteSIS(p_infect={1: link, 2: 0.02}, p_recover=0.2, theta="any"))

    threshold = solver(0).threshold()
    assert solver(0.97 * threshold).stationary(1.0)["prevalence"].item() == 0
    assert solver(1.03 * threshold).stationary(1e-3)["prevalence"].item() > 1e-3
    with pytest.raises(hs.HypersisError, match="threshold of 2"):
        solver(0).onset()


def test_failure_to_settle_is_reported():
    with pytest.raises(ConvergenceError, match="oscillates"):
        MMCA([[1, 2]], hs.DiscreteSIS(p_infect=1, p_recover=1)).stationary_probabilities([1])

    def solver(chance):
        return MMCA([[1, 2]], hs.DiscreteSIS(p_infect=chance, p_recover=0.5), max_steps=500)

    with pytest.warns(hs.HypersisWarning, match="did not converge at 1 of the values, first at 0.5"):
        assert hs.theory.curve(solver, [0.2, 0.5, 0.8])["value"].tolist() == [0.2, 0.8]
