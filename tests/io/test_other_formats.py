"""HGF, hypergraphx's JSON, JSON lists, Matrix Market, and KONECT's third column."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import pyhypersis as hs

SAMPLES = Path(__file__).parent / "samples"
NODES_FIRST, EDGES_FIRST, LINKS = ["node", "edge"], ["edge", "node"], ["node", "node"]
BANNER = "%%MatrixMarket matrix coordinate real general\n"
pytestmark = pytest.mark.filterwarnings("ignore:.*(duplicate|singleton|empty) hyperedge")


def edges(graph):
    return ["".join(sorted(map(str, edge))) for edge in graph.edges()]


def market(matrix):
    scipy.io.mmwrite(file := io.BytesIO(), matrix)
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "format", "n_nodes", "expected"),
    [
        ("groups.hgf", "hgf", 5, ["123", "34"]),
        ("lists.json", "json", 6, ["123", "34", "456"]),
        ("three.gml", "gml", 3, ["01"]),
        ("out.counted", "konect", 3, ["12", "12", "12", "23"]),
    ],
)
def test_samples_by_name_and_by_content(read, name, format, n_nodes, expected):
    for graph in (hs.read(SAMPLES / name), read((SAMPLES / name).read_bytes())):
        assert (graph.source["format"], graph.n_nodes, edges(graph), graph.weights) == (format, n_nodes, expected, None)


@pytest.mark.filterwarnings("ignore:.*two modes")
@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("crime_bipartite.net", (870, 417)),
        ("got.hgf", (577, 3207)),
        ("lesmis.graphml", (77, 254)),
        ("lesmis.net", (77, 254)),
        ("workplace.json", (92, 788)),
    ],
)
def test_published_files_give_their_counts(shared_data, name, counts):
    graph = hs.read(shared_data / "field" / name)
    assert (graph.n_nodes, graph.n_edges) == counts


def test_hgf_with_a_comment_and_any_weights(read):
    assert edges(read('"""\nby Julia\n"""\n3 2\r\n1=0.5 2=1.0e-5\r\n2=1//2 3=2')) == ["12", "23"]
    with pytest.warns(hs.HypersisWarning, match="1 memberships have a value of 0"):
        read("2 1\n1=true 2=false\n")


def hypergraphx(kind, *records, weighted=True):
    return json.dumps([{"hypergraph_type": kind, "hypergraph_metadata": {"weighted": weighted}}, *records])


def test_hypergraphx_keeps_isolated_nodes_and_weights(read):
    records = (
        {"type": "node", "idx": 9, "metadata": {"age": 4}},
        {"type": "edge", "interaction": [1, 2], "metadata": {"weight": 3}},
    )
    graph = read(hypergraphx("Hypergraph", *records))
    assert (list(graph.nodes), graph.weights.tolist()) == ([9, 1, 2], [3])
    assert graph.node_attributes["age"].dropna().to_dict() == {9: 4}
    assert read(hypergraphx("Hypergraph", *records, weighted=False)).weights is None
    with pytest.warns(hs.HypersisWarning, match="temporal=True"):
        read(hypergraphx("TemporalHypergraph", *records), temporal=None)
    assert edges(read(hypergraphx("TemporalHypergraph", *records), format="hypergraphx")) == ["12"]


ARCS = hypergraphx("DirectedHypergraph", {"type": "edge", "interaction": [[1, 2], [3]]})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[[1.0, 2.0, 3.0], [3.0, 4.0, null], [4, 5, NaN]]", ["123", "34", "45"]),
        ('["a", ["a", "b"]]', ["ab"]),
        ("[[[1, 2], [2, 3]]]", ["12", "23"]),
        ("[[0, 1], [1, 2]]", ["01", "12"]),
        ('{\n"red": ["a", "b"],\n"blue": ["b", "c"]\n}', ["ab", "bc"]),
        ('{"name": "x", "nodes": [1, 2, 3, 4], "edges": [[1, 2, 3]]}', ["123"]),
        ('{"hyperedges": {"0": [1, 2], "1": [2, 3]}}', ["12", "23"]),
    ],
)
def test_json_lists(read, text, expected):
    assert edges(read(text)) == expected


def test_columns_gives_roles_to_the_places_in_json_lists(read):
    assert read("[[1, 2, 0.5], [2, 3, 1]]", columns=[*LINKS, "weight"]).weights.tolist() == [0.5, 1]
    assert edges(read('[["red", "a, b"], ["red", "c"]]', columns=EDGES_FIRST)) == ["a, bc"]


def test_the_keys_of_a_mapping_are_ids(read):
    assert list(read('{"0": [0, 1], "7": [1, 2]}').edge_ids) == [0, 7]
    assert edges(read('{"a": [0], "b": [0, 1], "c": [1]}', columns=NODES_FIRST)) == ["ab", "bc"]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("[[[1, 2]], [[3, 4], [4, 5, 6]]]", {"network": 0}, ["12"]),
        ('{"x": [[1, 2]], "y": [[3, 4]]}', {"network": 0}, ["12"]),
        ("[[[1, 2], [3]], [[3], [4]]]", {"directed": "merge"}, ["123", "34"]),
        ("[[1, 2, 0.5], [2, 3, 1]]", {"columns": [*LINKS, "weight"]}, ["12", "23"]),
        ('{"1": [2, 3], "2": [1], "3": [1]}', {"columns": LINKS}, ["12", "13"]),
        ('{"1": [2, 3], "2": [1, 3], "3": [1, 2]}', {"columns": EDGES_FIRST}, ["23", "13", "12"]),
        ('{"source": [1, 2], "target": [2, 3]}', {"columns": EDGES_FIRST}, ["12", "23"]),
        ('{"x": 1, "y": [1, 2]}', {"format": "json"}, ["12"]),
        ("[[0, 0, 2], [1, 2, 3]]", {"format": "json"}, ["02", "123"]),
        (ARCS, {"directed": "merge"}, ["123"]),
        ("3 1\n1=true || 2=true 3=true\n", {"directed": "merge"}, ["123"]),
        (BANNER + "3 3 2\n1 2 1\n3 2 1\n", {"columns": NODES_FIRST}, ["13"]),
        (BANNER + "3 3 2\n1 2 1\n3 2 1\n", {"columns": LINKS, "directed": "merge"}, ["12", "23"]),
        (BANNER + "3 1 2\n1 1 1\n3 1 -1\n", {"directed": "merge"}, ["13"]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*(incidence matrix|repeated member)")
def test_the_option_that_a_refusal_names_gives_the_right_hypergraph(read, text, options, expected):
    with pytest.raises(hs.HypersisError) as refusal:
        read(text)
    for name in options:
        assert f"{name}={json.dumps(options[name])}" in str(refusal.value)
    assert edges(read(text, **options)) == expected


INCIDENCE = np.array([[1, 0], [1, 1], [1, 1], [0, 0]])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (market(INCIDENCE), ["123", "23"]),
        (market(scipy.sparse.coo_array(INCIDENCE)), ["123", "23"]),
        (json.dumps(INCIDENCE.tolist()), ["012", "12"]),
    ],
)
def test_the_rows_of_an_incidence_matrix_are_taken_for_nodes(read, text, expected):
    with pytest.warns(hs.HypersisWarning, match="rows were taken for the nodes"):
        graph = read(text)
    assert (graph.n_nodes, edges(graph)) == (4, expected)
    assert edges(read(text, columns=NODES_FIRST)) == expected
    dual = read(text, columns=EDGES_FIRST)
    assert (dual.n_nodes, dual.n_edges) == (2, 2)


@pytest.mark.parametrize(
    "text",
    [
        market(np.array([[0, 2, 0], [2, 0, 1], [0, 1, 0]])),
        "%MatrixMarket matrix coordinate real symmetric \r% note\r3 3 2\r2 1 2\r\r3 2 1",
        BANNER + "3 3 5\n1 2 2\n2 1 2\n2 3 1\n3 2 1\n1 3 0\n",
    ],
)
def test_a_symmetric_matrix_gives_each_link_once(read, text):
    graph = read(text)
    assert (edges(graph), graph.weights.tolist()) == (["12", "23"], [2, 1])


def test_a_file_whose_reader_would_outgrow_the_memory_is_refused(read, monkeypatch):
    monkeypatch.setattr("pyhypersis._base._checks.free_memory", lambda: 2**26)
    with pytest.raises(MemoryError, match="edge list or HIF"):
        read("*Vertices 2\n*Edges\n" + "1 2\n" * 10**6)


def test_a_matrix_without_its_banner_is_no_edge_list(tmp_path):
    (path := tmp_path / "a.mtx").write_text("3 3 2\n1 2\n2 3\n")
    with pytest.raises(hs.HypersisError, match="%%MatrixMarket"):
        hs.read(path)
    path.write_text("1 2\n2 3\n")
    assert edges(hs.read(path)) == ["12", "23"]


def test_konect_weights_are_one_where_absent_and_signs_are_noted(read):
    assert read("% sym posweighted\n1 2 0.5\n2 3\n").weights.tolist() == [0.5, 1]
    with pytest.warns(hs.HypersisWarning, match=r'sign or rating.*format="konect"'):
        assert read("% sym signed\n1 2 -1\n2 3 1\n").weights.tolist() == [-1, 1]
    assert edges(read("% bip positive\n1 1 3\n2 1\n", columns=NODES_FIRST)) == ["12"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("100000001 1\n1=1 2=1\n", "limit"),
        ("3 2\n1=1 2=1\n", "2 hyperedges are announced"),
        ("3 1\n1=1 2=1\n2=1 3=1\n", "1 hyperedges are announced"),
        ("3 2\n1=1 2=1\n0=1 2=1\n", "line 3: expected a node from 1"),
        ("3 2\n1=1 2=1\n1=1,2=1\n", "line 3: expected node=weight"),
        ("[" * 10**5, "nested more than 500"),
        ("[[1, 2],\n[2, 3]", "line 2.*not valid JSON"),
        ("[[1, true]]", "integer or a string"),
        ("[[1, 2], [[3], 4]]", "integer or a string"),
        ("[[1, " + "9" * 5000 + "]]", "not valid JSON"),
        ('{"a": [1, 2], "a": [2, 3]}', "'a' twice"),
        ('[{"type": "edge"}]', "'interaction'"),
        (BANNER + "100000001 2 1\n1 1 1\n", "limit"),
        (BANNER + "3 2 99999999999\n1 1 1\n", "announced"),
        ("%%MatrixMarket matrix array real general\n99999999 99999999\n1\n", "announced"),
        (BANNER + "3 2 1\n1 1 0,5\n", "line 3: expected 3 numbers"),
        (BANNER + "3 2 1\n4 1 1\n", "not valid Matrix Market"),
        ("% sym positive\n1 2 0.5\n", "line 2: expected a count"),
        ("% sym positive\n1 2 99999999\n2 3 99999999\n", "limit"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(read, text, reason):
    with pytest.raises(hs.HypersisError, match=reason):
        read(text)
