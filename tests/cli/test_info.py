import json
import sys
from pathlib import Path

import pytest

REAL = [
    "email-enron.xgi.json",
    "email-enron.hif.json.gz",
    "hyperedges-contact-primary-school-classes.txt",
    "hyperedges-mathoverflow-answers.txt",
]


def totals(outcome):
    table = outcome.table("quantity")["value"]
    return {name: int(value) if value.isdecimal() else value for name, value in table.dropna().items()}


def test_the_totals_are_counted_after_cleaning(cli):
    Path("dirty.txt").write_text("1 2 3\n2 1 3\n3 4 4\n5\n1 2 3 4\n")
    outcome = cli("info dirty.txt")
    expected = {
        "format": "edgelist",
        "delimiter": "space",
        "nodes": 5,
        "hyperedges": 4,
        "incidences": 12,
        "max_size": 4,
        "mean_degree": "2.4",
        "max_degree": 4,
        "isolated_nodes": 1,
        "singletons_dropped": 1,
        "empty_dropped": 0,
        "duplicates": 1,
        "with_repeated_members": 1,
    }
    assert expected.items() <= totals(outcome).items()
    [warning] = outcome.err.splitlines()
    assert warning.startswith("pyhypersis: warning: dirty.txt: ")
    assert "--duplicates drop removes them" in warning
    assert totals(cli("info dirty.txt --duplicates drop"))["hyperedges"] == 3


def test_tables_by_order_and_by_node(cli):
    assert cli("info g.txt --by order").out.splitlines() == [
        "order,size,n_edges,mean_degree,max_degree",
        "1,2,3,1.2,2",
        "2,3,1,0.6,1",
        "3,4,1,0.8,1",
    ]
    assert cli("info g.txt --by node").out.splitlines()[:3] == [
        "node,order_1,order_2,order_3",
        "1,1,1,1",
        "2,2,0,1",
    ]


def test_a_terminal_gets_the_totals_and_the_first_orders(cli, monkeypatch):
    Path("nested.txt").write_text("".join(" ".join(map(str, range(size))) + "\n" for size in range(2, 14)))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    lines = cli("info nested.txt").out.splitlines()
    assert ["nodes", "13"] in map(str.split, lines)
    assert lines[-2].split() == ["10", "11", "1", "0.846154", "1"]
    assert lines[-1] == "... --by order shows all 12 orders"


@pytest.mark.parametrize(("name", "shown"), [("format=1 x.txt",) * 2, ("format x",) * 2, ("a\nb", r"a\nb")])
def test_a_missing_file_is_named_as_it_was_typed(cli, name, shown):
    assert cli("info", name).error().startswith(f"{shown}: No such file")


@pytest.mark.parametrize("name", REAL)
def test_published_files_give_their_counts_and_simulate(cli, shared_data, name):
    counts, path = json.loads((shared_data / "counts.json").read_text())[name], shared_data / "real" / name
    groups = counts["hyperedges_listed"] - counts["singletons"] - counts["empty_hyperedges"]
    expected = {
        "nodes": counts["nodes"],
        "hyperedges": groups,
        "incidences": counts["incidences"] - counts["singletons"],
        "max_size": counts["max_size"],
        "isolated_nodes": counts["isolated_nodes"] + counts["nodes_only_in_singletons"],
        "singletons_dropped": counts["singletons"],
        "duplicates": groups - counts["distinct_hyperedges_size_2_or_more"],
        "with_repeated_members": counts["hyperedges_with_repeated_members"],
    }
    assert expected.items() <= totals(cli("info", path)).items()

    table = cli("simulate --beta1 0.1 --n-initial 100 --times 0,2 --runs 2 --seed 1", path).table()
    assert table["mean"][0] == pytest.approx(100 / counts["nodes"])
    assert 0 < table["mean"][1] < 1


@pytest.mark.parametrize("words", ["g.txt", "g.txt --by order", "--help"])
def test_a_reader_is_told_what_the_mean_degree_counts(cli, monkeypatch, words):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "mean_degree counts the hyperedges that hold a node" in cli(f"info {words}").out
