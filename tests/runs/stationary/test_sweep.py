from dataclasses import replace

import exact
import numpy as np
import pandas as pd
import pytest
from cases import SMALL, copies_of, quietly, random_edges
from chains import one_group

import pyhypersis as hs
from pyhypersis._runs._stationary import _job

VALUES = [1.0, 0.0, 2.2, 0.4, 1.0, 1.5]
WINDOW = {"t_relax": 0.5, "t_average": 1.5}


def scaled(case, value):
    """Each rate rises in its own way, and recovery slows."""
    beta = {order: rate * value ** (1 + order % 2) for order, rate in case.beta.items()}
    return replace(case, beta=beta, alpha=case.alpha * (1.5 - value / 3))


def sweep_of(case, family, values, **options):
    start = {name: [given] for name, given in case.start.items()}
    return hs.sweep(case.graph, lambda value: family(value).model, values, **start, **WINDOW, seed=1, **options)


def assert_follows(table, chains, runs, **initial):
    start, counts = chains[0].start(**initial), chains[0].count("I")
    averaged = np.array([exact.window_mean(chain.rates, start, **WINDOW) for chain in chains])
    mean = averaged @ counts
    exact.assert_close(table["mean"], table["sem"], mean / counts[-1])
    exact.assert_close(table["susceptibility"], table["susceptibility_sem"], averaged @ counts**2 / mean - mean)
    exact.assert_share(table["survival"], [1 - exact.evolve(chain.rates, start, [2.0])[0, 0] for chain in chains], runs)


@pytest.mark.parametrize(("name", "coupled"), [("nested", True), ("links", True), ("nested", False)])
def test_every_level_follows_the_master_equation(name, coupled):
    case, runs = SMALL[name], 8000 if coupled else 2000
    table = sweep_of(case, lambda value: scaled(case, value), VALUES, runs=runs, coupled=coupled)
    assert (table.attrs["coupled"], table["value"].tolist()) == (coupled, VALUES)
    chains = [scaled(case, value).chain for value in VALUES]
    assert_follows(table, chains, runs, **case.start)


@pytest.mark.parametrize("coupled", [True, False])
@pytest.mark.parametrize("name", SMALL)
def test_every_level_of_many_copies_follows_the_master_equation(name, coupled):
    # A copy costs far less than a run.
    case, start = SMALL[name], [0, 2, 3]
    graph, initial = copies_of(case, 40, start)
    options = {"initial": [initial], "runs": 200, "coupled": coupled, "seed": 1, **WINDOW}
    table = hs.sweep(graph, lambda value: scaled(case, value).model, VALUES, **options)
    chains = [scaled(case, value).chain for value in VALUES]
    means = [exact.window_mean(chain.rates, chain.start(start), **WINDOW) @ chain.prevalence for chain in chains]
    exact.assert_close(table["mean"], table["sem"], means)


@pytest.mark.parametrize(("size", "theta"), [(16, 6), (17, 7), (60, 22)])
def test_every_level_of_a_large_hyperedge_follows_its_chain(size, theta):
    values, runs = [0.3, 0.6, 0.9, 2.5], 6000
    options = {"n_initial": size // 2, "runs": runs, "seed": 1, **WINDOW}
    table = hs.sweep([range(size)], lambda beta: hs.SIS(beta, theta), values, **options)
    assert table.attrs["coupled"]
    chains = [one_group(size, hs.SIS(beta, theta)) for beta in values]
    assert_follows(table, chains, runs, n_initial=size // 2)


GRAPH = quietly(random_edges(80, {2: 80, 3: 30, 5: 8, 9: 4, 20: 3, 35: 2, 80: 1}), 80)


def test_coupled_and_separate_runs_agree_on_overlapping_large_hyperedges():
    options = {"t_relax": 2, "t_average": 3, "initial": (0.2, 1.0), "runs": 500}
    tables = [
        hs.sweep(GRAPH, lambda v: hs.SIS.linear(v, 0.05, 0.4), [0.1, 0.2, 0.4], coupled=bool(k), seed=k, **options)
        for k in (0, 1)
    ]
    exact.assert_same_mean(*tables)


def test_more_values_than_one_run_holds_come_back_in_order():
    values = np.linspace(3, 0.5, 300)
    table = hs.sweep([range(2000)], hs.SIS, values, t_relax=8, t_average=8, seed=1)
    assert table.attrs["coupled"]
    np.testing.assert_allclose(table["mean"], values / (1 + values), atol=0.02)


def test_the_rows_follow_the_conditions_and_the_values_as_given():
    table = hs.sweep([["a", "b"]], hs.SIS, [2, 1], initial=(1, ["b"], 0.0), t_relax=0, t_average=1, seed=1)
    assert list(table.columns[:4]) == ["initial", "value", "mean", "sem"]
    assert table["initial"].tolist() == [1.0, 1.0, ("b",), ("b",), 0.0, 0.0]
    assert table["value"].tolist() == [2, 1] * 3
    assert table["mean"].tolist()[4:] == [0, 0]


@pytest.mark.parametrize(
    ("model", "values"),
    [
        (lambda theta: hs.SIS(0.5, theta), ["any", "all"]),
        (lambda v: hs.SIS(lambda order: v if order == 1 else 1 - v), [0.2, 0.8]),
        (lambda v: hs.SIS(v, alpha=v), [1, 2]),
    ],
)
def test_models_without_an_order_run_separately(model, values):
    assert not hs.sweep(GRAPH, model, values, seed=1, **WINDOW).attrs["coupled"]
    with pytest.raises(hs.HypersisError, match="needs ordered models"):
        hs.sweep(GRAPH, model, values, coupled=True, **WINDOW)


def test_a_rate_that_would_slow_the_shared_clock_runs_separately():
    assert not hs.sweep(GRAPH, hs.SIS, [0.1, 1e9], seed=1, **WINDOW).attrs["coupled"]
    assert not hs.sweep(GRAPH, lambda a: hs.SIS(0.1, alpha=a), [1, 1e9], seed=1, **WINDOW).attrs["coupled"]


@pytest.mark.parametrize("options", [{}, {"coupled": False}, {"continuation": True}])
def test_threads_and_pauses_have_no_effect(options, monkeypatch):
    options = {"initial": (0.05, 1), "runs": 20, "seed": 3, **WINDOW, **options}
    one = hs.sweep(GRAPH, hs.SIS.linear, [0.01, 0.05], jobs=1, **options)
    monkeypatch.setattr(_job, "BUDGET", 1e4)
    pd.testing.assert_frame_equal(
        one, hs.sweep(GRAPH, hs.SIS.linear, [0.01, 0.05], jobs=3, **options), check_exact=True
    )


def test_a_quasistationary_sweep_follows_the_leading_eigenvectors():
    case, values = SMALL["links"], [0.3, 0.8, 2.0]
    table = hs.sweep(case.graph, hs.SIS, values, method="history", t_relax=500, t_average=2e4, seed=1)
    chains = [replace(case, beta={1: beta}).chain for beta in values]
    exact.assert_close(table["mean"], table["sem"], [exact.leading(c.rates, c.alive)[1] @ c.prevalence for c in chains])
    assert table["lifetime"].is_monotonic_increasing
    assert not table.attrs["coupled"]


def test_a_continuation_follows_the_chain_of_its_stages():
    case, runs = SMALL["links"], 3000
    table = sweep_of(case, lambda beta: replace(case, beta={1: beta}), [2.0, 0.5], runs=runs, continuation=True)
    assert (table["direction"].tolist(), table["value"].tolist()) == (["up"] * 2 + ["down"] * 2, [0.5, 2, 2, 0.5])
    start = case.chain.start(**case.start)
    state, means = start, []
    for beta in table["value"]:
        chain = replace(case, beta={1: beta}).chain
        means.append(exact.window_mean(chain.rates, state, **WINDOW) @ chain.prevalence)
        [state] = exact.evolve(chain.rates, state, [2.0])
        state = np.append(0, state[1:]) + state[0] * start
    exact.assert_close(table["mean"], table["sem"], means)


@pytest.mark.filterwarnings("ignore:the prevalence still drifts")
def test_a_continuation_does_not_stay_trapped_in_a_small_component():
    graph = quietly(random_edges(300, {2: 900}) + [(v, v + 1) for v in range(300, 900, 2)], 900)
    options = {"method": "history", "t_relax": 100, "t_average": 100, "initial": 0.2, "runs": 8, "seed": 1}
    table = hs.sweep(graph, hs.SIS, [0, 0.5], continuation=True, **options)
    assert table["mean"][1] > 0.15


def test_whole_numbers_are_labels_as_for_simulate_unless_that_is_ambiguous():
    assert hs.sweep(GRAPH, hs.SIS, [1], initial=[2, 3], **WINDOW)["initial"].tolist() == [(2, 3)]
    with pytest.raises(hs.HypersisError, match=r"Write \[\[1\]\] for labels, or \[1.0\]"):
        hs.sweep(GRAPH, hs.SIS, [1], initial=[1], **WINDOW)


def test_the_susceptibility_peaks_near_the_threshold_of_a_regular_graph():
    graph, values = hs.generators.regular(1000, 6, 2, seed=1), [0.1, 0.15, 0.21, 0.3, 0.4]
    table = hs.sweep(graph, hs.SIS, values, method="history", t_relax=1000, t_average=4000, seed=1)
    assert hs.susceptibility_peak(table)["value"].tolist() == [0.21]
    with pytest.warns(hs.HypersisWarning, match="an end of the sweep"):
        hs.susceptibility_peak(table.iloc[:2])
    with pytest.raises(hs.HypersisError, match="two branches"):
        hs.bistable_interval(table)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": hs.SIS(1)}, "function from a value"),
        ({"model": lambda value: value}, "at the value 1: model must be"),
        ({"model": lambda beta, theta: hs.SIS(beta, theta)}, r"model must be a function of \(value\)"),
        ({"values": [1, -1]}, "at the value -1: beta must not be negative"),
        ({"values": []}, "must not be empty"),
        ({"values": 3}, "must be a sequence"),
        ({"initial": "a"}, r"initial=\[\[label"),
        ({"initial": ["a", "z"]}, "unknown labels"),
        ({"initial": (1, 1.0)}, "repeat"),
        ({"initial": 0.5, "n_initial": 1}, "not both"),
        ({"coupled": True, "method": "history"}, "cannot go with"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(hs.HypersisError, match=message):
        hs.sweep([["a", "b"]], **{"model": hs.SIS, "values": [1], **WINDOW, **options})
