"""Each method against its own exact chain, and the honesty of the errors."""

import itertools
from dataclasses import replace
from functools import cache

import exact
import numpy as np
import pytest
from cases import KERNELS, SMALL, quietly, random_edges

import pyhypersis as hs
from pyhypersis._runs._stationary import _job

METHODS = ["history", "reactivation", "reflecting"]
# Near their thresholds, where the methods differ, and with no node that cannot infect on its own.
CASES = {
    "nested": replace(SMALL["nested"], alpha=2.0),
    "large": replace(SMALL["large"], alpha=2.0, theta={**SMALL["large"].theta, 5: 1}),
}


@cache
def exact_state(chain, method):
    """The stationary distribution, and the mean time between extinctions."""
    chances = exact.stationary(chain, method)
    return chances, 1 / (chances @ chain.rates @ ~chain.alive)


@pytest.mark.filterwarnings("ignore:the prevalence still drifts")
@pytest.mark.parametrize(
    ("method", "name", "algorithm"),
    [
        # The lists share their way of restarting, so they take turns at the simpler methods.
        *itertools.product(["history"], ["nested"], KERNELS),
        *itertools.product(
            ["reactivation"], ["nested"], ["uniformized", "roster", "hb-oga", "nb-ioga", "rate-classes", "timed"]
        ),
        *itertools.product(
            ["reflecting"], ["nested"], ["uniformized", "roster", "outward", "nb-oga", "rate-classes", "timed"]
        ),
        *zip(METHODS, ["large"] * 3, ["uniformized", "roster", "auto"], strict=True),
        *zip(METHODS, ["large"] * 3, ["roster", "auto", "uniformized"], strict=True),
        *itertools.product(METHODS, ["large"], ["timed"]),
    ],
)
def test_every_value_follows_the_exact_chain(method, name, algorithm):
    case = CASES[name]
    options = {"t_relax": 500, "t_average": 8000, "method": method, "activity": True, "algorithm": algorithm}
    results = [hs.quasistationary(case.graph, case.model, seed=seed, **options) for seed in range(24)]
    chances, lifetime = exact_state(case.chain, method)
    n, counts = case.n_nodes, case.chain.count("I")
    mean = chances @ counts
    expected = {
        "mean": mean / n,
        "susceptibility": chances @ counts**2 / mean - mean,
        "lifetime": lifetime,
        "distribution": np.bincount(counts, chances)[1:],
        "activity": chances @ case.chain.infected,
    }
    for quantity, value in expected.items():
        found = np.array([getattr(result, quantity) for result in results])
        exact.assert_close(found.mean(0), found.std(0, ddof=1) / np.sqrt(len(found)), value)


def test_the_methods_differ_by_far_more_than_the_tolerance():
    chain = CASES["large"].chain
    activities = [exact_state(chain, method)[0] @ chain.infected for method in METHODS]
    assert all(np.abs(activities[k] - activities[k - 1]).max() > 0.01 for k in range(3))


GRAPH = quietly(random_edges(3000, {2: 9000, 3: 1000, 12: 10}), 3000)


def test_a_window_that_drifts_gets_a_warning_and_a_settled_one_none():
    with pytest.warns(hs.HypersisWarning, match="still drifts"):
        assert hs.quasistationary(GRAPH, hs.SIS(0.2), t_relax=0, t_average=10, seed=1).drifting
    assert not hs.quasistationary(GRAPH, hs.SIS(0.2), t_relax=30, t_average=300, seed=1).drifting


CLIQUE = list(itertools.combinations(range(6), 2))


def test_runs_that_are_stuck_in_unlike_states_get_a_warning():
    graph = hs.Hypergraph(CLIQUE, nodes=range(12))
    with pytest.warns(hs.HypersisWarning, match="unlike states"):
        hs.quasistationary(
            graph, hs.SIS(1), t_relax=10, t_average=100, method="reflecting", n_initial=1, runs=8, seed=1
        )


@pytest.mark.parametrize("method", METHODS)
def test_threads_and_pauses_have_no_effect(method, monkeypatch):
    case = CASES["large"]
    options = {
        "t_relax": 50,
        "t_average": 500,
        "method": method,
        "runs": 5 if method == "history" else 70,
        "activity": True,
        "seed": 1,
    }
    one = hs.quasistationary(case.graph, case.model, jobs=1, **options)
    monkeypatch.setattr(_job, "BUDGET", 2e4)
    many = hs.quasistationary(case.graph, case.model, jobs=5, **options)
    assert one.summary().equals(many.summary())
    assert one.activity.equals(many.activity)
    assert one.distribution.equals(many.distribution)


def test_activity_is_by_label_and_the_parts_agree():
    graph = hs.Hypergraph([["hub", leaf] for leaf in "abcde"], nodes=["loner"])
    state = hs.quasistationary(graph, hs.SIS(1.5), t_relax=100, t_average=2000, activity=True, seed=1)
    assert (state.activity.idxmax(), state.activity["loner"]) == ("hub", 0)
    assert state.activity.mean() == pytest.approx(state.mean)
    assert state.distribution @ state.distribution.index.to_numpy() / 7 == pytest.approx(state.mean)
    assert state.info["model"] == {"beta": {1: 1.5}, "theta": {1: 1}, "alpha": 1.0}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"t_average": 0}, "t_average must be above 0"),
        ({"t_relax": -1}, "t_relax must not be negative"),
        ({"t_relax": 1e20}, "a billionth"),
        ({"method": None}, "method must be one of"),
        ({"initial": 0}, "at least one infected"),
        ({"algorithm": "ga"}, "reference"),
        ({"n_states": 0}, "n_states must be at least 1"),
        ({"executor": 4}, "executor must be"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(hs.HypersisError, match=message):
        hs.quasistationary([[1, 2]], hs.SIS(1), **{"t_relax": 1, "t_average": 1, **options})
