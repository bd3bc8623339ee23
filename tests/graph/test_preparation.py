import itertools

import pytest
from cases import quietly, random_edges

import pyhypersis as hs

GRAPH = hs.Hypergraph({"p": ["a", "b"], "q": ["c", "d", "e"], "r": ["e", "f"]}, ["z"], weights=[1, 2, 3])


def test_restricting_orders_keeps_nodes_ids_and_weights():
    assert GRAPH.restrict_orders([1]).weights.to_dict() == {"p": 1, "r": 3}
    assert list(GRAPH.restrict_orders(min_order=2).edges()) == [("c", "d", "e")]
    assert (GRAPH.restrict_orders([]).n_nodes, GRAPH.restrict_orders([]).n_edges) == (7, 0)
    with pytest.raises(hs.HypersisError, match=r"such as \[2\]"):
        GRAPH.restrict_orders(2)


def test_the_largest_component():
    part = GRAPH.largest_component()
    assert (part.nodes.tolist(), list(part.edges())) == ([*"cdef"], [("c", "d", "e"), ("e", "f")])
    assert part.weights.to_dict() == {"q": 2, "r": 3}


def test_dropping_duplicates_keeps_the_first():
    assert quietly([[0, 1], [1, 2], [1, 0]], 3).drop_duplicates().edge_ids.tolist() == [0, 1]


@pytest.mark.parametrize("max_order", [None, 1, 2])
def test_the_closure_is_every_subset_once(max_order):
    graph = quietly(random_edges(12, {2: 5, 3: 8, 6: 3}), 12).drop_duplicates()
    sizes = range(2, (max_order or 5) + 2)
    faces = {face for edge in graph.edges() for size in sizes for face in itertools.combinations(sorted(edge), size)}
    closed = graph.simplicial_closure(max_order=max_order)
    assert sorted(tuple(sorted(edge)) for edge in closed.edges()) == sorted(faces)
    assert closed.edge_ids.is_unique


def test_a_closure_that_is_too_large_is_refused():
    for edges in ([range(24)], [range(k, k + 20) for k in range(1000)]):
        with pytest.raises(hs.HypersisError, match=r"too large.*max_order="):
            hs.Hypergraph(edges).simplicial_closure()
    assert hs.Hypergraph([range(100)]).simplicial_closure(max_order=1).n_edges == 4950
    with pytest.raises(hs.HypersisError, match="too large"):
        hs.Hypergraph([range(10**4)]).simplicial_closure(max_order=2)
