"""Equal hyperedges, merged into one with the sum of their weights."""

from collections import Counter

import chains
import exact
import numpy as np
import pytest

import pyhypersis as hs

EDGES = {"a": [0, 1], "b": [3], "c": [1, 2, 3], "d": [1, 0, 1], "e": [3, 2, 1], "f": [0, 1], "g": [0, 2]}


def merged(edges, **options):
    with pytest.warns(hs.HypersisWarning, match="merged .*only .*weighted=True"):
        return hs.Hypergraph(edges, duplicates="merge", **options)


def test_the_first_of_equal_hyperedges_gets_their_weights():
    assert merged(EDGES).weights.to_dict() == {"a": 3, "c": 2, "g": 1}
    weights = 2.0 ** np.arange(7)
    graph = merged(EDGES, weights=weights)
    assert (graph.weights.to_dict(), graph.cleaning["duplicates"]) == ({"a": 41, "c": 20, "g": 64}, 3)
    assert list(graph.edges()) == [(0, 1), (1, 2, 3), (0, 2)]
    assert weights[0] == 1


def test_many_hyperedges_are_counted_as_python_counts_them():
    rng = np.random.default_rng(1)
    edges = [rng.permutation(12)[:size].tolist() for size in rng.integers(2, 12, 5000)]
    graph = merged(edges)
    assert list(zip(map(frozenset, graph.edges()), graph.weights, strict=True)) == [
        *Counter(map(frozenset, edges)).items()
    ]


def test_without_duplicates_a_weighted_model_still_runs():
    assert hs.Hypergraph([[1, 2]], duplicates="merge").weights.tolist() == [1]
    assert hs.Hypergraph([], duplicates="merge").n_edges == 0


def test_a_sum_cannot_overflow_unseen():
    with pytest.raises(hs.HypersisError, match="add up"):
        hs.Hypergraph([[1, 2], [1, 2]], weights=[1e308, 1e308], duplicates="merge")


def test_a_file_is_merged_too(tmp_path):
    (path := tmp_path / "groups.txt").write_text("a b c\nb c\nc b a\n")
    with pytest.warns(hs.HypersisWarning, match="1 duplicate hyperedge merged"):
        assert hs.read(path, duplicates="merge").weights.tolist() == [2, 1]


@pytest.mark.parametrize("weights", [None, [0.5, 2, 1, 0.25, 3, 1]])
def test_a_weighted_model_has_the_law_of_the_unmerged_hypergraph(weights):
    edges, times, runs = [[0, 1], [1, 2, 3], [1, 0], [3, 2, 1], [0, 1], [0, 2]], [0.5, 2], 4000
    chain = chains.Chain(4, edges, hs.SIS(0.4, weighted=weights is not None), weights=weights)
    graph = merged(edges, weights=weights)
    result = hs.simulate(graph, hs.SIS(0.4, weighted=True), times, runs=runs, initial=[0], seed=1)
    exact.assert_mean(result.prevalence["mean"], chain.distributions(times, [0]), chain.prevalence, runs)
