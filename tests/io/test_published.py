"""Published files give their known counts."""

import json
import warnings
from collections import Counter

import pytest

import pyhypersis as hs

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(duplicate|singleton|repeated|empty|KONECT|list of contacts|has times)"
)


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
        ("out.moreno_crime_crime", {}),
        ("e-coli.hif.json", {"directed": "merge"}),
        ("NDC-classes-nverts.txt.gz", {}),
        ("NDC-classes-simplices.txt.gz", {}),
        ("primaryschool.csv.gz", {}),
        ("ibm01.weight.hgr", {}),
    ],
)
def test_counts_agree_under_the_cleaning_rules(shared_data, name, options):
    known = json.loads((shared_data / "counts.json").read_text())[name.replace("simplices", "nverts")]
    graph = hs.read(shared_data / "real" / name, **options)
    edges = list(graph.edges())
    assert graph.n_nodes == known["nodes"]
    assert graph.n_edges == known["hyperedges_listed"] - known["singletons"]
    assert sum(map(len, edges)) == known["incidences"] - known["singletons"]
    assert max(map(len, edges)) == known["max_size"]
    assert graph.n_nodes - len(set().union(*edges)) == known["isolated_nodes"] + known["nodes_only_in_singletons"]
    assert graph.cleaning["repeated_members"] == known["hyperedges_with_repeated_members"]
    assert graph.n_edges - graph.cleaning["duplicates"] == known["distinct_hyperedges_size_2_or_more"]


def test_the_two_enron_files_hold_the_same_hyperedges(shared_data):
    graphs = [hs.read(shared_data / "real" / f"email-enron.{end}") for end in ("xgi.json", "hif.json.gz")]
    first, second = (Counter(frozenset(map(str, edge)) for edge in graph.edges()) for graph in graphs)
    assert first == second


def test_the_other_readings_have_their_counts_too(shared_data):
    dual = hs.read(shared_data / "real" / "out.moreno_crime_crime", columns=["edge", "node"])
    assert (dual.n_nodes, dual.n_edges) == (551, 829 - 617)
    pairs = hs.read(shared_data / "real" / "primaryschool.csv.gz", columns=[None, "node", "node", None, None])
    assert (pairs.n_nodes, pairs.n_edges, pairs.drop_duplicates().n_edges) == (242, 125773, 8317)


def test_compliant_hif_files_load(shared_data):
    paths = sorted((shared_data / "hif" / "compliant").iterdir())
    assert len(paths) == 15
    for path in paths:
        content, options = json.loads(path.read_text()), {}
        if content.get("network-type") == "directed":
            options = {"directed": "merge"}
            with pytest.raises(hs.HypersisError, match='directed="merge"'):
                hs.read(path)
        records = content["incidences"] + content.get("nodes", [])
        assert set(hs.read(path, **options).nodes) == {record["node"] for record in records}


def test_other_hif_files_are_refused_by_the_schema(shared_data):
    paths = sorted((shared_data / "hif" / "non-compliant").iterdir())
    assert len(paths) == 16
    for path in paths:
        with pytest.raises(hs.HypersisError, match=r"line \d+, column \d+: "):
            hs.read(path, "hif")


@pytest.mark.parametrize(
    ("name", "option", "counts"),
    [
        ("Contact-diaries-network_data_2013.csv", {"columns": ["node", "node", "weight"]}, (120, 502)),
        ("dataframe_example.csv", {"columns": ["edge", "node", "weight", None]}, (13, 8)),
        ("disGene.txt.gz", {"columns": ["node", "edge"]}, (12368, 1755)),
        ("PaulRevereAppD.csv", {"format": "incidence"}, (254, 7)),
        ("workplace.dat", {"format": "contacts"}, (92, 9645)),
    ],
)
def test_a_table_in_doubt_names_the_option_that_gives_its_counts(shared_data, name, option, counts):
    [(keyword, value)] = option.items()
    with warnings.catch_warnings(action="error"), pytest.raises((hs.HypersisError, hs.HypersisWarning)) as caught:
        hs.read(shared_data / "field" / name)
    assert f"{keyword}={value!r}".replace("'", '"') in str(caught.value)
    with warnings.catch_warnings(action="ignore"):
        graph = hs.read(shared_data / "field" / name, **option)
    assert (graph.n_nodes, graph.n_edges) == counts
