"""Sets of strings give one order in every process, and an order that was chosen stays."""

import json
import os
import random
import subprocess
import sys

import networkx as nx
import pandas as pd
import pytest
import xgi

import pyhypersis as hs

SCRIPT = """
import importlib.util, json, random, warnings
import hypergraphx, networkx as nx, pandas, xgi
import pyhypersis as hs

warnings.simplefilter("ignore")
rng, names, found = random.Random(1), [f"n{k}" for k in range(300)], {}

def one_by_one(sets):
    theirs = xgi.Hypergraph()
    for members in sets:
        theirs.add_edge(members)
    return theirs

def nodes_first(theirs, add_nodes, add_edges, edges):
    getattr(theirs, add_nodes)(set(names))
    getattr(theirs, add_edges)(edges)
    return theirs

def memberships(sets):
    theirs = nx.Graph()
    theirs.add_nodes_from(range(len(sets)), bipartite=1)
    theirs.add_nodes_from(set(names), bipartite=0)
    theirs.add_edges_from((k, node) for k, members in enumerate(sets) for node in members)
    return hs.Hypergraph(theirs, bipartite=True)

for size, count in ("small", 4), ("large", 150):
    lists = [rng.sample(names[: 2 * count], rng.randint(2, 5)) for _ in range(count)]
    sets, links = list(map(set, lists)), [each[:2] for each in lists]
    cases = {
        "nodes": hs.Hypergraph(lists, nodes=set(names)),
        "frozensets": set(map(frozenset, lists)),
        "tuples": set(map(tuple, lists)),
        "sets as labels": [set(map(frozenset, links))],
        "xgi": xgi.Hypergraph(sets),
        "xgi lists": xgi.Hypergraph(lists),
        "xgi with nodes": hs.Hypergraph(xgi.Hypergraph(sets), nodes=names),
        "xgi one by one": one_by_one(lists),
        "xgi view": xgi.Hypergraph(sets).edges,
        "xgi nodes": nodes_first(xgi.Hypergraph(), "add_nodes_from", "add_edges_from", sets),
        "complex": xgi.SimplicialComplex(sets),
        "complex of lists": xgi.SimplicialComplex(lists),
        "networkx": nodes_first(nx.Graph(), "add_nodes_from", "add_edges_from", links),
        "bipartite": memberships(sets),
        "hypergraphx": hypergraphx.Hypergraph(sets),
        "hypergraphx nodes": nodes_first(hypergraphx.Hypergraph(), "add_nodes", "add_edges", sets),
    }
    if importlib.util.find_spec("hypernetx") and pandas.__version__ < "3":
        cases["hypernetx"] = importlib.import_module("hypernetx").Hypergraph(dict(enumerate(sets)))
    for name, given in cases.items():
        graph = given if isinstance(given, hs.Hypergraph) else hs.Hypergraph(given)
        result = hs.simulate(graph, hs.SIS(1), [1, 2], runs=3, initial=set(graph.nodes[:3]), seed=1)
        found[f"{size} {name}"] = [list(graph.nodes), list(graph.edges()), result.prevalence["mean"].tolist()]

conditions = {frozenset(names[k : k + 2]) for k in range(5)}
table = hs.sweep([names[:6]], hs.SIS, [0.1], initial=conditions, t_relax=1, t_average=1, seed=1)
found["conditions"] = table["initial"].tolist()
print(json.dumps(found, default=sorted))
"""


def test_a_seed_repeats_whatever_the_hashes():
    processes = [
        subprocess.Popen([sys.executable, "-c", SCRIPT], stdout=subprocess.PIPE, env=os.environ | {"PYTHONHASHSEED": k})
        for k in "12"
    ]
    one, other = (json.loads(process.communicate(timeout=100)[0]) for process in processes)
    assert [name for name in one if one[name] != other[name]] == []


def test_a_chosen_order_stays():
    rng, names = random.Random(1), [f"n{k}" for k in range(600)]
    lists = [rng.sample(names, 3) for _ in range(400)]
    chosen = xgi.Hypergraph()
    chosen.add_nodes_from("zamb")
    chosen.add_edges_from([{"a", "b"}, {"z", "m", "a"}])
    for theirs in chosen, xgi.Hypergraph(lists), nx.Graph([each[:2] for each in lists]), xgi.Hypergraph([[9, 3, 5]]):
        assert list(hs.Hypergraph(theirs).nodes) == list(theirs.nodes)
    small = xgi.Hypergraph([["c", "b", "a"]])
    assert list(hs.Hypergraph(small, nodes=list(small.nodes)).nodes) == ["c", "b", "a"]


def test_sets_of_numbers_keep_their_order():
    nodes, edges = {8, 1, 100}, {(8, 1), (100, 1), (3, 2)}
    graph = hs.Hypergraph(edges, nodes=nodes)
    assert (list(graph.nodes[:3]), list(graph.edges())) == (list(nodes), list(edges))


def test_sorting_parts_nothing_from_its_hyperedge_or_node():
    edges = {frozenset(word) for word in ("ab", "bcd", "defg", "acegh")}
    graph = hs.Hypergraph(edges, weights=list(map(len, edges)))
    assert graph.weights.tolist() == list(map(len, graph.edges()))
    theirs = xgi.SimplicialComplex([["d", "c", "b"], ["b", "a"]])
    members = theirs.edges.members(dtype=dict)
    theirs.set_edge_attributes(members, name="members")
    theirs.set_node_attributes({node: node for node in theirs.nodes}, name="label")
    graph = hs.Hypergraph(theirs, weights=list(members))
    assert dict(zip(graph.edge_ids, map(set, graph.edges()), strict=True)) == members
    assert (graph.edge_attributes["members"].to_dict(), graph.weights.tolist()) == (members, list(graph.edge_ids))
    assert graph.node_attributes["label"].tolist() == list(graph.nodes) == [*"bcda"]


def test_a_mask_in_the_order_of_the_object_is_not_misread():
    theirs, mask = xgi.Hypergraph([["c", "b", "a"]]), [True, False, False]
    with pytest.raises(hs.HypersisError, match="which order"):
        hs.simulate(hs.Hypergraph(theirs), hs.SIS(1), [0], initial=mask)
    assert hs.simulate(theirs, hs.SIS(1), [0], initial=pd.Series(mask, list(theirs.nodes))).info["initial_nodes"] == (
        "c",
    )


def test_a_mask_goes_by_the_order_of_an_object_that_is_simulated_as_it_is():
    given = xgi.Hypergraph()
    given.add_nodes_from(["cy", "bo", "ann", "di"])
    given.add_edges_from([["cy", "bo", "ann"], ["ann", "di"]])
    assert list(hs.Hypergraph(given).nodes) != list(given.nodes)
    result = hs.simulate(given, hs.SIS(1), [0], initial=[True, True, False, False], seed=1)
    assert set(result.info["initial_nodes"]) == {"cy", "bo"}
