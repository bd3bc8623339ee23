import io
import signal
import subprocess
import sys
import textwrap

import matplotlib
import numpy as np
import pandas as pd
import pytest
from cases import ALGORITHMS, KERNELS, quietly, random_edges
from matplotlib.figure import Figure

import pyhypersis as hs
from pyhypersis._base import _progress
from pyhypersis._runs._series import _job

GRAPH = quietly(random_edges(120, {2: 150, 3: 40, 10: 3, 70: 1}), 120)
MODEL = hs.SIS(lambda order: 0.45 if order < 60 else 40.0, lambda order: 1 + order // 3 if order < 60 else 66)
LETTERS = hs.Hypergraph({"pair": ["a", "b"], "trio": ["b", "c", "d"]}, nodes=["loner"])


def assert_same(first, second):
    pd.testing.assert_frame_equal(first.runs, second.runs, check_exact=True)
    pd.testing.assert_series_equal(first.extinction_times, second.extinction_times, check_exact=True)
    assert first.info | {"source": None} == second.info | {"source": None}


@pytest.mark.parametrize("initial", [0.02, 0.9])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_number_of_threads_has_no_effect(algorithm, initial):
    options = {"t_max": 2, "runs": 5 if algorithm == "ga" else 100, "initial": initial, "seed": 7}
    one, many = (hs.simulate(GRAPH, MODEL, jobs=jobs, algorithm=algorithm, **options) for jobs in (1, 7))
    assert_same(one, many)


@pytest.mark.parametrize("algorithm", KERNELS)
def test_a_run_does_not_depend_on_those_before_it_or_on_pauses(algorithm, monkeypatch):
    options = {"times": [1, 30], "runs": 12, "initial": 0.5, "seed": 7, "algorithm": algorithm}
    together = hs.simulate(GRAPH, MODEL, jobs=1, **options)
    monkeypatch.setattr(_job, "BUDGET", 1.0)
    assert_same(hs.simulate(GRAPH, MODEL, jobs=12, **options), together)


def test_a_fresh_seed_is_reported_and_reproduces_the_result():
    first, second = (hs.simulate(GRAPH, MODEL, t_max=1, runs=3) for _ in range(2))
    assert not first.runs.equals(second.runs)
    assert_same(hs.simulate(GRAPH, MODEL, t_max=1, runs=3, seed=first.info["seed"]), first)


def test_the_statistics_are_those_of_the_runs():
    result = hs.simulate(GRAPH, MODEL, [0.5, 4], runs=30, n_initial=2, seed=1)
    runs = result.runs
    expected = {"mean": runs.mean(axis=1), "std": runs.std(axis=1), "sem": runs.sem(axis=1)}
    pd.testing.assert_frame_equal(result.prevalence, pd.DataFrame(expected).assign(survival=(runs > 0).mean(axis=1)))
    assert 0 < result.prevalence["survival"].iloc[-1] < 1


def test_grids():
    def times(**options):
        return hs.simulate(LETTERS, hs.SIS(1), **options).prevalence.index.tolist()

    assert times(t_max=1, n_times=11) == [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
    assert times(t_max=1000, n_times=5, grid="log") == pytest.approx([0.1, 1, 10, 100, 1000])
    assert times(times=range(2, 5)) == [2, 3, 4]


@pytest.mark.parametrize(
    ("initial", "count"),
    [(None, 5), (1, 5), (1.0, 5), (0, 0), (1e-9, 1), (0.49, 2), (0.5, 3), ([], 0), (["a", "a"], 1)],
)
def test_the_initial_count(initial, count):
    result = hs.simulate(LETTERS, hs.SIS(1), [0], initial=initial)
    assert result.prevalence["mean"].item() == count / 5
    assert (result.extinction_times == 0).item() == (count == 0)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_recorded_states_carry_labels_and_agree_with_the_counts(algorithm):
    options = {"runs": 20, "seed": 1, "initial": ["b"], "algorithm": algorithm}
    result = hs.simulate(LETTERS, hs.SIS(2, "all"), [0, 1, 2], record_states=True, **options)
    assert_same(result, hs.simulate(LETTERS, hs.SIS(2, "all"), [0, 1, 2], **options))
    expected = []
    for (run, time), rows in result.infected.groupby(["run", "time"]):
        assert len(rows) / 5 == result.runs.loc[time, run]
        for edge, members in zip(LETTERS.edge_ids, LETTERS.edges(), strict=True):
            if (count := len(set(rows["node"]) & set(members))) >= len(members) - 1:
                expected.append((run, time, edge, members, count))
    assert list(result.active_edges.itertuples(index=False, name=None)) == expected
    assert len(result.infected) == round(result.runs.to_numpy().sum() * 5)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_hypergraph_with_no_hyperedge_decays(algorithm):
    result = hs.simulate(hs.Hypergraph([], ["alone"]), hs.SIS(1), [0, 99], algorithm=algorithm, record_states=True)
    assert result.prevalence["mean"].tolist() == [1, 0]
    assert result.active_edges.empty


def test_a_path_stands_in_for_a_hypergraph(tmp_path):
    (tmp_path / "g.txt").write_text("a b\nb c d\n")
    options = {"model": hs.SIS(1), "t_max": 2, "seed": 1}
    assert_same(hs.simulate(tmp_path / "g.txt", **options), hs.simulate([list("ab"), list("bcd")], **options))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": [0, 2, 1]}, "1.0 follows 2.0"),
        ({"times": [1, 1]}, "strictly increasing"),
        ({"times": [-1, 1]}, "not negative"),
        ({"times": [0, np.nan]}, "finite"),
        ({"times": []}, "one or more"),
        ({"times": 5}, "use t_max"),
        ({"times": ["soon"]}, "numbers"),
        ({"times": None}, "either times or t_max"),
        ({"t_max": 3}, "not both"),
        ({"times": None, "t_max": np.inf}, "t_max must be finite"),
        ({"grid": "log"}, "go with t_max"),
        ({"runs": 0}, "runs must be at least 1"),
        ({"runs": 2.5}, "whole number"),
        ({"runs": 10**13}, "GiB of memory"),
        ({"initial": 3}, "n_initial=3"),
        ({"initial": -0.1}, "negative"),
        ({"initial": "a"}, r"such as \['a'\]"),
        ({"initial": ["a", "z"]}, "unknown labels: 'z'"),
        ({"initial": [["a"]]}, "labels"),
        ({"initial": [True, False]}, "mask"),
        ({"n_initial": 6}, "at most 5"),
        ({"n_initial": 1, "initial": 0.5}, "not both"),
        ({"seed": -1}, "seed"),
        ({"jobs": 0}, "jobs"),
        ({"algorithm": "fast"}, "'hb-oga'"),
        ({"model": 0.5}, "SIS"),
        ({"model": hs.SIS({1: 0.1})}, "no value for order 2"),
        ({"graph": []}, "no nodes"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(hs.HypersisError, match=message) as caught:
        hs.simulate(**{"graph": LETTERS, "model": hs.SIS(1), "times": [0, 1], **options})
    assert isinstance(caught.value, ValueError)


def test_states_that_were_not_recorded_are_refused():
    with pytest.raises(hs.HypersisError, match="record_states=True"):
        _ = hs.simulate(LETTERS, hs.SIS(1), [0]).infected


@pytest.mark.parametrize("terminal", [True, False])
def test_a_bar_appears_on_long_work_in_a_terminal_only(terminal, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    hs.simulate(GRAPH, MODEL, t_max=1)
    assert ("%|" in stream.getvalue()) == terminal


@pytest.mark.parametrize("algorithm", ["uniformized", "nb-oga", "ga"])
def test_ctrl_c_ends_a_simulation_that_would_run_for_years(algorithm):
    script = f"""
        import signal, pyhypersis as hs
        signal.signal(signal.SIGINT, signal.default_int_handler)
        hs.simulate([range(200)], hs.SIS(5), [1e12], runs=4, algorithm="{algorithm}", progress=True)
    """
    child = subprocess.Popen([sys.executable, "-c", textwrap.dedent(script)], stderr=subprocess.PIPE)
    try:
        while child.stderr.read(1) not in (b"%", b""):
            pass
        child.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in child.communicate(timeout=60)[1]
    finally:
        child.kill()


def test_the_plot_shows_the_mean_on_the_given_axes():
    matplotlib.use("agg")
    result = hs.simulate(GRAPH, MODEL, t_max=10, grid="log", runs=5, seed=1)
    ax = Figure().subplots()
    assert result.plot(ax, show_runs=2, label="model") is ax
    assert len(ax.lines) == 3
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), result.prevalence["mean"])
    assert (ax.get_xscale(), ax.lines[0].get_label()) == ("log", "model")
    assert hs.simulate(GRAPH, MODEL, t_max=1).plot().get_xscale() == "linear"
