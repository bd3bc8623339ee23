"""Attributes in HIF and XGI JSON, read and written."""

import datetime
import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xgi

import pyhypersis as hs

PAIR = '"incidences": [{"node": 1, "edge": 0}, {"node": 2, "edge": 0}]'


def known(column):
    return column.dropna().to_dict()


def strict(path):
    return json.loads(path.read_bytes(), parse_constant=pytest.fail)


def test_hif_records_meet_their_ids(read):
    text = r"""{"metadata": {"nodes": [{"node": 1, "attrs": {"a": "no\\\" }], "}}]},
        "incidences": [{"node": "1", "edge": "e", "attrs": {"a": 0}}, {"node": 1, "edge": "e"}, {"node": 1, "edge": 5}],
        "edges": [{"edge": 5, "attrs": {"t": 1}}, {"\u0061ttrs": {"t": 2}, "edge": "e"}],
        "n\u006fdes": [{"node": 1.0, "attrs": {"a": "int"}}, {"node": "1", "attrs": {"a": "text"}},
                       {"node": 1e30, "attrs": {"a": "long"}}, {"node": 1, "weight": 2.5, "attrs": {"b": [1]}}]}"""
    with pytest.warns(hs.HypersisWarning, match="singleton"):
        graph = read(text)
    nodes = graph.node_attributes
    assert known(nodes["a"]) == {1: "int", "1": "text", 10**30: "long"}
    assert (known(nodes["b"]), known(nodes["weight"]), known(graph.edge_attributes["t"])) == (
        {1: [1]},
        {1: 2.5},
        {"e": 2},
    )


@pytest.mark.parametrize("other", ["2", "b"])
def test_xgi_records_meet_their_ids(read, other):
    data = {"edge-data": {"9": {"t": 0}, "7": {"t": 1}}, "node-data": {other: {"a": 5}, "3": None}}
    graph = read(json.dumps(data | {"edge-dict": {"6": [1, 3], "7": [1, other]}}))
    assert known(graph.node_attributes["a"]) == {2 if other == "2" else "b": 5}
    assert known(graph.edge_attributes["t"]) == {7: 1}


@pytest.mark.parametrize("word", ["NaN", "Infinity", "-Infinity"])
def test_nan_is_missing_in_attributes_and_an_error_elsewhere(read, word):
    graph = read(
        '{"nodes": [{"node": 1, "attrs": {"age": X}}, {"node": 2, "attrs": {"age": 4}}], P}'.replace("X", word).replace(
            "P", PAIR
        )
    )
    assert known(graph.node_attributes["age"]) == {2: 4}
    weighted = '{"edge-dict": {"0": [1, 2], "1": [2, 3]}, "edge-data": {"0": {"weight": X}, "1": {"weight": 3}}}'
    with pytest.warns(hs.HypersisWarning, match="taken as missing"):
        assert read(weighted.replace("X", word)).weights.tolist() == [1, 3]
    for text in (
        '{"nodes": [{"node": X}], P}',
        '{"edges": [{"edge": 0, "weight": X}], P}',
        '{"edge-dict": {"0": [1, X]}}',
        '{"edge-dict": {"0": [1, 2]}, "other": [X]}',
    ):
        with pytest.raises(hs.HypersisError, match="only in attributes"):
            read(text.replace("X", word).replace("P", PAIR))


def test_the_file_may_change_and_its_memberships_are_not_held(read):
    graph = read('{"nodes": [{"node": 1, "attrs": {"age": 4}}], ' + PAIR + "}")
    read("5 6 7")
    assert b"incidences" not in (held := pickle.dumps(graph))
    assert known(pickle.loads(held).node_attributes["age"]) == {1: 4}


def test_hif_keeps_them(tmp_path):
    theirs = xgi.Hypergraph({"p": [1, 2], "q": [2, 3]})
    nodes = {1: {"n": 2**60 + 1, "ok": True, "name": 'é"\n'}, 2: {"x": 0.1, "deep": {"a": [1, None]}}, 3: {}}
    theirs.set_node_attributes(nodes)
    theirs.set_edge_attributes({"p": {"weight": 2.0, "room": 7}})
    hs.write(graph := hs.Hypergraph(theirs), path := tmp_path / "a.json")
    assert {record["node"]: record.get("attrs", {}) for record in strict(path)["nodes"]} == nodes
    pd.testing.assert_frame_equal(hs.read(path).node_attributes, graph.node_attributes)
    pd.testing.assert_frame_equal(hs.read(path).edge_attributes, graph.edge_attributes)
    assert xgi.read_hif(path).edges["p"] == {"weight": 2, "room": 7}
    with pytest.warns(hs.HypersisWarning, match="attributes are left out"):
        hs.write(graph, tmp_path / "a.txt")


def written(tmp_path, attributes):
    theirs = nx.Graph([(1, 2)])
    theirs.nodes[1].update(attributes)
    hs.write(theirs, path := tmp_path / "a.json")
    return strict(path)["nodes"][0].get("attrs", {})


def test_values_become_json(tmp_path):
    pairs = [
        (np.int8(3), 3),
        (np.float32(0.5), 0.5),
        (np.True_, True),
        (np.array([[1, np.nan]]), [[1, None]]),
        ({"b", "a"}, ["a", "b"]),
        ({1: (np.inf, np.str_("x"))}, {"1": [None, "x"]}),
        (datetime.date(2020, 1, 2), "2020-01-02"),
        (datetime.datetime(2020, 1, 2, 3), "2020-01-02T03:00:00"),
        (np.datetime64("2020-01-02T03:00:00"), "2020-01-02T03:00:00"),
        (datetime.timedelta(hours=1), "P0DT1H0M0S"),
        (10**400, 10**400),
        ("\ud800", "\ud800"),
    ]
    given = {k: pair[0] for k, pair in enumerate(pairs)} | {"a": np.nan, "b": None, "c": pd.NaT, "d": -np.inf}
    assert written(tmp_path, given) == {str(k): pair[1] for k, pair in enumerate(pairs)}


@pytest.mark.parametrize("odd", [{"a": 1j}, {"a": [object()]}, {"a": b"x"}, {"a": {1: 0, "1": 0}}, {7: 2}])
def test_what_json_cannot_hold_is_named(tmp_path, odd):
    with pytest.warns(hs.HypersisWarning, match="node attribute .* is left out"):
        assert written(tmp_path, odd | {"7": 1}) == {"7": 1}
