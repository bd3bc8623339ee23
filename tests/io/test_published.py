"""Published files give their known counts, or are refused by name."""

import json
from collections import Counter

import pytest

import pyhypersis as hs

pytestmark = pytest.mark.filterwarnings("ignore:.*(duplicate|singleton|repeated|empty)")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("email-enron.xgi.json", {}),
        ("email-enron.hif.json.gz", {}),
        ("diseasome.xgi.json", {}),
        ("diseasome.hif.json", {}),
        ("hyperedges-contact-primary-school-classes.txt", {}),
        ("hyperedges-mathoverflow-answers.txt", {}),
        ("hyperedges-house-committees.txt", {}),
        ("out.moreno_crime_crime", {"format": "bipartite"}),
    ],
)
def test_counts_agree_under_the_cleaning_rules(shared_data, name, options):
    known = json.loads((shared_data / "counts.json").read_text())[name]
    graph = hs.read(shared_data / "real" / name, **options)
    edges = list(graph.edges())
    assert graph.n_nodes == known["nodes"]
    assert graph.n_edges == known["hyperedges_listed"] - known["singletons"]
    assert sum(map(len, edges)) == known["incidences"] - known["singletons"]
    assert max(map(len, edges)) == known["max_size"]
    assert (
        graph.n_nodes - len(set().union(*edges))
        == known["isolated_nodes"] + known["nodes_only_in_singletons"]
    )
    assert graph.cleaning["repeated_members"] == known["hyperedges_with_repeated_members"]
    assert graph.n_edges - graph.cleaning["duplicates"] == known["distinct_hyperedges_size_2_or_more"]


def test_the_two_enron_files_hold_the_same_hyperedges(shared_data):
    graphs = [hs.read(shared_data / "real" / f"email-enron.{end}") for end in ("xgi.json", "hif.json.gz")]
    first, second = (Counter(frozenset(map(str, edge)) for edge in graph.edges()) for graph in graphs)
    assert first == second


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("primaryschool.csv.gz", "t i j"),
        ("out.moreno_crime_crime", "KONECT"),
        ("ibm01.weight.hgr", "hMETIS"),
        ("e-coli.hif.json", "directed"),
        ("NDC-classes-nverts.txt.gz", "single label"),
    ],
)
def test_other_formats_are_refused(shared_data, name, message):
    with pytest.raises(hs.HypersisError, match=message):
        hs.read(shared_data / "real" / name)


def test_compliant_hif_files_load_unless_directed(shared_data):
    paths = sorted((shared_data / "hif" / "compliant").iterdir())
    assert len(paths) == 15
    for path in paths:
        content = json.loads(path.read_text())
        if content.get("network-type") == "directed":
            with pytest.raises(hs.HypersisError, match="the hypergraph is directed"):
                hs.read(path)
        else:
            records = content["incidences"] + content.get("nodes", [])
            assert set(hs.read(path).nodes) == {record["node"] for record in records}


def test_other_hif_files_are_refused_by_the_schema(shared_data):
    paths = sorted((shared_data / "hif" / "non-compliant").iterdir())
    assert len(paths) == 16
    for path in paths:
        with pytest.raises(hs.HypersisError, match=r"line \d+, column \d+: "):
            hs.read(path, "hif")
