"""Objects of other libraries, made with the real ones."""

import subprocess
import sys

import hypergraphx
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xgi
from scipy import sparse

import pyhypersis as hs

EDGES = {"x": [10, 11, 100], "y": [11, 12]}
SETS = [{10, 11, 100}, {11, 12}]


def sets(graph):
    return [set(edge) for edge in graph.edges()]


def test_xgi_both_ways():
    theirs = xgi.Hypergraph(EDGES)
    theirs.add_node("loner")
    theirs.edges["y"]["weight"] = 3
    graph = hs.Hypergraph(theirs)
    assert (set(graph.nodes), sets(graph), graph.weights.to_dict()) == (set(theirs.nodes), SETS, {"x": 1, "y": 3})
    back = graph.to_xgi()
    assert (list(back.nodes), back.edges.members(dtype=dict)) == (list(theirs.nodes), theirs.edges.members(dtype=dict))
    assert back.edges["y"] == {"weight": 3}
    assert hs.simulate(theirs, hs.SIS(1), [0]).info["n_nodes"] == 5


def test_an_xgi_complex_brings_its_faces():
    graph = hs.Hypergraph(xgi.SimplicialComplex([[1, 2, 3]]))
    assert sorted(map(sorted, graph.edges())) == [[1, 2], [1, 2, 3], [1, 3], [2, 3]]


@pytest.fixture
def hypernetx():
    module = pytest.importorskip("hypernetx", reason="it needs pandas 2, and `make test` runs it apart")
    if int(pd.__version__.partition(".")[0]) > 2:
        pytest.skip("HyperNetX does not work with pandas 3")
    return module


def test_hypernetx(hypernetx):
    theirs = hypernetx.Hypergraph(EDGES)
    graph = hs.Hypergraph(theirs)
    assert (sets(graph), graph.edge_ids.tolist(), graph.weights) == (SETS, ["x", "y"], None)
    theirs.edges["y"].weight = 4
    assert hs.Hypergraph(theirs).weights.tolist() == [1, 4]


def test_the_bipartite_graph_of_hypernetx_is_not_read_as_the_dual(hypernetx):
    theirs = hypernetx.Hypergraph(EDGES)
    with pytest.raises(hs.HypersisError, match='bipartite="nodes"'):
        hs.Hypergraph(theirs.bipartite(), bipartite=True)
    assert sets(hs.Hypergraph(theirs.bipartite(), bipartite="nodes")) == SETS
    assert sets(hs.Hypergraph(theirs.bipartite(keep_data=True), bipartite=True)) == SETS
    assert hs.Hypergraph(xgi.to_bipartite_graph(xgi.Hypergraph(EDGES)), bipartite=True).n_nodes == 4
    with pytest.raises(hs.HypersisError, match="that it comes from"):
        hs.Hypergraph(theirs.incidences)


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
@pytest.mark.parametrize("data", [None, True, "weight"])
def test_the_edge_views_of_networkx_are_links(kind, data):
    theirs = kind([(5, 6, {"weight": 4}), (6, 7, {"weight": "2.5"}), (7, 8)])
    graph = hs.Hypergraph(theirs.edges(data=data) if data else theirs.edges)
    assert (list(graph.edges()), graph.weights.tolist()) == ([(5, 6), (6, 7), (7, 8)], [4, 2.5, 1])


def test_the_key_of_a_link_is_no_member():
    assert list(hs.Hypergraph(nx.MultiGraph([(5, 6)]).edges(keys=True)).edges()) == [(5, 6)]


def test_the_edge_views_of_xgi_are_hyperedges():
    theirs = xgi.Hypergraph(EDGES)
    theirs.edges["y"]["weight"] = 3
    assert sets(hs.Hypergraph(theirs.edges)) == SETS
    graph = hs.Hypergraph(theirs.edges.filterby("size", 2))
    assert (sets(graph), graph.weights.to_dict()) == ([{11, 12}], {"y": 3})


def test_hypergraphx():
    theirs = hypergraphx.Hypergraph([(10, 11, 100), (11, 12)], weighted=True, weights=[2, 5])
    theirs.add_node(7)
    graph = hs.Hypergraph(theirs)
    assert (graph.n_nodes, sets(graph), graph.weights.tolist()) == (5, SETS, [2, 5])


def test_networkx():
    theirs = nx.MultiGraph([((0, 0), (0, 1)), ((0, 0), (0, 1))])
    theirs.add_node((5, 5))
    with pytest.warns(hs.HypersisWarning, match="1 duplicate"):
        graph = hs.Hypergraph(theirs)
    assert (graph.n_nodes, list(graph.edges())) == (3, [((0, 0), (0, 1))] * 2)
    assert list(graph.to_xgi().nodes) == list(theirs.nodes)


def test_a_bipartite_graph_is_memberships_on_request_only():
    theirs = nx.complete_bipartite_graph(3, 1)
    assert hs.Hypergraph(theirs).n_edges == 3
    graph = hs.Hypergraph(theirs, bipartite=True)
    assert (list(graph.edges()), graph.edge_ids.tolist()) == ([(0, 1, 2)], [3])


@pytest.mark.parametrize(
    "theirs",
    [xgi.DiHypergraph([([1], [2])]), nx.DiGraph([(1, 2)]), hypergraphx.DirectedHypergraph([((1,), (2,))])],
    ids=["xgi", "networkx", "hypergraphx"],
)
def test_directed_objects_are_merged_on_request_only(theirs):
    with pytest.raises(hs.HypersisError, match='directed="merge"'):
        hs.Hypergraph(theirs)
    assert sets(hs.Hypergraph(theirs, directed="merge")) == [{1, 2}]


def test_pandas_both_ways():
    table = pd.DataFrame({"Node": [10, 11, 11, 100, 12], "Edge": [*"xyxxy"], "weight": [2, 3, 2, 2, 3]})
    graph = hs.Hypergraph(table)
    assert (sets(graph), graph.weights.to_dict()) == (SETS, {"x": 2, "y": 3})
    assert sorted(graph.to_pandas().to_numpy().tolist()) == sorted(
        table[["Edge", "Node", "weight"]].to_numpy().tolist()
    )
    assert hs.Hypergraph(table.assign(weight=range(5))).weights is None


def test_a_missing_weight_loses_no_other():
    table = pd.DataFrame({"node": [1, 2, 2, 3], "edge": [*"xxyy"], "Weight": [None, 2, 3, 3]})
    assert hs.Hypergraph(table).weights.to_dict() == {"x": 2, "y": 3}
    table["Weight"] = pd.array([None, None, 3, 3], dtype="Int64")
    with pytest.warns(hs.HypersisWarning, match="1 of 2 hyperedges, first for 'x'"):
        assert hs.Hypergraph(table).weights.to_dict() == {"x": 1, "y": 3}
    with pytest.warns(hs.HypersisWarning, match="2 of 2 hyperedges"):
        hs.Hypergraph(table.assign(Weight="1,5"))


def test_the_advice_for_a_table_of_links_keeps_weights_apart():
    table = pd.DataFrame({"u": [1, 2], "v": [2, 3], "weight": [7, 9]})
    with pytest.raises(hs.HypersisError, match=r"members and no others.*weights=table\[weight\]"):
        hs.Hypergraph(table)
    graph = hs.Hypergraph(table[["u", "v"]].to_numpy(), weights=table["weight"].to_numpy())
    assert (list(graph.edges()), graph.weights.tolist()) == ([(1, 2), (2, 3)], [7, 9])


@pytest.mark.parametrize("kind", [sparse.csr_matrix, sparse.coo_array, sparse.csc_array])
def test_scipy_both_ways(kind):
    dense = np.array([[1, 0], [1, 1], [0, 0], [1, 1]])
    graph = hs.Hypergraph(kind(dense), nodes=[*"abcd"])
    assert list(graph.edges()) == [("a", "b", "d"), ("b", "d")]
    np.testing.assert_array_equal(graph.to_scipy().toarray(), dense)


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        (pd.DataFrame({"a": [1], "b": [2]}), {}, "named 'node'"),
        (pd.DataFrame({"node": [1, None], "edge": [2, 2]}), {}, "empty in row"),
        (sparse.csr_array([[2], [1]]), {}, "zeros and ones, not 2"),
        (sparse.csr_array([[1], [1]]), {"nodes": [1, 1]}, "2 distinct labels"),
        (nx.adjacency_matrix(nx.cycle_graph(4)), {}, "adjacency"),
        (np.array([[1, 0], [1, 1], [0, 1]]), {}, "incidence matrix"),
        (nx.path_graph(3), {"bipartite": True}, "attribute bipartite"),
        (hypergraphx.TemporalHypergraph(), {}, "not one static hypergraph"),
        ([[1, 2]], {"weights": [1, 2]}, "one for each hyperedge"),
        (nx.DiGraph([(1, 2)]).edges, {}, 'directed="merge"'),
        (xgi.DiHypergraph([([1], [2])]).edges, {}, 'directed="merge"'),
        (nx.path_graph(3).degree, {}, "does not hold hyperedges"),
        (xgi.Hypergraph(EDGES).nodes, {}, "does not hold hyperedges"),
        (dict(nx.karate_club_graph().edges), {}, "not plainly its members"),
        ([{"members": [1, 2], "weight": 3}], {}, "not plainly its members"),
        ({"x": {"a": 1, "b": 1, "c": 0}}, {}, "not plainly its members"),
        ({"node": [1, 2, 3], "edge": [0, 0, 0]}, {}, "columns of a table"),
        (np.array([[1, 2, 1], [2, 3, 0.5]]), {}, "look like weights"),
        ([("a", "b", 0.5), ("b", "c", 2)], {}, "look like weights"),
        (list(nx.karate_club_graph().edges(data=True)), {}, "weights as weights="),
    ],
    ids=range(20),
)
def test_what_is_ambiguous_is_refused(given, options, message):
    with pytest.raises(hs.HypersisError, match=message):
        hs.Hypergraph(given, **options)


def test_sets_give_one_order_and_no_graph_library_is_imported():
    script = (
        "import sys, pyhypersis as hs; print(*hs.Hypergraph([set('dbeac')]).nodes, "
        "*{'xgi', 'networkx', 'hypernetx', 'hypergraphx'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "a b c d e\n"
