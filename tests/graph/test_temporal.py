import collections
import itertools
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pyhypersis as hs

ROWS = [(2, 4, ["c", "b"]), (0, 1, ["b", "c"]), (1, 2.5, ["a", "b"]), (3, 5, ["b", "c"]), (0, 5, ["a", "b", "c"])]


def listed(contacts):
    table = contacts.to_pandas()
    return sorted(
        zip(table["start"], table["end"], ("".join(sorted(map(str, m))) for m in table["members"]), strict=True)
    )


def weights(graph):
    return {"".join(sorted(map(str, edge))): weight for edge, weight in zip(graph.edges(), graph.weights, strict=True)}


def test_contacts_keep_their_times_and_share_ids_with_the_aggregate():
    contacts = hs.TemporalHypergraph(ROWS, ["z"], weights=[1, 2, 1, 3, 1])
    assert listed(contacts) == [(0, 1, "bc"), (0, 5, "abc"), (1, 2.5, "ab"), (2, 4, "bc"), (3, 5, "bc")]
    assert (list(contacts.nodes), contacts.n_contacts, contacts.duration) == (["z", "c", "b", "a"], 5, 5)
    table, graph = contacts.to_pandas(), contacts.aggregate()
    assert table["weight"].tolist() == [2, 1, 1, 1, 3]
    assert weights(graph) == pytest.approx({"bc": (2 + 2 + 6) / 5, "ab": 0.3, "abc": 1})
    by_id = dict(zip(graph.edge_ids, map(set, graph.edges()), strict=True))
    assert [by_id[edge] for edge in table["edge"]] == list(map(set, table["members"]))
    assert graph._arrays.timeline is None
    assert contacts.summary()["n_edges"].to_dict() == {1: 2, 2: 1}
    for same in (hs.TemporalHypergraph(table), pickle.loads(pickle.dumps(contacts))):
        pd.testing.assert_frame_equal(same.to_pandas(), table)


def test_equal_hyperedges_are_found_at_every_size():
    rng = np.random.default_rng(1)
    groups = [rng.permutation(11)[: rng.choice([2, 3, 9, 10])].tolist() for _ in range(400)]
    graph = hs.TemporalHypergraph([(0, 1, group) for group in groups]).aggregate()
    found = dict(zip(map(frozenset, graph.edges()), graph.weights, strict=True))
    assert found == collections.Counter(map(frozenset, groups))


@pytest.mark.parametrize(
    "columns",
    [
        {"start": [0.1, 0.1, 0.2], "End": [0.2, 0.2, 0.3], "members": [[1, 2], (2, 3), {1, 2}]},
        {"start": [0.1, 0.1, 0.2], "duration": 0.1, "source": [1, 2, 2], "target": [2, 3, 1]},
        {"t": np.float32([0.1, 0.1, 0.2]), "i": [1, 2, 2], "j": [2, 3, 1]},
        {"time": [0.2, 0.1, 0.1, 0.1, 0.1, 0.2], "node": [1, 1, 2, 2, 3, 2], "edge": list("xxxyyx")},
    ],
)
def test_each_form_of_table(columns):
    assert listed(hs.TemporalHypergraph(pd.DataFrame(columns))) == [
        (0.1, 0.2, "12"),
        (0.1, 0.2, "23"),
        (0.2, 0.3, "12"),
    ]


def test_a_group_is_whoever_is_present():
    stays = pd.DataFrame(
        {"node": list("abcad"), "edge": [1, 1, 1, 2, 2], "start": [0, 0, 2, 1, 1], "end": [5, 3, 5, 4, 4]}
    )
    assert listed(hs.TemporalHypergraph(stays)) == [(0, 2, "ab"), (1, 4, "ad"), (2, 3, "abc"), (3, 5, "ac")]


@pytest.mark.parametrize(
    "convert", [str, pd.Timestamp, np.datetime64, lambda text: pd.Timestamp(text, tz="Asia/Tokyo")]
)
def test_dates_are_seconds_from_the_first(convert):
    times = [convert(text) for text in ("2021-02-28T23:59", "2021-03-01T00:00", "2021-03-01T01:00")]
    contacts = hs.TemporalHypergraph([(times[1], times[2], [1, 2]), (times[0], times[1], [2, 3])])
    assert listed(contacts) == [(0, 60, "23"), (60, 3660, "12")]


def test_the_temporal_class_of_hypergraphx():
    theirs = pytest.importorskip("hypergraphx").TemporalHypergraph()
    for members, time, weight in (((1, 2), 3, 2), ((2, 3, 4), 4, 0.5), ((1, 2), 7, 1)):
        theirs.add_edge(members, time, weight)
    theirs.add_node(9)
    contacts = hs.TemporalHypergraph(theirs)
    assert listed(contacts) == [(3, 4, "12"), (4, 5, "234"), (7, 8, "12")]
    assert (contacts.to_pandas()["weight"].tolist(), contacts.n_nodes) == ([2, 0.5, 1], 5)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([(-1, 1, [1, 2])], "contact 0 must not start before 0"),
        ([(0, 1, [1, 2]), (2, 2, [1, 2])], "contact 1 must end after it starts"),
        ([(math.inf, math.inf, [1, 2])], "finite time"),
        ([(0, math.nan, [1, 2])], "missing"),
        ([(0, 1, 2)], r"must be \(start, end, members\)"),
        ([(False, True, [1, 2])], "numbers or dates"),
        ([(0, "2021-03-01", [1, 2])], "both numbers or both dates"),
        ([("01/02/2021", "03/02/2021", [1, 2])], "year first"),
        ("tij.dat", "temporal=True"),
        (pd.DataFrame({"i": [1], "j": [2]}), "needs the columns"),
        (pd.DataFrame({"t": [1, None], "i": 1, "j": 2}), "row 1 has no 't'"),
        (pd.DataFrame({"t": [1, 2], "i": [1, None], "j": 2}), "'i' is empty in row 1"),
    ],
)
def test_bad_contacts_are_named(given, message):
    with pytest.raises(hs.HypersisError, match=message):
        hs.TemporalHypergraph(given)


def test_unix_times_are_doubted():
    with pytest.warns(hs.HypersisWarning, match="and a run at 0"):
        hs.TemporalHypergraph([(1.6e9, 1.6e9 + 20, [1, 2])])


def test_a_loop_shares_the_contacts_and_a_cut_unrolls_it():
    contacts = hs.TemporalHypergraph([(0, 1, [1, 2]), (1, 3, [2, 3])])
    loop = contacts.looped(4)
    assert (contacts.period, contacts.looped().period, loop.period) == (None, 3, 4)
    assert loop._timeline.starts is contacts._timeline.starts
    assert weights(loop.aggregate()) == {"12": 0.25, "23": 0.5}
    part = loop.between(5, 10)
    assert (listed(part), part.period) == ([(0, 2, "23"), (3, 4, "12"), (4, 5, "23")], None)
    assert (listed(contacts.between(1, 9)), contacts.between(1, 9).duration) == ([(0, 2, "23")], 8)
    assert loop.between(3, 4).summary().empty
    assert loop.between(3, 4).shuffled().aggregate().n_edges == 0
    with pytest.raises(hs.HypersisError, match="at least 3"):
        contacts.looped(2)
    with pytest.raises(hs.HypersisError, match="before the data end"):
        contacts.between(3, 5)
    with pytest.raises(MemoryError):
        loop.between(0, 1e15)


@pytest.mark.parametrize("method", ["looped", "shuffled", "aggregate"])
def test_an_endless_contact_must_be_cut_first(method):
    contacts = hs.TemporalHypergraph([(1, math.inf, [1, 2])])
    with pytest.raises(hs.HypersisError, match="never ends"):
        getattr(contacts, method)()
    assert listed(contacts.between(end=3)) == [(1, 3, "12")]


@pytest.mark.parametrize(
    ("rows", "snapshots"),
    [
        ([(0, 2, [1, 2]), (0, 2, [3, 4]), (6, 8, [1, 3])], [(2, ["12", "34"]), (2, []), (2, []), (2, ["13"])]),
        ([(1, 7, [1, 2]), (3, 7, [3, 4])], [(1, []), (2, ["12"]), (4, ["12", "34"])]),
    ],
)
def test_every_order_of_the_snapshots_is_as_likely(rows, snapshots):
    orders = set()
    for order in itertools.permutations(snapshots):
        ends = itertools.accumulate(length for length, _ in order)
        orders.add(
            tuple((end - length, end, e) for end, (length, edges) in zip(ends, order, strict=True) for e in edges)
        )
    contacts = hs.TemporalHypergraph(rows)
    seen = collections.Counter(tuple(listed(contacts.shuffled(seed=seed))) for seed in range(150))
    assert set(seen) == orders
    assert stats.chisquare(list(seen.values())).pvalue > 1e-4
    assert listed(contacts.shuffled(seed=3)) == listed(contacts.shuffled(seed=3))
    assert contacts.looped(11).shuffled().period == 11


@pytest.mark.parametrize(
    "call", [hs.Hypergraph, lambda graph: hs.quasistationary(graph, hs.SIS(1), t_relax=1, t_average=1)]
)
def test_what_needs_a_static_hypergraph_says_so(call):
    with pytest.raises(hs.HypersisError, match=r"static.*aggregate\(\).*weighted=True"):
        call(hs.TemporalHypergraph(ROWS))
