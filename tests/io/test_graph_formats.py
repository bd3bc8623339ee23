"""GML, GraphML, GEXF, Pajek and node-link JSON, as their programs write them."""

import json
import pickle
import sys

import networkx as nx
import pytest

import pyhypersis as hs

NODES_FIRST, EDGES_FIRST, LINKS = ["node", "edge"], ["edge", "node"], ["node", "node"]
WRITERS = {
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "gexf": lambda graph: "\n".join(nx.generate_gexf(graph)),
    "pajek": lambda graph: "\n".join(nx.generate_pajek(graph)),
    "nodelink": lambda graph: json.dumps(nx.node_link_data(graph)),
}
each_format = pytest.mark.parametrize("format", WRITERS)
pytestmark = pytest.mark.filterwarnings("ignore:.*(duplicate|singleton) hyperedge")


def edges(graph):
    return ["".join(sorted(map(str, edge))) for edge in graph.edges()]


def graphml(body, keys="", default="undirected"):
    return f'<graphml>{keys}<graph edgedefault="{default}"><node id="a"/><node id="b"/>{body}</graph></graphml>'


@each_format
def test_parallel_links_weights_and_isolated_nodes_are_kept(read, format):
    given = nx.MultiGraph([("a", "b", {"weight": 2.5}), ("a", "b", {"weight": 1e-5}), ("b", "O'c é", {})])
    given.add_node("d")
    for options in ({}, {"format": format}):
        graph = read(WRITERS[format](given), **options)
        assert graph.source["format"] == format
        assert list(graph.nodes) == ["a", "b", "O'c é", "d"]
        assert (edges(graph), graph.weights.tolist()) == (["ab", "ab", "O'c éb"], [2.5, 1e-5, 1])


@each_format
def test_integer_labels_stay_integers(read, format):
    graph = read(WRITERS[format](nx.Graph([(7, 3), (3, 0)])))
    assert (list(graph.nodes), edges(graph)) == ([7, 3, 0], ["37", "03"])


@each_format
def test_arcs_need_the_options_that_the_message_names(read, format):
    text = WRITERS[format](nx.DiGraph(["ab", "ba", "bc"]))
    with pytest.raises(hs.HypersisError, match=r'directed="merge".*duplicates="drop"'):
        read(text)
    assert edges(read(text, directed="merge")) == ["ab", "ab", "bc"]
    assert edges(read(text, directed="merge", duplicates="drop")) == ["ab", "bc"]


@each_format
def test_attributes_follow_their_nodes_and_links(read, format):
    given = nx.Graph([("a", "a", {"tie": "self"}), ("a", "b", {"tie": "kin"}), ("b", "c", {})])
    given.nodes["b"]["team"] = "red"
    graph = pickle.loads(pickle.dumps(read(WRITERS[format](given))))
    assert graph.node_attributes["team"].dropna().to_dict() == {"b": "red"}
    assert graph.edge_attributes["tie"].fillna("").tolist() == ["kin", ""]


def two_modes(name, first, second):
    graph = nx.DiGraph(["aX", "bX", "cX", "bY", "cY"]).to_undirected()
    nx.set_node_attributes(graph, {node: first if node.islower() else second for node in graph}, name)
    return graph


@pytest.mark.parametrize(
    "text",
    [
        *(WRITERS[format](two_modes("bipartite", 0, 1)) for format in WRITERS if format != "pajek"),
        WRITERS["graphml"](two_modes("type", False, True)),
        '*Vertices 5 3\n1 "a"\n2 "b"\n3 "c"\n4 "X"\n5 "Y"\n*Edges\n1 4\n4 2\n3 4\n2 5\n3 5\n',
        "*Vertices 5 3\n1 a\n2 b\n3 c\n4 X\n5 Y\n*Matrix\n1 0\n1 1\n1 1\n",
    ],
)
def test_two_modes_are_memberships_and_columns_settles_the_sides(read, text):
    with pytest.warns(hs.HypersisWarning, match=r"two modes.*columns="):
        graph = read(text)
    assert (list(graph.nodes), list(graph.edge_ids), edges(graph)) == (["a", "b", "c"], ["X", "Y"], ["abc", "bc"])
    assert edges(read(text, columns=NODES_FIRST)) == ["abc", "bc"]
    dual = read(text, columns=EDGES_FIRST)
    assert (list(dual.edge_ids), edges(dual)) == (["b", "c"], ["XY", "XY"])
    assert sorted(edges(read(text, columns=LINKS))) == ["Xa", "Xb", "Xc", "Yb", "Yc"]


def test_two_kinds_in_words_are_links_until_the_user_says(read):
    text = WRITERS["gexf"](two_modes("type", "person", "event"))
    with pytest.warns(hs.HypersisWarning, match=r"plain links.*type event are the nodes"):
        assert read(text).n_edges == 5
    assert edges(read(text, columns=EDGES_FIRST)) == ["abc", "bc"]


def test_gml_of_igraph(read):
    graph = read(
        'Creator "igraph version 0.10 graph ["\nVersion 1\ngraph\n[\n directed 0\n'
        'node\n[\n id 0\n name "a"\n age NaN\n]\nnode [ id 1 name "b" note "two\n\nlines" ]\nnode [ id 2 name "c" ]\n'
        "edge [ source 2 target 1 weight 1e-05 ] edge [ source 1 target 0 ] edge [ source 0 target 1 weight 3 ] ]"
    )
    assert (edges(graph), graph.weights.tolist()) == (["bc", "ab", "ab"], [1e-5, 1, 3])


@pytest.mark.parametrize(
    "text",
    [
        'graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] edge [ source 1 target 2 ] ]',
        '*Vertices 2\n1 "a"\n2 "a"\n*Edges\n1 2\n',
    ],
)
def test_vertices_that_share_a_label_stay_apart(read, text):
    with pytest.warns(hs.HypersisWarning, match="share a label"):
        assert list(read(text).edges()) == [(1, 2)]


def test_graphml_with_hyperedges_nested_graphs_and_a_default_weight(read):
    graph = read(
        graphml(
            '<node id="g"><graph><node id="c"/><edge id="e" source="c" target="a"/></graph></node>'
            '<hyperedge><data key="w">3</data><endpoint node="a"/><endpoint node="b"/><endpoint node="c"/></hyperedge>'
            '<edge id="e" source="c" target="a"/>',
            '<key id="w" for="all" attr.name="weight" attr.type="double"><default>2</default></key>',
        )
    )
    assert (edges(graph), graph.weights.tolist()) == (["ac", "abc", "ac"], [2, 3, 2])


def test_a_links_own_direction_overrides_the_default(read):
    assert edges(read(graphml('<edge source="a" target="b" directed="false"/>', default="directed"))) == ["ab"]
    with pytest.raises(hs.HypersisError, match="directed"):
        read(graphml('<edge source="a" target="b" directed="true"/>'))


def test_gexf_of_gephi(read):
    text = (
        '<?xml version="1.0"?>\n<gexf xmlns="http://www.gexf.net/1.3" xmlns:viz="http://www.gexf.net/1.3/viz">'
        '<graph mode="dynamic"><nodes><node id="0" label="a"><viz:size value="4"/></node><node id="1" label="b"/>'
        '</nodes><edges><edge source="0" target="1" weight="2.0"><spells><spell start="3"/></spells></edge>'
        "</edges></graph></gexf>"
    )
    with pytest.warns(hs.HypersisWarning, match=r'changes in time.*format="gexf"'):
        read(text)
    graph = read(text, format="gexf")
    assert (edges(graph), graph.weights.tolist()) == (["ab"], [2])


@pytest.mark.parametrize(
    ("text", "n_nodes", "expected"),
    [
        (
            "% by Pajek\r\n*Network x\r\n*Vertices      4\r\n*Arcs\r\n*Edges\r\n  1  2 1\r\n  2  3 c Red\r\n",
            4,
            ["12", "23"],
        ),
        ("*vertices 3\n*edgeslist\n1 2 3\n2 3\n", 3, ["12", "13", "23"]),
        ('*Vertices 3\n2 "b"\n*Edges\n1 2\n', 3, ["12"]),
        ("*Vertices 3\n*Matrix\n0 1 0\n1 0 1.000\n0 1 0\n", 3, ["12", "23"]),
        ("*Network a\n*Vertices 2\n*Edges\n1 2\n\n*Partition p\n*Vertices 2\n1\n1\n", 2, ["12"]),
        ("*Vertices 100000\n*Edges\n1 2\n", 100000, ["12"]),
    ],
)
def test_pajek_sections(read, text, n_nodes, expected):
    graph = read(text)
    assert (graph.n_nodes, edges(graph)) == (n_nodes, expected)


def test_two_mode_pajek_without_labels_whose_arcs_go_one_way(read):
    text = "*Vertices 6 4\n*Arcslist\n5 1 2 3\n6 2 3\n"
    graph = read(text, columns=NODES_FIRST)
    assert (graph.n_nodes, list(graph.edge_ids), edges(graph)) == (4, [5, 6], ["123", "23"])
    assert edges(read(text, columns=EDGES_FIRST)) == ["56", "56"]


@pytest.mark.parametrize(
    "text",
    [
        "*Network x\n*Vertices 1\n*Network y\n*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n",
        graphml('</graph><graph><node id="a"/><node id="b"/><edge source="a" target="b"/>'),
    ],
)
def test_one_of_several_networks_must_be_chosen(read, text):
    with pytest.raises(hs.HypersisError, match=r"2 networks.*network=0"):
        read(text)
    assert edges(read(text, network=1)) == ["ab"]


@pytest.mark.parametrize("key", ["name", "id"])
def test_the_links_of_d3_go_by_position(read, key):
    graph = read(json.dumps({"nodes": [{key: "a"}, {key: "b"}], "links": [{"source": 1, "target": 0, "value": 4}]}))
    assert (edges(graph), graph.weights.tolist()) == (["ab"], [4])


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('<!DOCTYPE graphml [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>' + graphml("&b;"), "entities"),
        ('<?xml version="1.0"?><!DOCTYPE gexf [<!ENTITY a SYSTEM "other.txt">]><gexf>&a;</gexf>', "entities"),
        (graphml("<a>" * 10**4 + "</a>" * 10**4), "nested"),
        ("graph [" + " a [" * 10**4, "nested"),
        ('<graphml xmlns:y="' + "a" * 1000 + '"/>', "namespace"),
        (graphml("")[:-5], "not valid XML"),
        (graphml('<node id="a"/>'), "2 nodes are 'a'"),
        (graphml('<edge source="a" target="z"/>'), "'z', which is no node"),
        (graphml('<edge source="a" target="b"><data key="x">1</data></edge>'), "not valid GraphML"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "not valid GML"),
        ('graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight "x" ] ]', "finite number"),
        ("*Vertices 100000001\n", "limit"),
        ("*Vertices 99999999\n*Matrix\n1\n", "line 2: expected"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: expected a vertex"),
        ("*Vertices 2\n*Edges\n1 2 0,5\n", "line 3: expected a number"),
        ("*Vertices 3 2\n*Edges\n1 2\n", "within one mode"),
        ("*Vertices 2\n*Matrix\n0 1\n0 0\n", "directed"),
        ("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", "directed"),
        ("*Vertices 2\n*Events\nTI 1\n", "line 2"),
        ("DL n=3\nformat = edgelist1\ndata:\n1 2\n", "UCINET"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(read, text, reason):
    with pytest.raises(hs.HypersisError, match=reason):
        read(text)


def test_without_networkx_the_message_names_the_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ImportError, match=r"pyhypersis\[graphs\]"):
        read("graph [ ]")


@pytest.mark.parametrize("text", ["graph tree\ntree path\n", "Creator 1\ngraph tree\n", "dl ab\nab cd\n"])
def test_edge_lists_with_the_words_of_these_formats_stay_edge_lists(read, text):
    assert read(text, header=False).n_edges == 2
