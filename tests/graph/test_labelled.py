"""Weights, nodes, degrees and rates that come with labels go by them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pyhypersis as hs

TABLE = pd.DataFrame({"edge": [*"yyxxx"], "node": [1, 2, 2, 3, 4], "w": [5, 5, 2, 2, 2]})
NUMBERED = TABLE.assign(edge=[1, 1, 0, 0, 0])
ROWS = pd.DataFrame({"members": [[1, 2], [2, 3, 4]], "w": [5, 2]}, index=[7, 3])
LISTS = ROWS["members"].tolist()
GRAPH = hs.Hypergraph([[3, 0], [0, 1], [1, 2], [0, 2], [0, 1, 4], [2, 3, 5]])


@pytest.mark.parametrize(
    ("edges", "weights"),
    [
        (TABLE, TABLE.groupby("edge")["w"].first()),
        (NUMBERED, NUMBERED.groupby("edge")["w"].first()),
        (TABLE, {"x": 2, "spare": 9, "y": 5}),
        (TABLE, pd.Series([5, 2])),
        (TABLE, ROWS["w"]),
        (TABLE, hs.Hypergraph(TABLE[::-1], weights=[2, 5]).to_xgi().edges.attrs("weight")),
        (ROWS["members"], ROWS["w"].sort_index()),
        (ROWS["members"].set_axis([0, 0]), ROWS["w"].set_axis([0, 0])),
        (LISTS, ROWS["w"]),
        (LISTS, {1: 2, 0: 5}),
        (LISTS, {(4, 3, 2): 2, (2, 1): 5}),
    ],
    ids=range(11),
)
def test_each_weight_reaches_its_hyperedge(edges, weights):
    graph = hs.Hypergraph(edges, weights=weights)
    assert dict(zip(graph.edges(), graph.weights, strict=True)) == {(1, 2): 5, (2, 3, 4): 2}


def test_weights_by_pair_reach_the_links_of_a_graph():
    weights = pd.Series({(2, 1): 7, (0, 1): 3})
    assert hs.Hypergraph(nx.path_graph(3), weights=weights).weights.tolist() == [3, 7]


@pytest.mark.parametrize(
    ("edges", "weights", "message"),
    [
        (TABLE, {"x": 2}, "no value for hyperedge 'y'"),
        (TABLE, pd.Series({"x": 2, "z": 5}), "no value for hyperedge 'y'"),
        (TABLE, TABLE.set_index("edge")["w"], "more than once"),
        (NUMBERED, NUMBERED["w"], "one for each hyperedge"),
        (LISTS, pd.Series([5, 2], [1, 0]), "sort_index"),
        (LISTS, pd.Series({(1, 2): 5, (3, 4): 2}), "no value for hyperedge 1"),
        (GRAPH.to_pandas(), GRAPH.degrees()[1], "indexed by node"),
    ],
    ids=range(7),
)
def test_weights_that_do_not_fit_are_refused(edges, weights, message):
    with pytest.raises(hs.HypersisError, match=message):
        hs.Hypergraph(edges, weights=weights)


def test_a_series_of_lists_keeps_its_ids():
    graph = hs.Hypergraph(TABLE.groupby("edge")["node"].agg(list))
    assert dict(zip(graph.edge_ids, graph.edges(), strict=True)) == {"x": (2, 3, 4), "y": (1, 2)}


@pytest.mark.parametrize(
    "nodes",
    [pd.Series([9, 8]), hs.Hypergraph([[9, 8]]).degrees()[1], nx.Graph([(9, 8)]).degree, nx.Graph([(9, 8)]).nodes],
    ids=range(4),
)
def test_nodes_are_the_labels_and_not_what_came_with_them(nodes):
    assert hs.Hypergraph([[8, 7]], nodes).nodes.tolist() == [9, 8, 7]


def test_a_degree_goes_to_the_node_of_its_label():
    degrees = pd.Series({3: 1, 0: 2, 2: 2, 1: 2})
    graph = hs.generators.bipartite_configuration(degrees, [2, 2, 3], seed=1)
    assert graph.degrees().sum(axis=1).to_dict() == degrees.to_dict()


def test_the_degrees_of_one_label_go_to_one_node():
    links, triangles = pd.Series([3, 1, 1, 1], [*"abcd"]), pd.Series([1, 1, 1, 0], [*"dcba"])
    graph = hs.generators.degrees_by_order(4, {1: links, 2: triangles}, seed=1)
    assert graph.degrees().to_numpy().tolist() == [[3, 0], [1, 1], [1, 1], [1, 1]]


@pytest.mark.parametrize(
    ("sizes", "degrees"),
    [
        (GRAPH.summary()["n_edges"], GRAPH.degrees().sum(axis=1)),
        (GRAPH.to_pandas()["edge"].value_counts(), GRAPH.to_pandas()["node"].value_counts()),
        (GRAPH.to_pandas().groupby("edge")["node"].count().value_counts(), {1: 2, 2: 1, 3: 2, 4: 1}),
        (GRAPH.to_xgi().edges.size, GRAPH.to_xgi().nodes.degree),
    ],
    ids=range(4),
)
def test_a_value_for_each_node_is_counted_into_a_distribution(sizes, degrees):
    def uses(sizes, degrees):
        return (
            list(hs.generators.from_distributions(60, degrees, sizes, seed=1).edges()),
            hs.theory.GAME(sizes, degrees, hs.SIS(1)).trajectory(0.5, [0.1]).to_dict(),
            hs.theory.HyperdegreeMeanField(degrees, {1: 1}).threshold(),
        )

    assert uses(sizes, degrees) == uses({2: 4, 3: 2}, {1: 2, 2: 1, 3: 2, 4: 1})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hs.Hypergraph(LISTS, TABLE), "whole table"),
        (lambda: hs.Hypergraph(sparse.csc_array(np.ones((2, 1))), {"a", "b"}), "no order"),
        (lambda: hs.SIS(hs.Hypergraph(LISTS).degrees()[1]), "indexed by node"),
        (lambda: hs.SIS(hs.Hypergraph(ROWS["members"], weights=[1, 2]).weights), "weighted=True"),
        (lambda: hs.theory.MeanField(GRAPH.summary().set_index("size")["mean_degree"]), "size - 1"),
        (lambda: GRAPH.restrict_orders(GRAPH.summary()["n_edges"].nlargest(1)), "pass its index"),
        (lambda: GRAPH.restrict_orders(GRAPH.degrees()), "whole table"),
    ],
    ids=range(7),
)
def test_labels_of_another_kind_are_refused(call, message):
    with pytest.raises(hs.HypersisError, match=message):
        call()
