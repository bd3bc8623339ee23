import pickle

import numpy as np
import pytest

import pyhypersis as hs

MESSY = [["a", "b", "a"], ["c"], [], ["b", "a"], ["a", "b", "d"], ["e", "e"]]


def test_cleaning_keeps_nodes_and_duplicates_and_warns_once():
    with pytest.warns(hs.HypersisWarning) as caught:
        graph = hs.Hypergraph(MESSY, nodes=["loner"])
    [warning] = caught
    assert warning.filename == __file__
    assert all(part in str(warning.message) for part in ("2 hyperedges with", "2 singleton", "1 empty", "1 duplicate"))
    assert graph.nodes.tolist() == ["loner", "a", "b", "c", "d", "e"]
    assert list(graph.edges()) == [("a", "b"), ("b", "a"), ("a", "b", "d")]
    assert graph.edge_ids.tolist() == [0, 3, 4]


def test_duplicates_are_dropped_on_request():
    rng = np.random.default_rng(1)
    edges = [rng.choice(9, rng.integers(2, 6), replace=False).tolist() for _ in range(5000)]
    with pytest.warns(hs.HypersisWarning, match="dropped"):
        graph = hs.Hypergraph(edges, duplicates="drop")
    assert list(map(frozenset, graph.edges())) == list(dict.fromkeys(map(frozenset, edges)))


@pytest.mark.parametrize(
    "labels", [[1, "1", 2.5], [(0, 1), (1, 0), (2, 2)], [2**70, 1, 2], [1, 2.5, 3], ["007", "7", ""]]
)
def test_labels_are_not_altered(labels):
    graph = pickle.loads(pickle.dumps(hs.Hypergraph([labels])))
    assert [(type(label), label) for label in next(graph.edges())] == [(type(label), label) for label in labels]
    result = hs.simulate(graph, hs.SIS(1), [0], initial=[labels[1]], record_states=True)
    assert result.infected["node"].tolist() == [labels[1]]


def test_degrees_and_summary():
    graph = hs.Hypergraph([["a", "b"], ["a", "c"], ["a", "c", "d", "b"]], nodes=["z"])
    assert graph.degrees().T.to_dict("list") == {
        "z": [0, 0],
        "a": [2, 1],
        "b": [1, 1],
        "c": [1, 1],
        "d": [0, 1],
    }
    assert graph.summary().to_dict("index") == {
        1: {"size": 2, "n_edges": 2, "mean_degree": 0.8, "max_degree": 2},
        3: {"size": 4, "n_edges": 1, "mean_degree": 0.8, "max_degree": 1},
    }


def test_a_hypergraph_may_be_empty():
    graph = hs.Hypergraph([])
    assert (graph.n_nodes, graph.n_edges, list(graph.edges())) == (0, 0, [])
    assert graph.summary().empty
    assert graph.degrees().empty


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["edges.txt"], "use read"),
        ([["ab", "cd"]], "hyperedge 0 must be a collection"),
        ([[1, 2]], "hyperedge 0 must be a collection"),
        ([[[[1], [2]]]], "hashable"),
        ([[[1, None]]], "missing"),
        ([np.array([[1, 2, np.nan]])], "missing"),
        ([[[1, 2]], 5], "nodes must be a collection"),
    ],
)
def test_bad_hyperedges_are_named(arguments, message):
    with pytest.raises(hs.HypersisError, match=message):
        hs.Hypergraph(*arguments)
