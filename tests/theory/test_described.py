"""A theory takes SIS however it is written, and says why it takes nothing else."""

import numpy as np
import pytest

import pyhypersis as hs
from pyhypersis import SIS, Contagion, Model, Transition
from pyhypersis.theory import GAME, MMCA, HyperdegreeMeanField, MeanField, second_order

CONTINUOUS = [MeanField, HyperdegreeMeanField, GAME]
GRAPH = hs.Hypergraph([[0, 1], [1, 2], [0, 2, 3], [1, 3, 4], [2, 4]])
SPREAD, RECOVERY = Contagion("S", "I", beta=1), Transition("I", "S", 1)
PAIRS = {
    "other names and order": (
        Model(Transition("on", "off", 2), Contagion("off", "on", beta={1: 1, 2: 3}, theta="all")),
        SIS({1: 1, 2: 3}, "all", 2),
    ),
    "arrows that add": (
        Model(SPREAD, Contagion("S", "I", beta=4, theta=2, susceptibility=0.5), RECOVERY, Transition("I", "S", 0.5)),
        SIS.from_rate(lambda size, infected: [0, 1, 3][infected], alpha=1.5),
    ),
    "healing counts the others": (
        Model(SPREAD, Contagion("I", "S", by="I", rate=lambda size, count: count / size), RECOVERY),
        SIS(1, healing=lambda size, infected: (infected - 1) / size),
    ),
    "cured by the healthy": (
        Model(SPREAD, Contagion("I", "S", beta=0.5, theta=2), RECOVERY),
        SIS(1, healing=lambda size, infected: 0.5 * (size - infected >= 2)),
    ),
    "cured by anyone": (
        Model(SPREAD, Contagion("I", "S", by=("S", "I"), beta=0.5, theta=2), RECOVERY),
        SIS(1, healing=lambda size, infected: 0.5 * (size == 3)),
    ),
}


def course(solver, model):
    return solver.from_hypergraph(GRAPH, model).trajectory(0.3, [0.5, 2])["prevalence"]


@pytest.mark.parametrize("solver", CONTINUOUS)
@pytest.mark.parametrize(("written", "short"), PAIRS.values(), ids=PAIRS)
def test_a_model_that_is_sis_has_its_theory(solver, written, short):
    np.testing.assert_allclose(course(solver, written), course(solver, short), rtol=1e-7)


def test_node_based_rates_survive_being_written_out():
    short = SIS.from_node_rates(lambda degree, infected: 3 * infected / degree, lambda degree, infected: 1 + infected)
    np.testing.assert_allclose(course(GAME, Model(*short.transitions)), course(GAME, short), rtol=1e-7)


def test_thresholds_survive_being_written_out():
    written, short = (HyperdegreeMeanField.from_hypergraph(GRAPH, each) for each in PAIRS["other names and order"])
    assert written.onset() == short.onset()


@pytest.mark.parametrize("solver", CONTINUOUS)
@pytest.mark.parametrize(
    ("model", "message"),
    [
        (Model(SPREAD, Transition("I", "S", {0: 1, 1: 2})), r"rates by node, as in Transition\('I', 'S'"),
        (Model(Contagion("S", "I", beta=1, susceptibility={0: 0}), RECOVERY), "rates by node"),
        (Model(Contagion("S", "I", beta=1, weighted=True), RECOVERY), "weighted"),
        (Model(SPREAD, RECOVERY, Transition("S", "I", 0.1)), "needs no hyperedge"),
        ("SIS", "needs an SIS model, not 'SIS'"),
    ],
)
def test_what_stands_in_the_way_is_named(solver, model, message):
    with pytest.raises(hs.HypersisError, match=message):
        solver.from_hypergraph(GRAPH, model)


@pytest.mark.parametrize("solver", [MeanField, HyperdegreeMeanField])
def test_the_mean_fields_need_recovery(solver):
    with pytest.raises(hs.HypersisError, match="recover on their own"):
        solver.from_hypergraph(GRAPH, Model(SPREAD, Contagion("I", "S", beta=1)))


@pytest.mark.parametrize("make", [*(each.from_hypergraph for each in [*CONTINUOUS, MMCA]), second_order])
@pytest.mark.parametrize("model", [hs.SIR(1), hs.SEIR(1, incubation=1), hs.DiscreteSIR(p_infect=1, p_recover=1)])
def test_no_theory_has_immunity(make, model):
    with pytest.raises(hs.HypersisError, match=r"two compartments.*'I', 'R', and can only be simulated"):
        make({1: 2} if make is second_order else GRAPH, model)
