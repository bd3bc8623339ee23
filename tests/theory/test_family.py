"""What the solvers share, and each beside the simulator where it ought to be accurate."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import pyhypersis as hs
from pyhypersis.theory import GAME, MMCA, HyperdegreeMeanField, MeanField

CONTINUOUS = [MeanField, HyperdegreeMeanField, GAME]
TIMES = [0.5, 2, 8]


def assert_near_simulation(solver, graph, model, initial, within, **options):
    # A run scatters by about 1 / sqrt(N). So 4.5 standard errors are 0.007, and the rest is for the theory's own error.
    runs = 400_000 // graph.n_nodes
    simulated = hs.simulate(graph, model, TIMES, initial=initial, runs=runs, seed=1).prevalence["mean"]
    predicted = solver.from_hypergraph(graph, model, **options).trajectory(initial, TIMES)["prevalence"]
    assert 0.1 < simulated.iloc[-1] < 0.9
    np.testing.assert_allclose(predicted, simulated, atol=within)


def test_the_mean_field_fits_a_dense_regular_hypergraph():
    graph = hs.generators.degrees_by_order(4000, {1: 100, 2: 60, 4: 40}, seed=1)
    assert_near_simulation(MeanField, graph, hs.SIS({1: 0.01, 2: 0.02, 4: 0.02}, {1: 1, 2: 2, 4: 2}), 0.3, 0.015)


@pytest.mark.parametrize("correlated", [True, False])
@pytest.mark.parametrize(("theta", "rate"), [("all", 0.03), ("any", 0.005)])
def test_the_hyperdegree_mean_field_fits_high_degrees(correlated, theta, rate):
    degrees = np.random.default_rng(1).choice([50, 80, 250], 5000, p=[0.5, 0.35, 0.15])
    graph = hs.generators.links_and_triangles(degrees, correlated=correlated, seed=1)
    assert_near_simulation(HyperdegreeMeanField, graph, hs.SIS({1: 0.012, 2: rate}, theta), 0.3, 0.015)


@pytest.mark.parametrize(("theta", "beta"), [(1, 0.2), (2, 0.65), (3, 1.6)])
def test_game_fits_a_sparse_hypergraph(theta, beta):
    assert_near_simulation(GAME, hs.generators.regular(50_000, 3, 5, seed=1), hs.SIS(beta, theta), 0.8, 0.01)


@pytest.mark.parametrize("solver", CONTINUOUS)
def test_a_line_goes_over_a_sweep_in_one_call(solver):
    graph, values = hs.generators.degrees_by_order(3000, {1: 20, 2: 12}, seed=1), np.linspace(0.01, 0.08, 8)

    def model(rate):
        return hs.SIS({1: rate, 2: 0.2}, "all")

    table = hs.sweep(graph, model, values, t_relax=10, t_average=10, seed=1)
    ax = hs.plot.phase_diagram(table, Figure().subplots(), xlabel="rate")
    assert solver.plot_curve(graph, model, values, ax) is ax
    upper = max(ax.lines[1:], key=lambda line: max(line.get_ydata()))
    assert (upper.get_linestyle(), ax.get_xlabel()) == ("-", "rate")
    assert upper.get_ydata()[-1] == pytest.approx(table["mean"].iloc[-1], abs=0.04)
    assert [text.get_text() for text in ax.get_legend().texts] == [solver.__name__]


def test_a_curve_keeps_its_branches_apart():
    table = hs.theory.curve(lambda value: MeanField({1: value, 2: 2.5}), np.linspace(0.51, 1.21, 15))
    assert table.groupby("branch")["stable"].agg(["nunique", "first"]).to_numpy().tolist() == [
        [1, True],
        [1, False],
        [1, True],
    ]
    assert table.groupby("branch")["prevalence"].diff().abs().max() < 0.1


@pytest.mark.parametrize("solver", CONTINUOUS)
def test_a_healthy_start_stays_so_and_growth_is_as_the_trajectory_shows(solver):
    built = solver.from_hypergraph("data/example.txt", hs.SIS(0.03))
    assert built.trajectory(0, [0, 1])["prevalence"].tolist() == [0, 0]
    assert built.stationary(0)["prevalence"].item() == 0
    early, late = built.trajectory(1e-6, [10, 11])["prevalence"]
    assert built.growth_rate() == pytest.approx(np.log(late / early), abs=0.01)


STEPS = hs.DiscreteSIS(p_infect=0.1, p_recover=0.1)
NODES = hs.SIS.from_node_rates(lambda degree, infected: infected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        *((lambda s=solver: s.from_hypergraph([[1, 2]], STEPS), "Its theory is MMCA") for solver in CONTINUOUS),
        (lambda: MMCA([[1, 2]], hs.SIS(0.1)), "probabilities per step"),
        (lambda: MMCA([[1, 2]], STEPS).trajectory(0.1, [0.5]), "whole numbers of steps"),
        (lambda: MMCA([[1, 2]], STEPS).trajectory({3: 0.5}, [1]), "unknown labels"),
        (lambda: MMCA([[1, 2, 3]], STEPS).threshold(), "no links"),
        (lambda: MMCA([[1, 2], [3, 4]], STEPS).onset(), "several parts"),
        (lambda: MeanField.from_hypergraph([[1, 2]], NODES), "GAME can"),
        (lambda: GAME.from_hypergraph([[1, 2]], hs.SIS(1, weighted=True)), "weighted"),
        (lambda: MeanField({}), "one or more orders"),
        (lambda: MeanField({1: -1}), "must not be negative"),
        (lambda: MeanField({1: 1}).trajectory(1.5, [1]), "at most 1"),
        (lambda: HyperdegreeMeanField({}, {1: 1}), "degrees is empty"),
        (lambda: HyperdegreeMeanField({3: 1, 4: -1}, {1: 1}), "must not be negative"),
        (lambda: HyperdegreeMeanField({3: 1, 4: 1}, {1: 1, 2: 1}).onset("quartic"), "uncorrelated"),
        (lambda: HyperdegreeMeanField({3: 1}, {1: 1, 2: 1}, theta=2).threshold(), "links that transmit"),
        (lambda: HyperdegreeMeanField({3: 1}, {1: 1e14, 2: 1}).fixed_points(), "too near saturation"),
        (lambda: GAME({5: 0}, {3: 1}, hs.SIS(1)), "sizes is empty"),
        (lambda: GAME({5: 1}, {3: -1}, hs.SIS(1)), "must not be negative"),
        (lambda: GAME({5: 1}, {3: 1}, hs.SIS(1), 2, hs.Rewiring(1)), "that of the rewiring"),
        (lambda: GAME({5: 1}, {3: 1}, hs.SIS(1), rewiring=hs.Rewiring(1, max_size=4)), "at least 5"),
        (lambda: GAME({5: 1}, {3: 1}, hs.SIS.from_rate(lambda n, i: 1)).growth_rate(), "no healthy state"),
        (lambda: hs.theory.invasion_threshold(lambda x: MeanField({1: x}), 2, 3), "grows at both"),
    ],
)
def test_what_a_theory_cannot_describe_is_refused_with_the_reason(call, message):
    with pytest.raises(hs.HypersisError, match=message):
        call()
