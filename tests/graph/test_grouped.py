"""A generated hypergraph shares its members with the core, and acts like any other."""

import copy
import gc
import pickle
import tracemalloc

import numpy as np
import pytest

import pyhypersis as hs
from pyhypersis._graph._grouped import Grouped


def generated():
    return hs.generators.power_law(400, 2.5, 2.2, max_order=40, seed=1)


def infections(graph):
    return hs.simulate(graph, hs.SIR(0.3), t_max=5, initial=0.1, seed=1, record_infections=True).infections


def test_it_acts_like_the_same_hyperedges_from_a_list():
    graph = generated()
    plain = hs.Hypergraph(list(graph.edges()), nodes=range(400))
    assert graph.summary().equals(plain.summary())
    assert np.array_equal(graph._arrays.degrees(), plain.degrees().sum(axis=1))
    assert graph.cleaning == plain.cleaning
    assert len(infections(graph)) > 100
    assert infections(graph).equals(infections(plain))


@pytest.mark.parametrize("copied", [copy.copy, copy.deepcopy, lambda graph: pickle.loads(pickle.dumps(graph))])
def test_a_copy_outlives_the_original(copied):
    graph = copied(generated())
    gc.collect()
    other = hs.generators.power_law(400, 2.5, 2.2, max_order=40, seed=2)  # would take the memory, were it free
    assert list(graph.edges()) == list(generated().edges()) != list(other.edges())
    assert infections(graph).equals(infections(generated()))


def test_a_first_run_makes_no_array_as_long_as_the_hypergraph():
    hs.simulate(generated(), hs.SIS(0.3), t_max=0.1, seed=1)
    graph = hs.generators.regular(200_000, 2, 2, seed=1)
    tracemalloc.start()
    try:
        hs.simulate(graph, hs.SIS(0.3), t_max=0.1, initial=0.5, seed=1)
        assert tracemalloc.get_traced_memory()[1] < graph.n_nodes
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(("place", "node"), [(0, 0), (1, 1), (4, 5), (3, 1), (2, -(2**31))])
def test_members_that_are_no_nodes_or_do_not_rise_are_unsound(place, node):
    arrays = Grouped(4, [2, 3], [1, 1])
    arrays.rows[:] = [1, 4, 2, 3, 4]
    assert arrays.is_sound()
    assert np.array_equal(arrays.offsets, [0, 2, 5])
    arrays.rows[place] = node
    assert not arrays.is_sound()
