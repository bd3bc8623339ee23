import itertools
import math
import queue
from collections import Counter

import exact
import numpy as np
import pytest
from reference_values import by_order, cases, close
from scipy import stats

import pyhypersis as hs
from pyhypersis import generators as gen
from pyhypersis._base import _native, _progress, _watch
from pyhypersis.generators._complexes import selection_chances


def degrees_of(graph):
    return graph.degrees().sum(axis=1).to_numpy()


def sizes_of(graph):
    return [len(set(edge)) for edge in graph.edges()]


def is_simple(graph):
    return len(set(map(frozenset, graph.edges()))) == graph.n_edges


def sequences(edges, n_nodes):
    return np.bincount(np.concatenate(edges), minlength=n_nodes), [len(edge) for edge in edges]


@pytest.mark.parametrize(
    "edges",
    [
        list(itertools.combinations(range(9), 3)),
        [range(k) for k in range(2, 30)],
        [range(300), *((0, v) for v in range(1, 300))],
        [s for size in (2, 3, 4) for s in itertools.combinations(range(6), size)][1:],
    ],
    ids=["complete", "nested", "hyperstar", "nearly complete"],
)
def test_tight_sequences_are_met_exactly(edges):
    degrees, sizes = sequences([list(edge) for edge in edges], 301)
    graph = gen.bipartite_configuration(degrees, sizes, seed=1)
    assert (degrees_of(graph).tolist(), sizes_of(graph)) == (degrees.tolist(), sizes)
    assert is_simple(graph)


def test_hubs_meet_as_often_as_in_the_uniform_law():
    # A matching of two hubs is almost never simple, so this goes through repair and mixing. Of all simple graphs,
    # those in which the hubs are linked are counted by choosing their leaves and pairing the other leaves.
    hub, leaves, runs = 20, 100, 400
    degrees, sizes = [hub, hub] + [1] * leaves, [2] * (hub + leaves // 2)

    def count(own):
        return math.comb(leaves, own) * math.comb(leaves - own, own) * math.prod(range(leaves - 2 * own - 1, 0, -2))

    linked = [{0, 1} in map(set, gen.bipartite_configuration(degrees, sizes, seed=s).edges()) for s in range(runs)]
    exact.assert_share(np.mean(linked), count(hub - 1) / (count(hub - 1) + count(hub)), runs)


def test_large_hyperedges_overlap_as_in_the_uniform_law():
    # Each of 20 nodes misses one of three hyperedges, and each of 20 others is in one. The ways are multinomials.
    sizes, runs, ways = np.array([18, 20, 22]), 60, np.zeros(21)
    for first, second in itertools.product(range(21), repeat=2):
        missing = np.array([first, second, 20 - first - second])
        if (counts := np.append(missing, sizes - 20 + missing)).min() >= 0:
            ways[first] += 1 / math.prod(map(math.factorial, counts.tolist()))
    law = stats.rv_discrete(values=(range(21), ways / ways.sum()))
    graphs = (gen.bipartite_configuration([2] * 20 + [1] * 20, sizes, seed=seed) for seed in range(runs))
    samples = [list(map(set, graph.edges())) for graph in graphs]
    assert all(list(map(len, edges)) == sizes.tolist() for edges in samples)
    overlap = np.mean([len(second & third) for _, second, third in samples])
    assert abs(overlap - law.mean()) < exact.TOLERANCE * law.std() / runs**0.5


def test_hubs_in_hyperedges_of_every_size_leave_no_defect():
    graph = gen.power_law(3000, 2, 2, max_degree=600, max_order=300, seed=1)
    rebuilt = hs.Hypergraph(list(graph.edges()))
    assert (rebuilt.n_edges, set(rebuilt.cleaning.values())) == (graph.n_edges, {0})
    assert degrees_of(graph).min() == 3


def test_nodes_of_degree_zero_give_no_hyperedges():
    assert (gen.regular(5, 0, 9).n_nodes, list(gen.regular(5, 0, 9).edges())) == (5, [])
    assert gen.degrees_by_order(6, {1: 0, 2: 1}).summary()["n_edges"].to_dict() == {2: 2}


def test_ctrl_c_stops_the_matching(monkeypatch):
    ends = queue.SimpleQueue()

    def call(*args):
        try:
            ends.put(_native.call(*args))
        except hs.HypersisError as error:
            ends.put(str(error))

    def interrupt(self, share):
        raise KeyboardInterrupt

    monkeypatch.setattr(_watch, "call", call)
    monkeypatch.setattr(_progress.Progress, "show", interrupt)
    with pytest.raises(KeyboardInterrupt):
        gen.regular(2_000_000, 10, 2, seed=1)
    assert ends.get(timeout=60) == "the work was called off"


def test_each_stage_shows_a_bar_on_a_terminal_only(monkeypatch, capsys):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    gen.power_law(100, 3, 3, seed=1)
    assert not capsys.readouterr().err
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    gen.power_law(100, 3, 3, seed=1)
    shown = capsys.readouterr().err
    assert all(stage in shown for stage in ("drawing degrees", "drawing sizes", "matching"))


def test_a_seed_fixes_the_hypergraph():
    first, other = (gen.power_law(500, 2.5, 3) for _ in range(2))
    assert list(first.edges()) != list(other.edges())
    assert list(gen.power_law(500, 2.5, 3, seed=first.source["seed"]).edges()) == list(first.edges())


def test_power_laws_have_their_exponents_and_cutoffs():
    graph = gen.power_law(20_000, 2.5, 3, min_degree=2, max_degree=50, max_order=30, seed=1)
    assert is_simple(graph)
    for sample, exponent, low, high in ((degrees_of(graph), 2.5, 2, 50), (np.array(sizes_of(graph)) - 1, 3, 1, 30)):
        law = np.arange(low, high + 1.0) ** -exponent
        shares = np.bincount(sample - low, minlength=len(law)) / len(sample)
        exact.assert_share(shares, law / law.sum(), len(sample))


@pytest.mark.parametrize("seed", range(10))
def test_distributions_keep_their_supports_while_the_sums_are_made_equal(seed):
    graph = gen.from_distributions(101, {3: 1}, {4: 1, 7: 2, 9: 0}, seed=seed)
    assert (set(degrees_of(graph)), set(sizes_of(graph))) == ({3}, {4, 7})


def test_scipy_distributions():
    graph = gen.from_distributions(5000, stats.poisson(2), stats.geom(0.5, loc=1), seed=1)
    exact.assert_share(np.mean(degrees_of(graph) == 0), np.exp(-2), 5000)
    exact.assert_share(np.mean(np.array(sizes_of(graph)) == 2), 0.5, graph.n_edges)


def test_fixed_degrees():
    assert gen.regular(100, 3, 5, seed=1).degrees().value_counts().to_dict() == {(3,): 100}
    assert gen.degrees_by_order(60, {1: 6, 3: 2}, seed=1).degrees().value_counts().to_dict() == {(6, 2): 60}
    blob = gen.hyperblob(50, 4, seed=1)
    assert (blob.degrees().value_counts().to_dict(), is_simple(blob)) == ({(4, 1): 50}, True)
    assert gen.hyperstar(50).degrees().value_counts().to_dict() == {(1, 1): 49, (49, 1): 1}


@pytest.mark.parametrize(("n_nodes", "targets"), [(30, {1: 20, 2: 15, 3: 4}), (2000, {1: 43, 2: 17, 3: 5, 4: 1})])
def test_random_complexes_are_closed_and_meet_their_targets(n_nodes, targets):
    graphs = [gen.random_simplicial_complex(n_nodes, targets, seed=seed) for seed in range(30)]
    means = np.array([graph.summary()["mean_degree"] for graph in graphs])
    assert (np.abs(means.mean(axis=0) - list(targets.values())) < exact.TOLERANCE * stats.sem(means)).all()
    edges = set(map(frozenset, graphs[0].edges()))
    assert len(edges) == graphs[0].n_edges
    assert all(edge - {node} in edges for edge in edges if len(edge) > 2 for node in edge)


def test_random_complexes_at_the_extremes():
    assert gen.random_simplicial_complex(6, {1: 5, 2: 10}, seed=1).n_edges == 15 + 20
    sparse = gen.random_simplicial_complex(100_000, {5: 0.012}, seed=1).summary()
    assert abs(sparse.loc[5, "n_edges"] - 200) < exact.TOLERANCE * 200**0.5


def test_triangles_follow_the_degrees_or_ignore_them():
    wanted = np.random.default_rng(1).integers(1, 30, 3001)
    table = gen.links_and_triangles(wanted, seed=1).degrees()
    assert all(Counter(table[order] - wanted)[0] >= 3001 - order for order in (1, 2))
    table = gen.links_and_triangles(wanted, correlated=False, seed=1).degrees()
    assert table[2].mean() == pytest.approx(wanted.mean(), abs=1e-3)
    assert abs(table[1].corr(table[2])) < exact.TOLERANCE / 3001**0.5


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gen.bipartite_configuration([1, 1], [3]), "add up to 2, and the sizes to 3"),
        (lambda: gen.bipartite_configuration([2, 1], [3]), "size 3 needs more"),
        (lambda: gen.bipartite_configuration([4, 1, 1], [2, 2, 2]), "degree 4 needs more"),
        (lambda: gen.bipartite_configuration([4, 4, 4, 1, 1], [5, 5, 2, 2]), "twice in a hyperedge"),
        (lambda: gen.bipartite_configuration([2, 2], [2, 2]), "distinct"),
        (lambda: gen.bipartite_configuration([3, 3, 1, 1], [2] * 4), "probably none"),
        (lambda: gen.bipartite_configuration([1, 1], []), "add up"),
        (lambda: gen.bipartite_configuration([1.5, 0.5], [2]), "whole numbers"),
        (lambda: gen.bipartite_configuration([1], [1]), "sizes must be"),
        (lambda: gen.regular(4, 5, 5), "size 5 needs more"),
        (lambda: gen.regular(10, 1, 3), "multiple of 3"),
        (lambda: gen.regular(10**6, 10**6, 2), "limit"),
        (lambda: gen.from_distributions(11, {1: 1}, {2: 1}), "same sum"),
        (lambda: gen.from_distributions(10, {1: -1}, {2: 1}), "negative"),
        (lambda: gen.from_distributions(10, {}, {2: 1}), "empty"),
        (lambda: gen.power_law(100, 3, 3, max_order=100), "max_order must be at most 99"),
        (lambda: gen.random_simplicial_complex(1000, {1: 5, 2: 6}), "order 1 must be at least 11.9"),
        (lambda: gen.random_simplicial_complex(5, {1: 5}), "at most 4"),
    ],
)
def test_impossible_requests_are_errors(make, message):
    with pytest.raises(hs.HypersisError, match=message):
        make()


def test_the_selection_chances_give_the_targets_in_the_exact_formula():
    n, targets = 2000, {1: 43, 2: 17, 3: 5, 4: 1}
    chances = selection_chances(n, targets)
    for w, target in targets.items():
        absent = sum(math.comb(n - w - 1, j - w) * math.log1p(-chances[j]) for j in range(w, 5))
        assert -math.comb(n - 1, w) * math.expm1(absent) == pytest.approx(target, rel=1e-12)


@cases("rsc", "invert_N2000_D2", "invert_N2000_D4", "invert_N30_D3")
def test_the_chances_of_a_complex_meet_the_reference(given, expected, tolerance):
    found = selection_chances(given.N, by_order(given.target_k))
    assert [found[order] for order in sorted(found)] == close(expected["p"], tolerance)


@cases("rsc", "forward_N100")
def test_the_reference_degrees_lead_back_to_their_chances(given, expected, tolerance):
    assert selection_chances(given.N, by_order(expected["mean_k"])) == close(by_order(given.p), tolerance)


@cases("rsc", "infeasible")
def test_the_reference_targets_that_no_complex_has(given, expected, tolerance):
    with pytest.raises(hs.HypersisError, match="mean"):
        hs.generators.random_simplicial_complex(given.N, by_order(given.target_k))
