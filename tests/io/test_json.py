"""HIF and XGI JSON, with Python's json module as the oracle of syntax."""

import itertools
import json
import random

import pytest

import pyhypersis as hs


def hif(edges, **more):
    incidences = [{"edge": edge, "node": node} for edge, members in edges.items() for node in members]
    return {"incidences": incidences, **more}


def by_id(graph):
    return dict(zip(graph.edge_ids, graph.edges(), strict=True))


def test_xgi_labels_of_several_digits_stay_whole(read):
    nodes = [10, 11, 12, 13, 14, 15, 100]
    content = {
        "edge-dict": {"7": ["100", "11", "12"], "3": ["13", 14]},
        "hypergraph-data": {"name": "x"},
        "node-data": {str(node): {} for node in nodes},
    }
    graph = read(json.dumps(content))
    assert (list(graph.nodes), graph.source["format"]) == (nodes, "xgi")
    assert by_id(graph) == {7: (100, 11, 12), 3: (13, 14)}


def test_one_xgi_id_that_is_no_plain_integer_makes_strings_of_all(read):
    assert by_id(read('{"edge-dict": {"0": ["7", "007"]}}')) == {0: ("7", "007")}


@pytest.mark.parametrize("layout", [{}, {"indent": "\t", "sort_keys": True}, {"ensure_ascii": False}])
def test_hif_ids_keep_their_type_and_every_character(read, layout):
    edges = {
        1: (1, "1", -(2**70)),
        "1": ("", "a ", "a", 'é"\\/\b\f\n\r\t\0', "東京", "e\u0301", "🦠", "\uffff"),
    }
    graph = read(json.dumps(hif(edges), **layout))
    assert (by_id(graph), graph.source["format"]) == (edges, "hif")


@pytest.mark.parametrize(
    ("written", "value"),
    [("1.0", 1), ("-0", 0), ("0.0e9", 0), ("25e2", 2500), ("-1.50E+1", -15), ("1200e-2", 12), ("0.05e2", 5)],
)
def test_a_whole_number_is_an_integer_however_written(read, written, value):
    text = json.dumps(hif({0: ("?", 99), 1: (value, 98)})).replace('"?"', written)
    nodes = read(text).nodes
    assert (list(nodes), nodes.dtype) == ([value, 99, 98], "int64")


@pytest.mark.parametrize("order", list(itertools.permutations(["incidences", "nodes", "edges"])))
def test_declared_nodes_and_hyperedges_come_first_wherever_they_stand(read, order):
    parts = {
        "incidences": [{"node": node, "edge": edge} for edge, node in ["xa", "yb", "xb", "yc"]],
        "nodes": [{"node": "loner", "weight": -2.5}, {"node": "c", "attrs": {"k": [None]}}, {"node": "c"}],
        "edges": [{"edge": "y"}, {"edge": "void"}],
    }
    with pytest.warns(hs.HypersisWarning, match="1 empty hyperedge"):
        graph = read(json.dumps({key: parts[key] for key in order}))
    assert list(graph.nodes) == ["loner", "c", "a", "b"]
    assert list(by_id(graph).items()) == [("y", ("b", "c")), ("x", ("a", "b"))]


def test_a_simplicial_complex_gets_its_missing_faces(read):
    faces = [face[::-1] for size in (2, 3, 4) for face in itertools.combinations("abcd", size)]
    asc = {"network-type": "asc"}
    assert list(read(json.dumps(hif(dict(enumerate(faces)), **asc))).edges()) == faces
    for k in range(len(faces) - 1):
        graph = read(json.dumps(hif(dict(enumerate(faces[:k] + faces[k + 1 :])), **asc)))
        assert sorted(map(sorted, graph.edges())) == sorted(map(sorted, faces))
        assert graph.edge_ids.is_unique
    assert read('{"edge-dict": {"a": [1, 2, 3]}, "type": "asc"}').edge_ids.tolist() == ["a", 0, 1, 2]


def test_directions_in_a_file_of_no_type_are_dropped_aloud(read):
    content = {"incidences": [{"edge": 0, "node": side, "direction": side} for side in ("head", "tail")]}
    with pytest.warns(hs.HypersisWarning, match="read as undirected"):
        assert list(read(json.dumps(content)).edges()) == [("head", "tail")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"incidences": [\n{"edge": 1}]}', "line 2, column 1: an incidence needs the key 'node'"),
        (
            '{"incidences": [\r\n{"edge": "é", "node ": 1}]}',
            "line 2, column 15: .*cannot have the key 'node '",
        ),
        ('{"incidences": [{"edge": 1, "node": 1, "node": 2}]}', "'node' twice"),
        ('{"incidences": [], "incidences": []}', "'incidences' twice"),
        ('{"nodes": [{"node": 1, "edge": 2}], "incidences": []}', "cannot have the key 'edge'"),
        ('{"nodes": []}', "needs the key 'incidences'"),
        ('{"nodes": [{"node": true}]}', "expected an id"),
        ('{"nodes": [{"node": 1.5}]}', "'1.5' is neither"),
        ('{"nodes": [{"node": 1e99999999999999999999}]}', "is neither"),
        ('{"nodes": [{"node": "\\ud83e"}]}', "surrogate"),
        ('{"nodes": [{"node": 1, "weight": NaN}]}', "NaN and Infinity are not JSON"),
        ('{"incidences": [],\n"network-type": "directed"}', "line 2: the hypergraph is directed"),
        ('{"incidences": []} {}', "expected the end of the file"),
        ('{"metadata": {"a": ' + "[" * 100_000, "nested more than 500 deep"),
        ('{"edge-dict": {"a": [1, 2], "a": [2, 3]}}', "'a' is listed twice"),
        ('{"edge-dict": {"a": [[1], [2]]}}', "expected an id"),
        (json.dumps({"edge-dict": {"a": list(range(24))}, "type": "asc"}), "closure is too large"),
        ('{"incidences": [], "edges": [{"edge": 1, "weight": 1e999}]}', "weight is too large"),
        ('{"type": "collection", "datasets": {}}', "index of other files"),
        ("{}", "'edge-dict'.*'incidences'"),
    ],
    ids=itertools.count(),
)
def test_a_fault_is_refused_with_its_place_and_reason(read, text, message):
    with pytest.raises(hs.HypersisError, match=message):
        read(text)


@pytest.mark.parametrize("content", [hif({"é": (1, "b")}), {"edge-dict": {"é": [1, "b"]}}])
def test_a_file_cut_anywhere_is_refused(read, content):
    text = json.dumps(content)
    for length in range(1, len(text)):
        with pytest.raises(hs.HypersisError, match=r"line 1, column \d+"):
            read(text[:length])


def test_syntax_is_judged_as_the_json_module_judges_it(read):
    value = '{"a": [0, -1.5e+3, true, false, null, {}, [], [[10]]], "b\\u00e9\\n": {"c": "\\ud83e d"}}'
    rng = random.Random(1)
    verdicts = []
    for _ in range(1500):
        at = rng.randrange(len(value))
        edited = value[:at] + rng.choice(["", *'{}[],:"\\ \t\n0.-+eu1']) + value[at + rng.randrange(3) :]
        text = f'{{"edge-dict": {{}}, "hypergraph-data": {edited}}}'
        verdicts.append(accepts(json.loads, text, json.JSONDecodeError))
        assert accepts(read, text, hs.HypersisError) == verdicts[-1], text
    assert 200 < sum(verdicts) < 1300


def accepts(parse, text, refusal):
    try:
        parse(text)
    except refusal:
        return False
    return True
