"""Large simulations beside the reference values and the master equations, away from folds."""

import numpy as np
import pytest
from reference_values import cases, group_model, rewiring, weights

import pyhypersis as hs
from pyhypersis.theory import GAME, HyperdegreeMeanField


@cases("adaptive_process", "tiny_exact")
def test_the_reference_chain(given, expected, tolerance):
    graph = hs.Hypergraph(given.groups)
    options = {"initial": np.flatnonzero(given.x0), "runs": given.runs, "seed": 1, "rewiring": rewiring(given)}
    result = hs.simulate(graph, group_model(given), [given.t], **options)
    assert result.prevalence["mean"].item() == pytest.approx(
        expected["mean_prevalence"], abs=tolerance["abs_for_mean_prevalence"]
    )
    sizes = np.bincount(result._final_graphs.memberships.ravel()) / given.runs
    assert sizes.tolist() == pytest.approx(expected["mean_group_sizes"], abs=tolerance["abs"])


@cases("adaptive_process", "susceptible_rewiring", "infected_rewiring", "static")
def test_the_reference_simulations(given, expected, tolerance):
    graph = hs.generators.from_distributions(given.N, weights(given.g), weights(given.p), seed=1)
    result = hs.simulate(graph, group_model(given), given.times, initial=given.eps, rewiring=rewiring(given), seed=1)
    for name, values in expected.items():
        assert getattr(result, name)["mean"].tolist() == pytest.approx(values, abs=tolerance[f"abs_for_{name}"])


POISSON, MIXED = weights({"truncated_poisson": {"z": 4, "nmin": 2, "nmax": 8}}), {2: 0.3, 3: 0.4, 4: 0.3}


@pytest.mark.parametrize(
    ("sizes", "model", "scale", "moves"),
    [
        ({5: 1}, hs.SIS.threshold_linear(0.13, 1), 1, None),
        ({5: 1}, hs.SIS.threshold_linear(0.25, 2), 2, None),
        ({5: 1}, hs.SIS.threshold_linear(0.5, 3), 3, None),
        (MIXED, hs.SIS.power_law(0.35, 1.3, healing=lambda size, infected: 0.1 * infected), 1, None),
        (MIXED, hs.SIS.from_node_rates(lambda k, j: 0.05 + 0.4 * j**0.8, lambda k, j: 1 + 0.1 * (k - j)), 1, None),
        (POISSON, hs.SIS.threshold_linear(0.2, 1), 1, hs.Rewiring(1, 0.5, 1)),
        (POISSON, hs.SIS.threshold_linear(0.2, 1), 1, hs.Rewiring(0.5, 0.5, 1, 1)),
        (POISSON, hs.SIS.threshold_linear(0.35, 2), 2, hs.Rewiring(0.3, 0.3, 2, 0.4)),
    ],
)
def test_simulations_of_50000_nodes_agree_with_game(sizes, model, scale, moves):
    graph, times = hs.generators.from_distributions(50_000, {3: 1}, sizes, seed=1), [0.5, 2, 3.5]
    # A run scatters by up to 0.005, or 0.004 with rewiring, so the tolerance is at least 4.5 standard errors.
    result = hs.simulate(graph, model, times, initial=0.8, rewiring=moves, runs=4 if moves else 6, seed=1)
    solver = GAME.from_hypergraph(graph, model, scale, moves)
    np.testing.assert_allclose(result.prevalence["mean"], solver.trajectory(0.8, times)["prevalence"], atol=0.01)
    if moves:
        np.testing.assert_allclose(result.size_distribution, solver.size_distribution(0.8, times), atol=0.01)


def test_healing_triangles_follow_the_mode_healing_and_not_the_sign_flip():
    degrees = np.random.default_rng(1).choice([70, 100, 200], 5000, p=[0.5, 0.35, 0.15])
    graph = hs.generators.links_and_triangles(degrees, seed=1)
    model = hs.SIS({1: 0.05, 2: 0}, alpha=2, healing=lambda size, infected: 0.02 * (size == 3 and infected >= 2))
    simulated = hs.simulate(graph, model, [5], runs=16, seed=1).prevalence["mean"].item()  # to within about 0.002
    solvers = [
        HyperdegreeMeanField({70: 0.5, 100: 0.35, 200: 0.15}, {1: 0.05, 2: 0.02}, "any", 2, mode=mode)
        for mode in ("healing", "sign_flip")
    ]
    healed, flipped, same = (
        s.stationary(1)["prevalence"].item() for s in [*solvers, HyperdegreeMeanField.from_hypergraph(graph, model)]
    )
    assert (healed, same) == pytest.approx((simulated, simulated), abs=0.015)
    assert flipped < simulated - 0.2
