"""Attributes from the libraries' objects, through preparation, and as rates and seeds."""

import pickle

import hypergraphx
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xgi

import pyhypersis as hs

NODES = {1: {"class": "3A", "rate": 0.5, "tags": ["x"]}, 2: {"class": "3B", "age": 9}, 9: {"class": "3A"}}


def cells(table):
    return {key: row for key in table.index if (row := {n: c[key] for n, c in table.items() if c.notna()[key]})}


def school():
    theirs = xgi.Hypergraph({"p": [1, 2, 3], "q": [3, 4], "r": [5, 6]})
    theirs.add_node(9)
    theirs.set_node_attributes(pickle.loads(pickle.dumps(NODES)))
    theirs.set_edge_attributes({"p": {"room": 7}, "r": {"room": 8}})
    return theirs


def test_no_attributes_are_no_columns():
    graph = hs.Hypergraph({"p": ["a", "b"]})
    pd.testing.assert_index_equal(graph.node_attributes.index, graph.nodes)
    pd.testing.assert_index_equal(graph.edge_attributes.index, graph.edge_ids)
    assert (graph.node_attributes.shape, graph.edge_attributes.shape) == ((2, 0), (1, 0))


def test_xgi_both_ways():
    graph = pickle.loads(pickle.dumps(hs.Hypergraph(school(), nodes=[9, 77])))
    assert (cells(graph.node_attributes), cells(graph.edge_attributes)) == (NODES, {"p": {"room": 7}, "r": {"room": 8}})
    back = graph.to_xgi()
    assert {node: back.nodes[node] for node in back.nodes if back.nodes[node]} == NODES
    assert (repr(back.edges["p"]), back.edges["q"]) == ("{'room': 7}", {})


def test_neither_the_object_nor_the_table_can_change_the_hypergraph():
    graph = hs.Hypergraph(theirs := school())
    theirs.nodes[1]["tags"].append("y")
    theirs.nodes[2]["age"] = 10
    table = graph.node_attributes
    table.loc[1, "tags"].append("z")
    table.loc[1, "rate"] = 3
    graph.to_xgi().nodes[1]["tags"].append("w")
    assert cells(graph.node_attributes) == NODES


def test_they_survive_cleaning_and_preparation():
    theirs = xgi.Hypergraph({"lone": [7], "r": [5, 6], "p": [1, 2, 3, 4], "q": [3, 4], "again": [4, 3]})
    theirs.set_edge_attributes({edge: {"name": edge} for edge in theirs.edges})
    theirs.set_node_attributes({node: {"twice": 2 * node} for node in theirs.nodes})
    with pytest.warns(hs.HypersisWarning):
        graph, merged = hs.Hypergraph(theirs), hs.Hypergraph(theirs, duplicates="merge")
    for each in (
        graph,
        merged,
        graph.restrict_orders([1]),
        graph.drop_duplicates(),
        graph.simplicial_closure(max_order=2),
        graph.largest_component().simplicial_closure().restrict_orders(max_order=1).largest_component(),
    ):
        assert each.node_attributes["twice"].tolist() == [2 * node for node in each.nodes]
        assert cells(each.edge_attributes) == {edge: {"name": edge} for edge in each.edge_ids if edge in theirs.edges}


def test_the_column_of_weights_is_never_stale():
    with pytest.warns(hs.HypersisWarning):
        graph = hs.Hypergraph(nx.MultiGraph([(1, 2, {"weight": 2}), (1, 2, {"weight": 3})]), duplicates="merge")
    assert graph.edge_attributes["weight"].tolist() == [5]


def test_a_weight_that_is_nan_is_missing_and_says_so():
    with pytest.warns(hs.HypersisWarning, match="1 of 2 weights"):
        graph = hs.Hypergraph(nx.Graph([(1, 2, {"weight": 2}), (2, 3, {"weight": np.nan})]))
    assert graph.weights.tolist() == [2, 1]


def test_networkx():
    theirs = nx.Graph([((0, 0), "b", {"kind": "kin", (1, 2): 3}), ("b", "c")])
    theirs.nodes["c"]["id"] = 2**60 + 1
    graph = hs.Hypergraph(theirs)
    assert graph.node_attributes["id"].dropna().to_dict() == {"c": 2**60 + 1}
    assert cells(graph.edge_attributes) == cells(hs.Hypergraph(theirs.edges).edge_attributes)
    assert cells(graph.edge_attributes) == {0: {"kind": "kin", (1, 2): 3}}


def test_a_bipartite_graph():
    theirs = nx.complete_bipartite_graph(2, 1)
    theirs.nodes[1]["age"], theirs.nodes[2]["room"] = 9, 7
    graph = hs.Hypergraph(theirs, bipartite=True)
    assert (cells(graph.node_attributes), cells(graph.edge_attributes)) == ({1: {"age": 9}}, {2: {"room": 7}})


def test_hypergraphx():
    theirs = hypergraphx.Hypergraph([(1, 2)])
    theirs.add_node(3, metadata={"age": 9})
    theirs.add_edge((2, 3), metadata={"room": 7})
    graph = hs.Hypergraph(theirs)
    assert (cells(graph.node_attributes), cells(graph.edge_attributes)) == ({3: {"age": 9}}, {1: {"room": 7}})


def test_hypernetx():
    hypernetx = pytest.importorskip("hypernetx", reason="it needs pandas 2, and `make test` runs it apart")
    theirs = hypernetx.Hypergraph({"p": [1, 2], "q": [2, 3]}, node_properties={3: {"age": 9}})
    theirs.edges["q"].room = 7
    graph = hs.Hypergraph(theirs)
    assert (cells(graph.node_attributes), cells(graph.edge_attributes)) == ({3: {"age": 9}}, {"q": {"room": 7}})


def test_workers_get_none():
    assert b"3A" not in pickle.dumps(hs.Hypergraph(school())._unlabelled())


def seeds(graph, initial):
    return set(hs.simulate(graph, hs.SIS(1), [0], initial=initial).info["initial_nodes"])


def test_a_column_picks_the_seeds():
    graph = hs.Hypergraph(school())
    table = graph.node_attributes
    assert seeds(graph, table["class"] == "3A") == {1, 9}
    assert seeds(graph, (table["age"] > 5).fillna(False)) == {2}
    assert seeds(
        hs.Hypergraph([[0, 1, 2, 3]]), pd.Series([0, 0, 0, 1], pd.RangeIndex(4, name="node"), name="member")
    ) == {3}


def test_a_column_is_a_rate():
    graph = hs.Hypergraph(school())
    model = hs.Model(hs.Contagion("S", "I", beta=0), hs.Transition("I", "S", graph.node_attributes["age"].fillna(0)))
    states = hs.simulate(graph, model, [50], record_states=True, seed=1).states
    assert set(states.query("state == 'I'")["node"]) == set(graph.nodes) - {2}


@pytest.mark.parametrize("name", ["rate", "age"])
def test_a_missing_value_is_never_a_number(name):
    graph = hs.Hypergraph(school())
    column = graph.node_attributes[name]
    for use in (
        lambda: hs.Transition("I", "S", column),
        lambda: hs.Contagion("S", "I", beta=1, susceptibility=column),
        lambda: seeds(graph, column),
        lambda: seeds(graph, column.astype("Float64") > 0),
        lambda: seeds(graph, {"I": column.astype("Float64") > 0}),
    ):
        with pytest.raises(hs.HypersisError, match=r"6 of 7 nodes.*fillna"):
            use()
