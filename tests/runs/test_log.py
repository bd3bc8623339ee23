"""The memory that the log of infections takes, and what happens when there is too little."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pandas as pd
import psutil
import pytest

import pyhypersis as hs

MIB = 2**20
GRAPH = hs.generators.regular(2000, 6, 2, seed=1)


def logged(t_max, **options):
    """About 1,800 infections in each unit of time."""
    return hs.simulate(GRAPH, hs.SIS(2.0), [t_max], seed=1, record_infections=True, **options)


@pytest.fixture
def machine(monkeypatch):
    """Sets a limit on what Python and NumPy allocate from now on."""

    def limit(n_bytes):
        def memory():
            return SimpleNamespace(available=n_bytes - tracemalloc.get_traced_memory()[0])

        monkeypatch.setattr(psutil, "virtual_memory", memory)

    tracemalloc.start()
    yield limit
    tracemalloc.stop()


def peak():
    return tracemalloc.get_traced_memory()[1]


@pytest.mark.parametrize(("runs", "jobs"), [(1, 1), (2, 2), (40, 2)])
def test_a_log_takes_at_most_32_bytes_an_infection_and_its_table_70_more(machine, runs, jobs):
    result = logged(1200 / runs, runs=runs, jobs=jobs)
    running = peak()
    assert running <= 32 * len(result.infections)
    assert peak() <= running + 70 * len(result.infections)


@pytest.mark.parametrize(("t_max", "runs", "jobs"), [(10_000, 1, 1), (5000, 2, 2), (150, 64, 2)])
def test_a_log_that_would_not_fit_is_stopped_before_the_memory_is_full(machine, t_max, runs, jobs):
    machine(80 * MIB)
    with pytest.raises(MemoryError, match=r"log of infections does not fit in memory.*fewer runs, or less time"):
        logged(t_max, runs=runs, jobs=jobs)
    assert peak() < 80 * MIB
    assert len(logged(0).infections) == GRAPH.n_nodes


def test_a_log_is_stopped_on_an_executor_and_from_a_checkpoint(machine, tmp_path):
    logged(100, runs=8, checkpoint=tmp_path)
    machine(70 * MIB)
    with pytest.raises(MemoryError, match="log of infections does not fit"):
        logged(100, runs=8, checkpoint=tmp_path)
    with ThreadPoolExecutor(2) as executor, pytest.raises(MemoryError, match="log of infections does not fit"):
        logged(5000, runs=2, executor=executor)


def test_a_table_that_would_not_fit_is_refused_and_the_log_is_kept(machine):
    result = logged(800)
    machine(100 * MIB)
    with pytest.raises(MemoryError, match=r"table of [\d,]+ infections would take"):
        _ = result.infections
    machine(130 * MIB)
    assert result.infections["time"].is_monotonic_increasing
    assert peak() < 130 * MIB


def test_a_checkpoint_changes_nothing_in_the_table(tmp_path):
    graph = hs.Hypergraph([[0, 1, 2, 3], [0, 1], [1, 2, 3], [2, 3]])
    logs = [
        hs.simulate(graph, hs.SIS(3.0), [2], runs=3, seed=1, record_infections=True, checkpoint=folder).infections
        for folder in (None, tmp_path, tmp_path)
    ]
    assert logs[0]["edge"].nunique() == 4
    pd.testing.assert_frame_equal(logs[0], logs[1])
    pd.testing.assert_frame_equal(logs[0], logs[2])


def test_runs_beyond_a_byte_or_two_keep_their_numbers():
    result = hs.simulate([[1, 2]], hs.SIR(0), [0], n_initial=1, runs=70_000, seed=1, record_infections=True)
    pd.testing.assert_series_equal(result.infections["run"], pd.Series(np.arange(70_000), name="run"))


@pytest.mark.parametrize("runs", [1, 30])  # fewer infections than labels, and more
@pytest.mark.parametrize("label", [int, str, lambda k: (k, "x")])
def test_a_node_and_its_source_are_members_of_the_logged_hyperedge(label, runs):
    edges = [[label(k % 50) for k in range(first, first + 2 + first % 3)] for first in range(50)]
    graph = hs.Hypergraph(edges)
    log = hs.simulate(graph, hs.SIS(3.0), [0.5], n_initial=2, runs=runs, seed=1, record_infections=True).infections
    assert log["node"].dtype == graph.nodes.dtype
    assert log.loc[log["time"] == 0, ["edge", "transition", "source"]].to_numpy().tolist() == [[None] * 3] * 2 * runs
    assert all({row.node, row.source} <= set(edges[row.edge]) for row in log[log["time"] > 0].itertuples())


def test_hyperedges_keep_their_ids_when_there_are_very_many():
    sizes = np.random.default_rng(1).choice([2, 3, 7], 140_000)
    graph = hs.Hypergraph([range(k, k + size) for k, size in enumerate(sizes.tolist())])
    log = hs.simulate(graph, hs.SIR(1.0), [0], initial=0.1, seed=1, record_infections=True).infections.dropna()
    edges = log["edge"].to_numpy(int)
    assert len(log) > 50_000
    assert ((edges <= log["node"]) & (log["node"] < edges + sizes[edges])).all()
