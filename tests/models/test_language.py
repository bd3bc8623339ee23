"""A model says what it is, and its mistakes are caught when it is made."""

import pickle

import numpy as np
import pandas as pd
import pytest

import pyhypersis as hs
from pyhypersis import Contagion, Model, Transition

SPREAD, RECOVERY = Contagion("S", "I", beta=0.2), Transition("I", "R", 1)


@pytest.mark.parametrize(
    ("short", "arrows"),
    [
        (hs.SIS(0.2), [SPREAD, Transition("I", "S", 1)]),
        (hs.SIR(0.2), [SPREAD, RECOVERY]),
        (hs.SIRS(0.2, waning=3), [SPREAD, RECOVERY, Transition("R", "S", 3)]),
        (
            hs.SEIR({1: 2}, "all", incubation=3, weighted=True),
            [Contagion("S", "E", by="I", beta={1: 2}, theta="all", weighted=True), Transition("E", "I", 3), RECOVERY],
        ),
    ],
)
def test_the_classics_are_short_ways_to_write_a_model(short, arrows):
    assert len({short, Model(*arrows), pickle.loads(pickle.dumps(short))}) == 1
    assert str(short) == str(Model(*arrows))


def test_unlike_models_differ():
    models = [
        hs.SIS(0.2),
        hs.SIR(0.2),
        hs.DiscreteSIR(p_infect=0.2, p_recover=1, theta=1),
        Model(SPREAD, RECOVERY, infected="R"),
        Model(SPREAD, Transition("I", "R", {"a": 1})),
        Model(SPREAD, Transition("I", "R", {"a": 2})),
    ]
    assert [models.index(each) for each in models] == list(range(len(models)))


def test_the_first_contagion_says_who_is_infected():
    arrows = Transition("S", "V", 1), Contagion("S", "E", by=["I", "E"], beta=1), Contagion("E", "I", beta=1)
    assert (Model(*arrows).compartments, Model(*arrows).infected) == (("S", "V", "E", "I"), ("I", "E"))
    assert Model(*arrows, infected={"V", "E"}).infected == ("E", "V")


def test_a_model_prints_as_the_code_that_makes_it():
    model = Model(Contagion("S", "I", by=("I", "R"), beta={1: 0.5}, theta=2, weighted=True), RECOVERY, infected="I")
    assert eval(repr(model)) == model


def test_functions_and_long_tables_print_briefly():
    def majority(size, count):
        return count > size / 2

    arrow = Contagion("S", "I", rate=majority, susceptibility=pd.Series(np.linspace(0.5, 2, 1000)))
    assert repr(arrow) == "Contagion('S', 'I', by='I', rate=<function majority>, susceptibility=<by node, 0.5 to 2>)"
    assert str(hs.DiscreteSIR(p_infect=0.3, p_recover=0.5)).startswith("In steps: ")


def test_a_transition_keeps_its_own_copy_of_the_rates():
    rates = pd.Series({"a": 1.0})
    arrow = Transition("I", "R", rates)
    rates["a"] = -1
    assert arrow == Transition("I", "R", {"a": np.True_})


def chain(n_compartments):
    return Model(*(Transition(f"c{k}", f"c{k + 1}", 1) for k in range(n_compartments - 1)), infected="c1")


def test_a_model_has_up_to_64_compartments():
    assert len(chain(64).compartments) == 64
    with pytest.raises(hs.HypersisError, match="can have 64 compartments, and this has 65"):
        chain(65)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Model(), "needs transitions"),
        (lambda: Model([SPREAD, RECOVERY]), r"Model\(\*transitions\)"),
        (lambda: Model(RECOVERY), "infected="),
        (lambda: Model(Contagion("S", "Ill", by="ill", beta=1)), "by, in the contagion from 'S'.*Did you mean 'Ill'"),
        (lambda: Model(SPREAD, infected="i"), "infected names the compartment 'i'.*Did you mean 'I'"),
        (lambda: Model(SPREAD, infected=["S", "I"]), "every compartment"),
        (lambda: Transition("I", "I", 1), "to itself"),
        (lambda: Transition(0, 1, 1), "source must name a compartment with text"),
        (lambda: Transition("I", "R", -1), "rate must not be negative"),
        (lambda: Transition("I", "R", [1, 2]), "go by label"),
        (lambda: Transition("I", "R", {"a": 1, "b": -1}), "rate of node 'b' must not be negative"),
        (lambda: Transition("I", "R", pd.Series({"a": np.nan})), "rate of node 'a' must be finite"),
        (lambda: Transition("I", "R", pd.Series([1, None], dtype="Int64")), "rate of node 1 must be a number"),
        (lambda: Transition("I", "R", pd.Series([1, 2], ["a", "a"])), "node 'a' twice"),
        (lambda: Transition("I", "R", pd.Series([1], pd.Index([1], name="order"))), "indexed by order"),
        (lambda: Transition("I", "R", pd.DataFrame({"rate": [1]})), "whole table"),
        (lambda: Contagion("S", "I"), "either beta"),
        (lambda: Contagion("S", "I", beta=1, rate=max), "either beta"),
        (lambda: Contagion("S", "I", by=[], beta=1), "at least one compartment"),
        (lambda: Contagion("S", "I", rate=0.5), "give beta"),
        (lambda: Contagion("S", "I", beta=lambda size, count: 1), "rate in a Contagion"),
        (lambda: Contagion("S", "I", rate=lambda size, count: 1, theta=2), "theta has no meaning"),
        (lambda: Contagion("S", "I", beta=1, weighted="false"), "True or False"),
        (lambda: Contagion("S", "I", beta=1, weighted=[1, 2]), "belong to the hypergraph"),
        (lambda: Contagion("S", "I", beta=1, susceptibility={"a": "high"}), "susceptibility of node 'a'"),
        (lambda: hs.SEIR(1, incubation=-1), "incubation must not be negative"),
        (lambda: hs.DiscreteSIR(p_infect=2, p_recover=1), "p_infect must be at most 1"),
    ],
)
def test_a_mistake_is_named(make, message):
    with pytest.raises(hs.HypersisError, match=message):
        make()


def test_a_misspelt_source_is_doubted():
    with pytest.warns(hs.HypersisWarning, match="compartment 'i'. Did you mean 'I'"):
        Model(SPREAD, Transition("i", "R", 1))
