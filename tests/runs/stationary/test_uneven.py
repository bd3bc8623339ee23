"""Coupled sweeps with weights and rates by node, against their exact chains."""

import exact
import numpy as np
import pandas as pd
import pytest
from cases import quietly
from chains import Chain

import pyhypersis as hs
from pyhypersis import Contagion, Model, Transition
from pyhypersis._runs._stationary import _coupling

NODES = "dbeac"
EDGES = ["abc", "ab", "abcde", "cd", "bde", "ae", "be"]  # not by size, as the core has them
WEIGHTS = [3.0, 0.2, 0.5, 4.0, 0.1, 0.0, 1.0]
RECOVERY = pd.Series({"a": 4.0, "b": 0.3, "c": 1.0, "d": 2.0, "e": 0.0})
FRAILTY = pd.Series({"a": 3.0, "b": 0.2, "c": 1.0, "d": 0.0, "e": 0.6})
VALUES = [1.0, 0.0, 2.2, 0.4, 1.0]
WINDOW = {"t_relax": 0.5, "t_average": 1.5}
THETA = {1: 1, 2: 1, 4: 2}


def sis(beta, recovery=1.0, **options):
    return Model(Contagion("S", "I", beta=beta, theta=THETA, **options), Transition("I", "S", recovery))


FAMILIES = {
    "weights": lambda v: hs.SIS(v, THETA, weighted=True),
    "everything": lambda v: sis(v, RECOVERY * (2 - v / 2), weighted=True, susceptibility=FRAILTY),
    "one node's susceptibility": lambda v: sis(0.8, susceptibility={"a": v, "c": v}),
    "each node in its own way": lambda v: sis(
        0.3 + v / 4, (1 + RECOVERY) ** (1 - v / 2.2), weighted=True, susceptibility=FRAILTY * v + v**2
    ),
    "two contagions": lambda v: Model(
        Contagion("S", "I", rate=lambda size, count: v * count**2 / size, weighted=True),
        Contagion("S", "I", beta=0.3, susceptibility=FRAILTY),
        Transition("I", "S", RECOVERY),
    ),
}
GRAPH = Chain(NODES, EDGES, sis(1), weights=WEIGHTS).graph


def assert_follows(table, family, initial, runs):
    chains = [Chain(NODES, EDGES, family(value), weights=WEIGHTS) for value in table["value"]]
    start, counts = chains[0].start(initial), chains[0].count("I")
    averaged = np.array([exact.window_mean(chain.rates, start, **WINDOW) for chain in chains])
    mean = averaged @ counts
    exact.assert_close(table["mean"], table["sem"], mean / len(NODES))
    exact.assert_close(table["susceptibility"], table["susceptibility_sem"], averaged @ counts**2 / mean - mean)
    exact.assert_share(table["survival"], [1 - exact.evolve(chain.rates, start, [2.0])[0, 0] for chain in chains], runs)


@pytest.mark.parametrize("name", FAMILIES)
def test_every_level_follows_the_master_equation(name):
    table = hs.sweep(GRAPH, FAMILIES[name], VALUES, initial=[["b", "d"]], runs=4000, seed=1, **WINDOW)
    assert table.attrs["coupled"]
    assert_follows(table, FAMILIES[name], ["b", "d"], 4000)


def test_levels_that_take_several_runs_follow_it_too(monkeypatch):
    monkeypatch.setattr(_coupling, "MOST_LEVELS", 2)
    family = FAMILIES["each node in its own way"]
    table = hs.sweep(GRAPH, family, VALUES, initial=[["b", "d"]], runs=2000, seed=1, coupled=True, **WINDOW)
    assert_follows(table, family, ["b", "d"], 2000)


def test_every_level_of_large_hyperedges_follows_its_chain():
    edges, weights, groups = [range(18), range(6, 24)], [2.0, 0.3], [slice(0, 6), slice(6, 18), slice(18, 24)]

    def family(beta):
        frailty, recovery = (pd.Series(np.repeat(each, [6, 12, 6])) for each in ([0.2, 1, 3], [0.5, 2, 1]))
        contagion = Contagion("S", "I", beta=beta, theta=6, weighted=True, susceptibility=frailty)
        return Model(contagion, Transition("I", "S", recovery))

    chains = {beta: Chain(24, edges, family(beta), weights=weights, alike=groups) for beta in (0.3, 1.0)}
    table = hs.sweep(chains[1].graph, family, list(chains), runs=3000, seed=1, coupled=True, **WINDOW)
    means = [exact.window_mean(each.rates, each.start(), **WINDOW) @ each.prevalence for each in chains.values()]
    exact.assert_close(table["mean"], table["sem"], means)


@pytest.mark.parametrize(
    "family",
    [
        lambda v: sis(1, susceptibility={"a": v, "b": 1 - v}),
        lambda v: sis(v, susceptibility={"a": 1 / v**2}),
        lambda v: sis(v, RECOVERY + v * (RECOVERY.index == "b")),
        lambda v: sis(1, RECOVERY + v * (RECOVERY.index == "b") - v * (RECOVERY.index == "a")),
        lambda v: sis(v, weighted=v > 0.5),
        lambda v: hs.SIS.from_rate(lambda size, count: v * (count == 1), weighted=True),
        lambda v: Model(*sis(v).transitions, Contagion("I", "S", beta=0.2, weighted=True)),
        lambda v: Model(*sis(v).transitions, Transition("S", "I", FRAILTY)),
        lambda v: hs.SIRS(v, waning=1, weighted=True),
    ],
)
def test_models_without_an_order_run_separately(family):
    assert not hs.sweep(GRAPH, family, [0.2, 0.9], runs=64, seed=1, **WINDOW).attrs["coupled"]
    with pytest.raises(hs.HypersisError, match="needs ordered models"):
        hs.sweep(GRAPH, family, [0.2, 0.9], coupled=True, **WINDOW)


def test_a_weight_that_would_slow_the_shared_clock_runs_separately():
    graph = hs.Hypergraph([["a", "b"], ["c", "d"]], weights=[1, 1e9])
    assert not hs.sweep(graph, FAMILIES["weights"], [1, 2], initial=[["a"]], seed=1, **WINDOW).attrs["coupled"]


@pytest.mark.parametrize(("top", "n_initial", "coupled"), [(0.2, 1, False), (0.2, 500, True), (3, 1, True)])
def test_small_outbreaks_run_separately(top, n_initial, coupled):
    ring = hs.Hypergraph([(k, (k + 1) % 1000) for k in range(1000)], weights=[0.5, 1.5] * 500)
    table = hs.sweep(ring, FAMILIES["weights"], [0.1, top], n_initial=n_initial, runs=64, seed=1, **WINDOW)
    assert table.attrs["coupled"] == coupled


def test_a_run_ends_once_only_clocks_without_a_rate_could_act():
    # Node 0 never recovers, 1 cannot be infected, 2 is behind a weight of 0, and 3 recovers for good.
    graph = hs.Hypergraph([[0, 1], [0, 2], [0, 4], [1, 3]], weights=[1, 0, 1e-4, 1])

    def family(beta):
        return sis(beta, {0: 0, 1: 1, 2: 1, 3: 1e-4, 4: 0}, weighted=True, susceptibility={1: 0})

    table = hs.sweep(graph, family, [0, 1], initial=[[0, 3]], t_relax=1e15, t_average=1e15, coupled=True, seed=1)
    assert table["mean"].tolist() == [0.2, 0.4]


@pytest.mark.parametrize("edges", [[], [["a", "b"]]])
def test_nothing_need_have_a_rate(edges):
    graph = hs.Hypergraph(edges, nodes=["a", "b"], weights=[0.0] * len(edges))
    table = hs.sweep(graph, lambda v: sis(v, 0, weighted=True), [0, 1], initial=0.5, coupled=True, seed=1, **WINDOW)
    assert table["mean"].tolist() == [0.5, 0.5]


@pytest.mark.parametrize("family", [FAMILIES["everything"], hs.SIR])
def test_threads_and_pieces_have_no_effect(family):
    options = {"initial": 0.4, "runs": 150, "seed": 3, **WINDOW}
    one = hs.sweep(GRAPH, family, VALUES, jobs=1, **options)
    pd.testing.assert_frame_equal(one, hs.sweep(GRAPH, family, VALUES, jobs=3, **options), check_exact=True)


def test_the_pieces_of_a_checkpoint_have_no_effect(tmp_path):
    graph = quietly([(k, (7 * k + 1) % 3000) for k in range(3000)], 3000)
    options = {"n_initial": 3, "runs": 70, "seed": 3, **WINDOW}
    whole, cut = (hs.sweep(graph, hs.SIR, [1, 2], checkpoint=each, **options) for each in (None, tmp_path))
    pd.testing.assert_frame_equal(whole, cut, check_exact=True)
