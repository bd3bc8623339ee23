"""Benson's sets, KONECT, hMETIS, AHORN and contact lists; weights, directions and limits."""

import bz2
import gzip
import itertools
import json
import lzma
import tracemalloc

import networkx as nx
import numpy as np
import pytest

import pyhypersis as hs

pytestmark = pytest.mark.filterwarnings("ignore:.*(duplicate|singleton|repeated)")

HMETIS = "% a comment\n2 5 11\n7 1 2 \n9  2 3 4\n1\n0\n1\n1\n1\n"
KONECT = "% bip unweighted\n% 4 4 2\n1 1 \n2 1\n2 2\n3 2\n"
AHORN = '{"name": "x", "format-version": "0.3"}\n9 {"a": "b, c"}\n1,2 {"weight": 2.5}\n3\n2,3,4\n'
CONTACTS = "t i j\n20 1 2\n20 2 3\n20 1 3\n20 3 4\n40 1 2\n"


@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: gzip.compress(text.replace("\n", "\n\n").rstrip().encode()),
    ],
    ids=["clean", "Windows", "UTF-16 with CR", "gzip with blank lines"],
)
@pytest.mark.parametrize(
    ("text", "options", "format", "nodes", "edges", "weights"),
    [
        (HMETIS, {"format": "hmetis"}, "hmetis", 5, [(1, 2), (2, 3, 4)], [7, 9]),
        (KONECT, {"columns": ["node", "edge"]}, "konect", 4, [(1, 2), (2, 3)], None),
        (KONECT, {"columns": ["edge", "node"]}, "konect", 2, [(1, 2)], None),
        ("% asym posweighted\n1 2 5\n2 7 0.5\n", {"directed": "merge"}, "konect", 3, [(1, 2), (2, 7)], [5, 0.5]),
        (AHORN, {}, "ahorn", 5, [(1, 2), (2, 3, 4)], [2.5, 1]),
        (AHORN + '{"name": "y"}\na,b\n', {"network": 1}, "ahorn", 2, [("a", "b")], None),
        (CONTACTS, {}, "contacts", 4, [(1, 2, 3), (3, 4), (1, 2)], None),
        ("0.1 1 2 A B\n0.3 2 3 B B\n0.4 1 3 A B\n", {"window": 0.5}, "contacts", 3, [(1, 2, 3)], None),
    ],
    ids=itertools.count(),
)
def test_each_format_however_it_is_saved(read, save, text, options, format, nodes, edges, weights):
    graph = read(save(text), **options)
    assert (graph.source["format"], graph.n_nodes, list(graph.edges())) == (format, nodes, edges)
    assert (None if graph.weights is None else graph.weights.tolist()) == weights


def test_hmetis_is_known_by_its_name_or_by_many_lines(read, tmp_path):
    (tmp_path / "a.hgr").write_text("1 3\n1 2\n")
    assert list(hs.read(tmp_path / "a.hgr").edges()) == [(1, 2)]
    graph = read("60 70\n" + "".join(f"{v} {v + 1}\n" for v in range(1, 61)))
    assert (graph.source["format"], graph.n_nodes, graph.n_edges) == ("hmetis", 70, 60)


def test_guesses_are_announced(read):
    with pytest.warns(hs.HypersisWarning, match="which side holds the groups"):
        assert read(KONECT).n_nodes == 4
    with pytest.warns(hs.HypersisWarning, match="list of contacts"):
        graph = read("".join(f"{t} 1 2\n{t} 2 3\n{t} 3 1\n" for t in range(1000, 3000, 20)))
    assert list(graph.edges()) == [(1, 2, 3)] * 100


@pytest.mark.parametrize("window", [None, 3])
def test_contacts_give_the_cliques_that_networkx_finds(read, window):
    rows = np.random.default_rng(1).integers(0, [9, 14, 14], (500, 3)).tolist()
    graph = read("".join(f"{t},{i},{j}\n" for t, i, j in rows), "contacts", window=window)
    expected = []
    for start in range(0, 9, window or 1):
        links = [(i, j) for t, i, j in rows if start <= t < start + (window or 1) and i != j]
        expected += map(sorted, nx.find_cliques(nx.Graph(links)))
    assert sorted(map(sorted, graph.edges())) == sorted(expected)


def test_bensons_set(tmp_path):
    def save(name, text):
        (tmp_path / f"x-{name}.txt").write_text(text)

    save("nverts", "2\n1\n3\n")
    with pytest.raises(FileNotFoundError, match=r"x-simplices\.txt"):
        hs.read(tmp_path / "x-nverts.txt")
    (tmp_path / "x-simplices.txt.gz").write_bytes(gzip.compress(b"5\n9\n2\n9\n2\n70\n"))
    save("times", "99999999999\n1\n1\n")
    save("node-labels", "2 a name\n3 another 4\n")
    graph = hs.read(tmp_path / "x-times.txt", temporal=False)
    assert (graph.nodes.tolist(), list(graph.edges())) == ([2, 3, 5, 9, 70], [(5, 9), (9, 2, 70)])
    save("times", "1\n1\n")
    with pytest.raises(hs.HypersisError, match="2 times, but"):
        hs.read(tmp_path / "x-nverts.txt")
    save("nverts", "2\n3\n")
    with pytest.raises(hs.HypersisError, match="add up to 5, but"):
        hs.read(tmp_path / "x-nverts.txt")


def test_json_weights_are_found_in_both_places(read):
    edges = [{"edge": "c", "attrs": {"weight": -3e-1}}, {"weight": 2, "edge": "a", "attrs": {"weight": 5}}]
    incidences = [{"edge": edge, "node": node, "weight": 9} for edge in "abc" for node in (edge, "z")]
    assert read(json.dumps({"incidences": incidences, "edges": edges})).weights.to_dict() == {"a": 2, "b": 1, "c": -0.3}
    assert read(json.dumps({"incidences": incidences})).weights is None
    xgi = {"edge-data": {"7": {"weight": 4}, "gone": {"weight": 1}}, "edge-dict": {"3": [1, 2], "7": [2, 3]}}
    assert read(json.dumps(xgi)).weights.to_dict() == {3: 1, 7: 4}


MOON_MOSER = "".join(f"1 {i} {j}\n" for i, j in itertools.combinations(range(60), 2) if i // 3 != j // 3)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("2 3\n1 2\n", {"format": "hmetis"}, "line 1: .*announces 2 more lines, but 1"),
        ("%\n2 3\n1 2\n\n1 4\n", {"format": "hmetis"}, "line 5: expected a node from 1 to 3, but found '4'"),
        ("1 3 7\n1 2\n", {"format": "hmetis"}, "0, 1, 10 or 11"),
        ("1 99999999999\n1 2\n", {"format": "hmetis"}, "a count up to 100,000,000"),
        ("% bip unweighted\n% 1 99999999999 1\n1 1\n", {}, "the limit is 100,000,000"),
        ("% bip unweighted\n% 3 1 1\n1 1\n", {}, "3 lines are announced, but 1"),
        ("% bip dynamic\n1 1 -1 5\n", {}, "removals"),
        ("% asym unweighted\n1 2\n", {}, 'directed="merge"'),
        ("% sym unweighted\n1 x\n", {}, "line 2: expected an id"),
        (AHORN + '{"name": "y"}\na,b\n', {}, "2 networks.*network=0"),
        (AHORN + '1,2 {"weight": "big"}\n', {}, "line 6: the weight must be a number"),
        (AHORN + '1,2 {"a": ' + "[" * 10**5, {}, "line 6: the attributes are not valid JSON"),
        (CONTACTS + "60 1\n", {}, "line 7: expected a time and two nodes"),
        (CONTACTS + "noon 1 2\n", {}, "line 7: expected a time"),
        ("soon 1 2\n20 1 2\n", {"format": "contacts"}, "line 1: expected a time"),
        (MOON_MOSER, {"format": "contacts"}, "too many cliques"),
        ("1 2\n", {"network": 0}, "network= does not apply"),
        ("1 2\n", {"format": "benson"}, "NAME-nverts"),
        ("1 2\n", {"directed": True}, "'merge'"),
    ],
    ids=itertools.count(),
)
def test_faults_are_named(read, text, options, message):
    with pytest.raises(hs.HypersisError, match=message):
        read(text, **options)


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_an_archive_that_unpacks_to_gigabytes_is_refused_in_little_memory(read, compress):
    bomb = compress(b"1 2\n" * 2**20) * 1000
    tracemalloc.start()
    try:
        with pytest.raises(hs.HypersisError, match="max_bytes="):
            read(bomb)
        assert tracemalloc.get_traced_memory()[1] < 2**28
    finally:
        tracemalloc.stop()


def test_max_bytes_is_the_limit_when_given(read):
    assert read(gzip.compress(b"1 2\n2 3\n"), max_bytes=8).n_edges == 2
    with pytest.raises(hs.HypersisError, match="more than the 7 bytes"):
        read(gzip.compress(b"1 2\n2 3\n"), max_bytes=7)
