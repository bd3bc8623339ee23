import csv
import gzip
from pathlib import Path

import pytest
import xgi

import pyhypersis as hs

FILES = Path(__file__).parents[1] / "files"
WORDS = ["Zoë", "two words", "a,b", 'say "hi"', "it's", "#tag", "007", "=1+1", "@me", "-x", "%", "東京", "a;b"]
FULL = hs.Hypergraph({"e": [1, "1", "é\n"], 7: [1, 2**70]}, nodes=["loner"], weights=[0.1, -2])


def content(graph):
    return set(graph.nodes), list(graph.edges())


@pytest.mark.parametrize("labels", [WORDS, [5, -3, 2**70, 0, 8]])
@pytest.mark.parametrize("name", ["g.txt", "g.csv", "g.tsv.xz", "g.bipartite.csv.bz2", "g.bipartite", "g.json.gz"])
def test_a_written_file_reads_back_with_no_options(tmp_path, name, labels):
    graph = hs.Hypergraph([labels[k : k + 2 + k % 2] for k in range(len(labels) - 1)])
    hs.write(graph, tmp_path / name)
    again = hs.read(tmp_path / name)
    assert content(again) == content(graph)
    assert again.source["format"] == ("hif" if "json" in name else "bipartite" if "bip" in name else "edgelist")


def test_hif_holds_everything_and_xgi_reads_it(tmp_path):
    hs.write(FULL, path := tmp_path / "g.hif.json")
    for again in (hs.read(path), hs.read(FILES / "hif-0.1.0.json")):
        assert (again.nodes.tolist(), list(again.edges())) == (FULL.nodes.tolist(), list(FULL.edges()))
        assert again.weights.to_dict() == {"e": 0.1, 7: -2}
    theirs = xgi.read_hif(str(path))
    assert set(theirs.nodes) == set(FULL.nodes)
    assert theirs.edges.members(dtype=dict) == {"e": {1, "1", "é\n"}, 7: {1, 2**70}}
    assert theirs.edges["e"] == {"weight": 0.1}


@pytest.mark.filterwarnings("ignore:.*singleton")
@pytest.mark.parametrize("name", ["edgelist-1.csv", "bipartite-1.csv"])
def test_stored_lists_still_open(name):
    assert content(hs.read(FILES / name)) == ({"=a", "b c", "d", "loner"}, [("=a", "b c"), ("=a", "b c", "d")])


@pytest.mark.filterwarnings("ignore:.*singleton")
@pytest.mark.parametrize("format", ["edgelist", "bipartite"])
@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (hs.Hypergraph([[1, 2]], nodes=[9]), "1 isolated node"),
        (hs.Hypergraph([[1, 2]], weights=[3]), "weights are left out"),
        (hs.Hypergraph([["1", "2"]]), "'1' to 1"),
    ],
)
def test_a_list_says_what_it_cannot_hold(tmp_path, format, graph, message):
    with pytest.warns(hs.HypersisWarning, match=message):
        hs.write(graph, tmp_path / "g.txt", format)
    assert hs.read(tmp_path / "g.txt").n_nodes == graph.n_nodes


def test_a_list_that_looks_like_another_format_says_how_to_read_it(tmp_path):
    with pytest.warns(hs.HypersisWarning, match='format="edgelist".*header=False'):
        hs.write([["node", "edge"], ["a", "b"]], tmp_path / "g.txt")


@pytest.mark.parametrize(
    ("edges", "name", "message"),
    [
        ([[1, "1"]], "g.txt", "confuse"),
        ([["a\nb", "c"]], "g.csv", "cannot hold the label"),
        ([["=a,=b", "c"]], "g.csv", "formula"),
        ([[(0, 1), 2]], "g.json.gz", "integers and strings"),
        ([[1, 2]], "g.hgr", "does not tell a format"),
    ],
)
def test_a_refusal_leaves_the_old_file(tmp_path, edges, name, message):
    (tmp_path / name).write_text("old")
    with pytest.raises(hs.HypersisError, match=message):
        hs.write(edges, tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_no_cell_of_a_csv_file_is_a_formula(tmp_path):
    hs.write([["=1+1", "+a", "@b", "-c", "d"]], tmp_path / "g.csv.gz")
    [row] = csv.reader(gzip.decompress((tmp_path / "g.csv.gz").read_bytes()).decode().splitlines())
    assert [cell[0] for cell in row] == [*"''''d"]
