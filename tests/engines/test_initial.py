"""Every way to say who starts infected means one thing, wherever it is taken."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xgi
from matplotlib.figure import Figure

import pyhypersis as hs
from pyhypersis._engines._initial import initial_state, initial_states

LETTERS = hs.Hypergraph([["a", "b"], ["b", "c"], ["b", "c", "d"]])
NUMBERS = hs.Hypergraph([[0, 1], [1, 2], [2, 3], [3, 4], [2, 4], [4, 5], [1, 4]])  # degrees 1, 3, 3, 2, 4, 1
SHUFFLED = hs.Hypergraph([[3, 0], [0, 1], [1, 2]])
FROM_ONE = hs.Hypergraph([[1, 2], [2, 3], [3, 4]])
KARATE = nx.karate_club_graph()
PEOPLE = pd.DataFrame({"person": [5, 4, 3, 2, 1, 0], "sick": [False, True, False, False, True, False]})
STEPS = hs.DiscreteSIS(p_infect=0.5, p_recover=0.5)


def in_simulate(graph, initial):
    return set(hs.simulate(graph, hs.SIS(1), [0], initial=initial, record_states=True, jobs=1).infected["node"])


def in_sweep(graph, initial):
    [labels] = hs.sweep(graph, hs.SIS, [1], t_relax=0, t_average=1, initial=initial, jobs=1)["initial"]
    return set(labels)


def in_mmca(graph, initial):
    chances = hs.theory.MMCA(graph, STEPS).probabilities(initial, [0]).iloc[0]
    assert chances.isin([0, 1]).all()
    return set(chances.index[chances == 1])


CASES = {
    "ones": (LETTERS, {"a": 1, "b": 0, "c": 0}, {"a"}),
    "letters": (LETTERS, {"a": "I", "b": "S"}, {"a"}),
    "truths": (LETTERS, {"d": True, "a": np.False_}, {"d"}),
    "states in a Series": (LETTERS, pd.Series({"d": "I", "a": "S"}), {"d"}),
    "vector": (NUMBERS, [0, 0, 0, 1, 0, 0], {3}),
    "array": (NUMBERS, np.eye(6)[3], {3}),
    "vector in a Series": (NUMBERS, pd.Series([0, 0, 0, 1, 0, 0]), {3}),
    "vector from one": (FROM_ONE, pd.Series([0, 0, 0, 1]), {4}),
    "vector of ones": (FROM_ONE, [1, 1, 1, 1], {1, 2, 3, 4}),
    "vector of letters": (LETTERS, [*"SSIS"], {"c"}),
    "mask": (LETTERS, np.array([False, True, False, True]), {"b", "d"}),
    "mask among mixed labels": ([[1, "a"], ["a", 0]], [False, True, False], {"a"}),
    "mask by label": (LETTERS, (LETTERS.degrees().sum(axis=1) > 1)[::-1], {"b", "c"}),
    "nullable mask": (LETTERS, pd.Series([True, False], ["c", "a"], dtype="boolean"), {"c"}),
    "mask from a table": (NUMBERS, PEOPLE.set_index("person")["sick"], {4, 1}),
    "Series by number": (SHUFFLED, pd.Series([0, 0, 0, 1]), {3}),
    "hubs": (NUMBERS, NUMBERS.degrees().sum(axis=1).nlargest(2), {4, 1}),
    "hubs with names": (LETTERS, LETTERS.degrees().sum(axis=1).nlargest(2), {"b", "c"}),
    "hubs by count": (NUMBERS, NUMBERS.to_pandas()["node"].value_counts().head(1), {4}),
    "hubs in a dict": (KARATE, {33: 17, 0: 16}, {33, 0}),
    "Series of labels": (NUMBERS, pd.Series([2, 5]), {2, 5}),
    "Series of names": (LETTERS, pd.Series(["d", "a"], [7, 9]), {"a", "d"}),
    "column": (NUMBERS, PEOPLE.loc[PEOPLE["sick"], "person"], {4, 1}),
    "sample": (NUMBERS, pd.Series([5, 4, 3, 2]).iloc[[3, 1]], {2, 4}),
    "nodes as a Series": (NUMBERS, NUMBERS.nodes.to_series().iloc[2:4], {2, 3}),
    "hub of each order": (FROM_ONE, FROM_ONE.degrees().idxmax(), {2}),
    "repeated labels": (NUMBERS, [2, 2, 3], {2, 3}),
    "view of nodes": (KARATE, KARATE.subgraph([4, 5]).nodes, {4, 5}),
    "neighbours": (KARATE, KARATE[9], {2, 33}),
    "keys": (LETTERS, dict.fromkeys("ac"), {"a", "c"}),
    "view of XGI": (NUMBERS, NUMBERS.to_xgi().nodes.filterby("degree", 3), {1, 2}),
    "statistic of XGI": (NUMBERS, xgi.Hypergraph([[2, 5]]).nodes.degree, {2, 5}),
}


@pytest.mark.parametrize("infected", [in_simulate, in_sweep, in_mmca])
@pytest.mark.parametrize(("graph", "initial", "expected"), CASES.values(), ids=CASES)
def test_who_starts_infected(infected, graph, initial, expected):
    assert infected(graph, initial) == expected


@pytest.mark.parametrize(
    ("graph", "initial", "expected"),
    [
        ([[0, 1]], [0, 1], {0, 1}),
        ([[0, 1]], pd.Series([1, 0]), {0, 1}),
        (NUMBERS, pd.Series([1]), {1}),
        (NUMBERS, pd.Series([0] * 6, name="node"), {0}),
        ([[True, False, "maybe"]], [True], {True}),
    ],
)
def test_zero_and_one_can_be_labels(graph, initial, expected):
    assert in_simulate(graph, initial) == expected


@pytest.mark.parametrize("infected", [in_simulate, in_sweep, in_mmca])
@pytest.mark.parametrize(
    ("graph", "initial", "message"),
    [
        (LETTERS, {"a": "I", "b": "R"}, "state 'R'"),
        (LETTERS, {"a": 1, "z": 0}, "unknown labels: 'z'"),
        (LETTERS, pd.Series([0, 0, 0, 1], [*"abcz"]), "unknown labels: 'z'"),
        (LETTERS, pd.Series([True, False], ["a", "a"]), "twice"),
        (NUMBERS, [0, 0, 1, 0], "4 values for 6 nodes"),
        (NUMBERS, [0, 0, 1, 0, 2, 0], "state 2|at most 1"),
        (NUMBERS, NUMBERS.degrees().sum(axis=1), "state 3|at most 1"),
        (NUMBERS, NUMBERS.degrees().nlargest(2, 1), "whole table"),
        (SHUFFLED, [0, 0, 0, 1], r"Series\(initial, graph.nodes\)"),
        (KARATE, pd.Series(dict(KARATE.degree)).nlargest(2), "series.index"),
        (NUMBERS, pd.Series([2, 5], pd.Index([3, 4], name="team")), "series.index"),
        (NUMBERS, {0: 2}, "state 2|at most 1"),
        (NUMBERS, pd.Series(["S", "I"]), "dict by label"),
    ],
    ids=range(13),
)
def test_what_is_unclear_is_refused(infected, graph, initial, message):
    with pytest.raises(hs.HypersisError, match=message):
        infected(graph, initial)


def test_labels_that_fall_like_scores_are_taken_with_a_warning():
    with pytest.warns(hs.HypersisWarning, match="series.index"):
        assert in_simulate(KARATE, pd.Series(nx.triangles(KARATE)).nlargest(2)) == {18, 15}


@pytest.mark.parametrize("initial", [{"b": 0.25}, pd.Series({"b": 0.25, "a": 0}), [0, 0.25, 0, 0]])
def test_chances_are_for_mmca_alone(initial):
    assert hs.theory.MMCA(LETTERS, STEPS).probabilities(initial, [0]).iloc[0].tolist() == [0, 0.25, 0, 0]
    with pytest.raises(hs.HypersisError, match="initial"):
        in_simulate(LETTERS, initial)


def test_a_sweep_takes_several_conditions_in_any_form():
    def conditions(initial):
        return hs.sweep(NUMBERS, hs.SIS, [1], t_relax=0, t_average=1, initial=initial)["initial"].tolist()

    assert conditions([0.5, {2: "I", 3: "S"}, np.arange(6) > 3]) == [0.5, (2,), (4, 5)]
    assert conditions(pd.Series([0.5, 1.0])) == conditions(pd.Series([0.5, 1.0], [0, 3], name="initial")) == [0.5, 1]
    assert conditions(pd.Series([[2], [3, 4]], ["one", "two"])) == [(2,), (3, 4)]


def test_a_state_by_node_is_no_list_of_prevalences():
    with pytest.raises(hs.HypersisError, match="stationary_probabilities"):
        hs.theory.MMCA(NUMBERS, STEPS).stationary({0: 0.5, 1: 0.2})


SEIR = hs.SEIR(1, incubation=1)
TEN = hs.Hypergraph([[*"abcdefghij"]])
ALPHABET = hs.Hypergraph([[*"AEIRS"]])
RUMOUR = hs.Model(hs.Contagion("unaware", "telling", beta=1), hs.Contagion("telling", "bored", by="telling", beta=1))
ENDED = pd.DataFrame({"node": [3, 0, 1, 2], "state": pd.Categorical([*"RISE"])})


def placed(graph, model, initial):
    start = initial_state(graph, model, initial)
    return start.drawn | {name: set(graph.nodes[nodes]) for name, nodes in start.named.items() if len(nodes)}


@pytest.mark.parametrize(
    ("graph", "model", "initial", "expected"),
    [
        (TEN, SEIR, {"I": 0.01, "R": ["b", "a", "b"], "E": 0.25}, {"E": 3, "I": 1, "R": {"a", "b"}}),
        (TEN, SEIR, {"S": ["a"], "I": 0.9}, {"S": {"a"}, "I": 9}),
        (TEN, SEIR, {"R": np.arange(10) > 7, "E": {"a": True, "b": False}, "I": []}, {"R": {"i", "j"}, "E": {"a"}}),
        (TEN, SEIR, pd.Series({"S": 0.7, "E": 0.0, "I": 0.2, "R": 0.1}), {"E": 0, "I": 2, "R": 1}),
        (TEN, SEIR, {"S": 0.999, "I": 0.001}, {"I": 1}),
        (TEN, SEIR, {"I": 0.001, "R": 0.999}, {"I": 1, "R": 9}),
        (TEN, SEIR, {"E": 0.33, "I": 0.33, "R": 0.34}, {"E": 3, "I": 3, "R": 4}),
        (TEN, SEIR, {"E": 0.36, "I": 0.37, "R": 0.27}, {"E": 3, "I": 4, "R": 3}),
        (TEN, SEIR, {"a": "E", "b": "S", "c": True}, {"E": {"a"}, "I": {"c"}}),
        (SHUFFLED, SEIR, ENDED.set_index("node")["state"], {"R": {3}, "I": {0}, "E": {2}}),
        (SHUFFLED, SEIR, ENDED.astype("category").set_index("node")["state"], {"R": {3}, "I": {0}, "E": {2}}),
        (LETTERS, RUMOUR, ["bored", "unaware", "telling", "bored"], {"bored": {"a", "d"}, "telling": {"c"}}),
        (LETTERS, RUMOUR, 0.5, {"telling": 2}),
        (LETTERS, RUMOUR, [0, 0, 1, 0], {"telling": {"c"}}),
        (ALPHABET, SEIR, {"I": 0.4, "R": ["I"]}, {"I": 2, "R": {"I"}}),
        (ALPHABET, SEIR, {"I": "R", "S": "I"}, {"R": {"I"}, "I": {"S"}}),
        (ALPHABET, SEIR, {"R": 1, "S": 0}, {"I": {"R"}}),
        (ALPHABET, SEIR, ["S", "R"], {"I": {"R", "S"}}),
    ],
)
def test_nodes_go_to_any_compartment(graph, model, initial, expected):
    assert placed(graph, model, initial) == expected


@pytest.mark.parametrize(
    ("graph", "initial", "message"),
    [
        (LETTERS, {"i": 0.1}, "compartment 'i'.*Did you mean 'I'"),
        (TEN, {"I": 0.1, "V": ["a"]}, "compartment 'V'"),
        (TEN, {"a": "r"}, "Did you mean 'R'"),
        (LETTERS, [*"SSeI"], "Did you mean 'E'"),
        (LETTERS, [*"SEI"], "3 values for 4 nodes"),
        (TEN, {"R": ["a", "z"]}, "unknown labels: 'z'"),
        (TEN, {"R": ["a", "b"], "I": ["b"]}, "node 'b' twice: in 'I' and 'R'"),
        (TEN, {"I": 0.5, "R": 0.51}, "add up to 1.01"),
        (TEN, {"I": 0.9, "R": ["a", "b"]}, "ask for 9 nodes, but only 8"),
        (TEN, {"I": 0.001, "R": TEN.nodes}, "ask for 1 nodes, but only 0"),
        (TEN, {"I": -0.1}, "negative"),
        (TEN, {"I": "a"}, r"write \['a'\]"),
        (TEN, {"I": 3}, "3 / 10"),
        (TEN, {"I": 1}, "1.0 for all"),
        (TEN, {"I": {"a": "R"}}, "or a mask"),
        (TEN, {"I": 0.1, "a": "R"}, "both compartments and nodes"),
        (ALPHABET, {"I": 1.0}, "ambiguous"),
    ],
)
def test_mistakes_in_compartments_are_named(graph, initial, message):
    with pytest.raises(hs.HypersisError, match=message):
        initial_state(graph, SEIR, initial)


def test_a_node_with_the_name_of_a_compartment_stays_a_node():
    with pytest.warns(hs.HypersisWarning, match="taken for the node"):
        assert in_simulate(ALPHABET, {"I": 1.0, "S": 0.0}) == {"I"}


def test_a_series_of_labels_stays_one_whatever_its_index():
    with pytest.warns(hs.HypersisWarning, match="taken for labels"):
        assert in_simulate(NUMBERS, pd.Series({"I": 2, "S": 4})) == {2, 4}


@pytest.mark.parametrize(
    ("model", "initial"), [(SEIR, {"S": 0.6}), (hs.Model(*reversed(hs.SIS(1).transitions)), 0.6)], ids=["S", "I"]
)
def test_a_share_for_the_compartment_of_the_rest_is_doubted(model, initial):
    with pytest.warns(hs.HypersisWarning, match="the 4 nodes that initial leaves out"):
        assert initial_state(TEN, model, initial).counts(model, 10)[model.compartments[0]] == 10


def test_counts_are_described_only_beyond_the_seeds():
    assert initial_state(TEN, SEIR, {"I": 0.2}).describe(TEN, SEIR) == {"n_initial": 2}
    described = initial_state(TEN, SEIR, {"I": 0.2, "R": ["a"]}).describe(TEN, SEIR)
    assert described == {"n_initial": 2, "initial_counts": {"S": 7, "E": 0, "I": 2, "R": 1}}


def test_conditions_by_compartment_have_short_names():
    def names(initial):
        return initial_states(TEN, SEIR, initial, None)[0]

    assert names({"R": ["a", "b"], "I": 0.01}) == ["1% I, 2 R"]
    assert names(pd.Series({"I": 0.1, "R": 0.5})) == ["10% I, 50% R"]
    assert names([*"SSSSSSSEIR"]) == ["1 E, 1 I, 1 R"]
    assert names([0.5, {"I": ["a"]}, {"a": "E"}, {"b": "E"}]) == [0.5, ("a",), "1 E (no. 3)", "1 E (no. 4)"]
    with pytest.raises(hs.HypersisError, match="repeat"):
        names([{"a": "E"}, {"E": ["a"]}])


def test_the_end_of_one_run_starts_the_next():
    first = hs.simulate(KARATE, SEIR, [0, 2], initial={"I": 0.1, "R": [0]}, runs=2, seed=1, record_states=True)
    end = first.states.query("run == 1 and time == 2").set_index("node")["state"]
    assert end.nunique() == 4
    second = hs.simulate(KARATE, SEIR, [0], initial=end.sample(frac=1, random_state=1), record_states=True)
    assert second.states.set_index("node")["state"].to_dict() == end.to_dict()


def test_a_sweep_by_compartment_can_be_saved_and_drawn(tmp_path):
    table = hs.sweep(TEN, hs.SIR, [1, 2], t_relax=0, t_average=1, initial=[0.1, {"I": 0.1, "R": ["a"]}], seed=1)
    hs.save(table, tmp_path / "sweep.zip")
    ax = hs.plot.phase_diagram(hs.load(tmp_path / "sweep.zip"), Figure().subplots())
    assert [text.get_text() for text in ax.get_legend().texts] == ["from 10% infected", "from 10% I, 1 R"]
