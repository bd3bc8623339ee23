import dataclasses
import gzip
import json
import os
from pathlib import Path

import exact
import networkx as nx
import numpy as np
import pytest
import xgi
from chains import Chain

import pyhypersis
import pyhypersis.compat as hs

EDGES = [[100, 11], [11, 12, 10]]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("e.txt").write_text("100 11\n11 12 10\n")
    Path("e.gz").write_bytes(gzip.compress(b"! note\n100|11\n11|12|10\n"))
    Path("b.txt").write_text("100 1\n11 1\n11 2\n12 2\n10 2\n")
    Path("x.json").write_text(json.dumps({"edge-dict": {"a": ["100", "11"], "b": ["11", "12", "10"]}}))
    pyhypersis.write(EDGES, "h.json")


def run(network, beta1=3.0, **options):
    return hs.run_simulation(beta1, hs.SimulationArgs(network=network, **{"tmax": 3, **options}))


def test_the_fields_keep_their_order_and_defaults():
    assert dataclasses.astuple(hs.SimulationArgs()) == (
        True, "warning", 42, False, ("PL", 3.0, 100, 1), None, "HB_OGA", "btree", 100, False, 10, "uniform",
        ("fraction", 1.0), False, False, 0.5, 0.5,
    )  # fmt: skip


@pytest.mark.parametrize(
    ("network", "labels"),
    [
        (("edgelist", "e.txt"), ["100", "11", "12", "10"]),
        (("edgelist", "e.gz", "|", "!", True), ["100", "11", "12", "10"]),
        (("bipartite", "b.txt", None, "#"), ["100", "11", "12", "10"]),
        (("fortran-edgelist", "e.txt", False), ["10", "11", "12", "100"]),
        (("hif", "h.json"), [100, 11, 12, 10]),
        (("xgi_json", "x.json"), ["100", "11", "12", "10"]),
        (("xgi", xgi.Hypergraph(EDGES)), None),
        (("xgi", "a-name"), None),
    ],
)
def test_every_form_of_network(network, labels, monkeypatch):
    monkeypatch.setattr(xgi, "load_xgi_data", {"a-name": xgi.Hypergraph(EDGES)}.__getitem__)
    result = run(network, build_xgi_hypergraph=True)
    assert list(result.node_map.values()) == [1, 2, 3, 4]
    assert labels is None or list(result.node_map) == labels
    label_of = {number: int(label) for label, number in result.node_map.items()}
    assert [{label_of[v] for v in edge} for edge in result.xgi_hypergraph.edges.members()] == list(map(set, EDGES))
    assert (result.network, result.active_states) == (network, None)


def test_isolated_nodes_are_left_out_and_power_laws_are_generated():
    graph = nx.path_graph("abc")
    graph.add_node("z")
    with pytest.warns(pyhypersis.HypersisWarning, match="N is 3, not 4"):
        assert run(("networkx", graph)).node_map == {"a": 1, "b": 2, "c": 3}
    with pytest.warns(pyhypersis.HypersisWarning, match="not hyperSIS's sample"):
        assert len(run(("PL", 3.0, 200)).node_map) == 200


def test_the_columns_follow_the_master_equation():
    temporal, runs = run(("edgelist", "e.txt"), 1.5, n_samples=20_000, tmax=4.5).temporal, 20_000
    assert temporal.t.tolist() == [1, 2, 3, 4]
    solved = Chain(4, [[0, 1], [1, 2, 3]], pyhypersis.SIS({1: 1.5, 2: 2.25}, {1: 1, 2: 2}))
    chain, rho = solved.distributions(temporal.t), solved.prevalence
    exact.assert_mean(temporal.rho_avg, chain, rho, runs)
    exact.assert_mean(temporal.rho_var + temporal.rho_avg**2, chain, rho**2, runs)
    exact.assert_share(temporal.n_samples / runs, 1 - chain[:, 0], runs)


def test_states_and_files():
    result = run(("edgelist", "e.txt"), 1.0, export_states=True, tmax=1000, output_dir="out/deep")
    assert list(result.active_states) == list(range(10))
    assert 0 < len(result.temporal.t) < 100
    states = [state for run in result.active_states.values() for state in run.values()]
    assert len(states) == result.temporal.n_samples.sum()
    for state in states:
        first, second = (len(edge & set(state["nodes"])) for edge in ({1, 2}, {2, 3, 4}))
        assert state["edges"] == [1] * (first == 1) + [2] * (second == 2)
    np.testing.assert_array_equal(np.loadtxt("out/deep/_results.dat").T, dataclasses.astuple(result.temporal))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"network": "e.txt"}, "must be a tuple"),
        ({"network": ("csv", "e.txt")}, "'edgelist'"),
        ({"network": ("PL", 3.0)}, "2 to 3 more items"),
        ({"tmax": 1}, "above 1"),
        ({"initial_condition": 0.5}, "initial_condition"),
        ({"algorithm": "fast"}, "algorithm"),
        ({"output_dir": "e.txt"}, r"e\.txt"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(pyhypersis.HypersisError, match=message):
        run(**{"network": ("edgelist", "e.txt"), **options})


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
@pytest.mark.parametrize(
    ("full", "kept"),
    [("_results.dat", ["_states_edges.dat", "_states_nodes.dat"]), ("_states_edges.dat", ["_results.dat"])],
)
def test_a_full_disk_under_the_results_or_the_states_does_not_cost_the_other(tmp_path, full, kept):
    (tmp_path / full).symlink_to("/dev/full")
    with pytest.raises(pyhypersis.HypersisError, match=f"{full}: No space"):
        run(("edgelist", "e.txt"), output_dir=".", export_states=True, remove_files=True)
    assert sorted(path.name for path in tmp_path.glob("*.dat") if path.is_file()) == kept
