"""The fixed clock and the roster of any model, where a small hypergraph cannot try them: in long windows, with hubs and
large hyperedges, and under `auto`'s changes."""

from functools import partial
from itertools import combinations, pairwise

import exact
import numpy as np
import pandas as pd
import pytest
from cases import quietly, random_edges
from chains import Chain

import pyhypersis as hs
from pyhypersis import Contagion, Model, Transition

ENGINES = ["uniformized", "roster", "auto"]
EDGES, WEIGHTS, COPIES = [(0, 1), (0, 2), (1, 2, 3), (0, 1, 2, 3, 4)], [3.0, 0.01, 1.0, 0.5], 400
SEIR = hs.SEIR({1: 2.0, 2: 3.0, 4: 4.0}, {1: 1, 2: 1, 4: 2}, incubation=3.0, weighted=True)


@pytest.mark.parametrize("algorithm", ENGINES)
def test_many_copies_of_a_small_hypergraph_follow_its_chain_and_so_does_their_log(algorithm):
    chain, runs, times = Chain(5, EDGES, SEIR, weights=WEIGHTS), 60, np.array([0.05, 0.3, 0.9, 2.0, 5.0])
    edges = [[5 * copy + node for node in edge] for copy in range(COPIES) for edge in EDGES]
    graph = hs.Hypergraph(edges, weights=WEIGHTS * COPIES)
    seeds = {"I": list(range(0, 5 * COPIES, 5))}
    result = hs.simulate(
        graph, SEIR, [1.5], initial=seeds, runs=runs, seed=1, algorithm=algorithm, record_infections=True
    )
    for name in "SEIR":
        chances = chain.distributions([1.5], {"I": [0]})
        exact.assert_mean(result.compartments[name], chances, chain.count(name) / 5, runs * COPIES)

    log = result.infections.dropna(subset="transition")
    logged = [(log["time"] <= time).sum() / (runs * COPIES) for time in times]
    exact.assert_mean(logged, chain.distributions(times, {"I": [0]}), 4 - chain.count("S"), runs * COPIES)
    assert (log["node"] // 5 == log["source"] // 5).all()
    assert (log["node"] // 5 == log["edge"] // 4).all()
    assert result.infections.groupby("run")["time"].is_monotonic_increasing.all()
    if algorithm == "auto":
        assert result.info["switches_to_clock"] + result.info["switches_to_list"] >= runs


STAGES = [f"E{k}" for k in range(7)]
ODD = {
    "more large hyperedges than a word holds": (
        Chain(6, [*combinations(range(6), 5), (0, 1)], hs.SIRS({1: 3, 4: 1.5}, {1: 1, 4: 2}, alpha=2, waning=3)),
        {"I": [0, 2]},
    ),
    "a large hyperedge that is active from the start": (
        Chain(6, [range(6), (0, 1)], Model(Contagion("S", "I", by="S", beta=1, theta=3), Transition("I", "S", 1))),
        {"I": [0]},
    ),
    "a list too fast to have spare slots": (
        Chain(5, [(0, 1), (0, 2), (1, 3), (3, 4)], hs.SEIR(4, alpha=1, incubation=500)),
        {"I": [0]},
    ),
    "more stages than lists": (
        Chain(
            3,
            [(0, 1), (0, 1, 2)],
            Model(
                Contagion("S", "E0", by="I", beta=2),
                *(Transition(a, b, 6 + 3 * k) for k, (a, b) in enumerate(pairwise([*STAGES, "I"]))),
                Transition("I", "S", 0.5),
            ),
        ),
        {"I": [0]},
    ),
    "too many sources for patterns": (
        Chain(
            4,
            [range(4), (0, 1)],
            Model(
                *(Contagion(a, b, by=["E0", "E2"], beta=1 + k) for k, (a, b) in enumerate(pairwise([*STAGES, "E0"])))
            ),
        ),
        {"E2": [0], "E4": [1], "E6": [2]},
    ),
}


@pytest.mark.parametrize("algorithm", ENGINES[:2])
@pytest.mark.parametrize("name", ODD)
def test_they_follow_the_chain_where_their_short_cuts_end(name, algorithm):
    (chain, initial), times, runs = ODD[name], [0.3, 1.2], 10_000
    result = hs.simulate(chain.graph, chain.model, times, initial=initial, runs=runs, seed=1, algorithm=algorithm)
    chances = chain.distributions(times, initial)
    for each in chain.compartments:
        exact.assert_mean(result.compartments[each], chances, chain.count(each) / chain.n_nodes, runs)


@pytest.mark.parametrize("algorithm", ENGINES)
def test_a_run_is_the_same_whatever_ran_before_it(algorithm):
    graph, model = quietly(random_edges(60, {2: 60, 3: 20, 6: 30, 20: 2}), 60), hs.SEIR(0.4, theta=1, incubation=2)
    run = partial(hs.simulate, graph, model, [0.5, 3], n_initial=3, runs=40, seed=1, algorithm=algorithm)
    assert run(jobs=1).runs.equals(run(jobs=2).runs)


N = 150
HUBS = [(0, node) for node in range(1, N, 2)] + [(1, node, node + 1) for node in range(2, N - 1, 4)]
RNG = np.random.default_rng(1)
UNEVEN = pd.Series(RNG.lognormal(0, 1, N) * (RNG.random(N) > 0.1))
SPREAD = {"beta": lambda order: 0.5 / order**0.5, "theta": lambda order: 1 + order // 4}
MODELS = {
    "SIRS": hs.SIRS(**SPREAD, waning=0.7),
    "weighted SIS": hs.SIS(**SPREAD, weighted=True),
    "by node": Model(
        Contagion("S", "I", susceptibility=UNEVEN, **SPREAD),
        Transition("I", "S", UNEVEN[::-1].set_axis(range(N)) + 0.3),
    ),
    "rumour": Model(Contagion("S", "I", **SPREAD), Contagion("I", "R", by=["I", "R"], beta=0.1)),
    "majority": Model(Contagion("S", "I", **SPREAD), Contagion("I", "S", **SPREAD)),
    "two diseases": Model(
        Contagion("S", "I", by=["I", "B"], **SPREAD),
        Contagion("J", "B", by=["I", "B"], beta=0.1),
        Contagion("S", "J", by=["J", "B"], weighted=True, **SPREAD),
        Contagion("I", "B", by=["J", "B"], **SPREAD),
        *(Transition(a, b, rate) for a, b, rate in [("I", "S", 1), ("J", "S", 2), ("B", "I", 1), ("B", "J", 0.5)]),
    ),
}


@pytest.mark.parametrize("sizes", [{2: 100}, {2: 60, 4: 20, 7: 4, 30: 2}, {3: 20, 6: 30, 8: 20, 12: 3, 90: 1}], ids=str)
@pytest.mark.parametrize("name", MODELS)
def test_they_agree_with_rate_classes_among_hubs_and_large_hyperedges(name, sizes):
    edges = sorted(
        {tuple(sorted(edge)) for edge in random_edges(N, sizes) + HUBS[: None if len(sizes) > 1 else N // 2]}
    )
    graph = hs.Hypergraph(edges, nodes=range(N), weights=10 ** np.random.default_rng(2).uniform(-3, 0.8, len(edges)))
    initial = {"B": 0.2} if name == "two diseases" else 0.2
    options = {"times": [0.4, 1.5], "runs": 300, "initial": initial}
    usual = hs.simulate(graph, MODELS[name], seed=0, algorithm="rate-classes", **options)
    for seed, algorithm in enumerate(ENGINES, 1):
        found = hs.simulate(graph, MODELS[name], seed=seed, algorithm=algorithm, **options)
        errors = np.hypot(found.compartments_sem, usual.compartments_sem)
        exact.assert_close(found.compartments.to_numpy(), errors.to_numpy(), usual.compartments.to_numpy())


def test_nodes_that_wait_cost_no_more_ticks_than_their_own():
    graph, model = quietly(random_edges(2000, {2: 10_000}), 2000), hs.SIRS(0.5, waning=0.02)
    info = hs.simulate(graph, model, [200], initial={"I": 0.02, "R": 0.7}, runs=5, seed=1).info
    assert info["real_events"] > 10_000
    assert info["phantom_events"] < 10 * info["real_events"]  # the fixed clock has about a hundred for each


def test_auto_falls_back_where_most_ticks_would_be_phantoms():
    graph = quietly(random_edges(2000, {2: 6000}), 2000)
    usual, idle = (hs.simulate(graph, hs.SIR(beta), [1], n_initial=5, runs=5, seed=1).info for beta in (0.4, 1e6))
    assert "rate-classes" not in usual["engine"]
    assert idle["phantom_events"] < 100 * idle["real_events"]  # either clock alone would have a million for each


def test_auto_falls_back_where_those_ticks_would_be_of_large_hyperedges():
    graph, model = quietly(random_edges(500, {2: 500, 6: 120}), 500), hs.SIR({1: 0.5, 5: 1000}, theta={1: 1, 5: 2})
    info = hs.simulate(graph, model, [3], n_initial=25, runs=2, seed=1).info
    assert info["phantom_events"] < 100 * info["real_events"]  # either clock alone has thousands for each


def test_nodes_that_only_count_towards_a_threshold_do_not_tick():
    model = Model(Contagion("S", "I", by="S", beta=1, theta=100), Transition("I", "R", 1), infected="I")
    result = hs.simulate([range(300)], model, [1], n_initial=30, seed=1, algorithm="roster")
    assert result.info["phantom_events"] < 10 * result.info["real_events"]


@pytest.mark.parametrize("algorithm", ENGINES[1:])
def test_a_stage_too_short_to_change_the_time_is_passed_at_once(algorithm):
    chain, times, runs = Chain(5, EDGES, hs.SIR(1.5, theta=1)), [0.3, 1.2], 2000
    model = hs.SEIR(1.5, theta=1, incubation=1e20)
    result = hs.simulate(chain.graph, model, times, initial={"I": [0]}, runs=runs, seed=1, algorithm=algorithm)
    exact.assert_mean(result.compartments["R"], chain.distributions(times, [0]), chain.count("R") / 5, runs)


def test_a_run_whose_count_hovers_at_a_threshold_leaves_no_trace():
    graph, crowding = hs.Hypergraph([range(400)]), Contagion("S", "I", by="S", beta=20, theta=200)
    model = Model(crowding, Transition("I", "S", 0.5), Transition("I", "R", 0.5), Transition("R", "S", 5), infected="I")

    def ticks(seed):
        return hs.simulate(graph, model, [0.5], initial=0.1, seed=seed, algorithm="roster").info["phantom_events"]

    assert [ticks(seed) for seed in range(40)] == [ticks(seed) for seed in reversed(range(40))][::-1]


def test_a_large_hyperedge_of_almost_no_weight_stops_ticking_once_it_is_idle():
    graph = hs.Hypergraph([range(6), range(1, 7)], weights=[1, 1e-12])
    model = hs.SEIR(1, theta=1, incubation=1e-4, weighted=True)
    info = hs.simulate(graph, model, [1e5], initial={"I": [1]}, runs=5, seed=1, algorithm="roster").info
    assert info["phantom_events"] < 100 * info["real_events"]


def test_auto_leaves_the_fixed_clock_for_what_follows_an_extinction():
    graph, model = quietly(random_edges(200, {2: 200}), 200), hs.SIRS(0.1, waning=1e-4)
    info = hs.simulate(graph, model, [1e4], seed=1).info
    assert info["clock_events"] > 0
    assert info["phantom_events"] < 1000 * info["real_events"]  # the fixed clock has ten thousand for each
