"""Temporal hypergraphs, against their piecewise master equations."""

import math

import exact
import numpy as np
import pytest
from cases import majority
from piecewise import Piecewise

import pyhypersis as hs
from pyhypersis import Contagion, Model, Schedule, Transition

pytestmark = pytest.mark.filterwarnings("ignore:some nodes may never recover")
RUNS = {"timed": 10_000, "ga": 150}
SI = Model(Contagion("S", "I", beta=0.005))
OVERLAPPING = [
    (0, 1, "ab"),
    (0.25, 0.75, "ab"),
    (0.5, 1.25, "abc"),
    (1.5, 2, "bd"),
    (1.5, 2.5, "abcd"),
    (1, 1.125, "cd"),
]
WEIGHTS = (0.3, 4, 1.5, 0, 0.7, 9)
LARGE = [(0, 1, "abcdefgh"), (0.5, 1.5, "abcdefg"), (0.5, 2, "ah")]
# At their rates these would tick hundreds of times, so they rest whenever they can move nobody.
LONG = [(0, 2, "ab"), (0.5, 1.5, "ab"), (0.5, 3, "bc"), (1, 3, "acd")]
ENDLESS = [(0, math.inf, "ab"), (0.5, math.inf, "bcd"), (0, 1.2, "ad")]
FAST = Model(Contagion("S", "I", beta=60), Transition("I", "R", 2), Transition("R", "S", 1.5))
UNEVEN = {"a": 0.2, "b": 3, "c": 0, "d": 1}
QUIET, BURST = hs.SIS(0.7, alpha=0.5), hs.SIS(90, alpha=0.5)
TWO_WAYS = Model(
    Contagion("S", "I", beta=0.9, weighted=True),
    Contagion("S", "I", beta=1.5, theta="all"),
    Contagion("I", "R", by=["I", "R"], rate=lambda size, count: 1.4 * count / size),
)
CASES = {
    "overlaps and gaps": Piecewise(hs.SIR(1.3, alpha=0.5), OVERLAPPING, {"I": "a"}),
    "loop": Piecewise(hs.SIS(1.1, alpha=0.3), OVERLAPPING, {"I": "d"}, (1, 2.5, 3.6, 7), loop=2.5),
    "loop with a gap": Piecewise(hs.SIS(0.1, alpha=0.05), OVERLAPPING, {"I": "a"}, (2.9, 6, 13), loop=3),
    "thresholds": Piecewise(hs.SIS(2.5, {1: 1, 2: 2, 3: 2}, 0.4), OVERLAPPING, {"I": "ad"}),
    "weights": Piecewise(hs.SIS(0.8, alpha=0.4, weighted=True), OVERLAPPING, {"I": "a"}, weights=WEIGHTS),
    "several contagions": Piecewise(TWO_WAYS, OVERLAPPING, {"I": "a"}, weights=WEIGHTS),
    "by node": Piecewise(
        Model(Contagion("S", "I", beta=1.2, susceptibility=UNEVEN), Transition("I", "S", UNEVEN)),
        OVERLAPPING,
        {"I": "ac"},
    ),
    "voters": Piecewise(
        Model(Contagion("A", "B", rate=majority), Contagion("B", "A", rate=majority)), OVERLAPPING, {"B": "ad"}
    ),
    "at count 0": Piecewise(hs.SIS.from_rate(lambda size, count: 0.4 + count), OVERLAPPING, {"I": ""}),
    "large with healing": Piecewise(
        hs.SIS.from_rate(lambda n, i: i**1.5 / n, 0.3, healing=lambda n, i: 0.6 * i / n), LARGE, {"I": "ac"}
    ),
    "resting": Piecewise(FAST, LONG, {"I": "a"}),
    "resting in a loop": Piecewise(FAST, [(0, 1, "ab"), (0, 0.8, "bc"), (0.1, 1, "ac")], {"I": "a"}, loop=1),
    "resting for ever": Piecewise(hs.SIS(0.9, alpha=0.6), ENDLESS, {"I": "c"}),
    "resting by node and weight": Piecewise(
        Model(Contagion("S", "I", beta=0.7, susceptibility=UNEVEN, weighted=True), Transition("I", "S", 0.5)),
        ENDLESS,
        {"I": "c"},
        weights=(2, 0.6, 0),
    ),
    "schedule": Piecewise(
        Schedule({0: hs.SIR(1.8, alpha=0.2), 0.5: hs.SIR(0.4, {1: 1, 2: 2, 3: 1}), 1.6: hs.SIR(2.5, alpha=0.1)}),
        OVERLAPPING,
        {"I": "a"},
    ),
    "two periods": Piecewise(
        Schedule({0: hs.SIS(1.5, alpha=0.1), 0.75: hs.SIS(0.2, alpha=0.6)}, 1.75), OVERLAPPING, {"I": "b"}, (2, 6), 2.5
    ),
    "bursts": Piecewise(Schedule({0: QUIET, 0.9: BURST, 0.91: QUIET}, period=1.1), LONG, {"I": "a"}),
    "a burst, then none": Piecewise(
        Schedule({0: hs.SIS(0, alpha=0.2), 0.3: QUIET, 1.2: BURST, 1.21: hs.SIS(0, alpha=0.3)}), ENDLESS, {"I": "a"}
    ),
}


@pytest.mark.parametrize(("algorithm", "runs"), [("auto", 100_000), ("timed", 100_000), ("ga", 1500)])
def test_an_infection_follows_contacts_only_in_their_order(algorithm, runs):
    chance = (1 - math.exp(-0.005 * 60)) * (1 - math.exp(-0.005 * 40))
    graph = hs.TemporalHypergraph(
        [(t, t + 20, [1, 2]) for t in (20, 40, 60)] + [(t, t + 20, [2, 3]) for t in (1000, 1020)]
    )
    forth, back = (
        hs.simulate(graph, SI, [2000], initial=[node], runs=runs, seed=1, algorithm=algorithm).runs for node in (1, 3)
    )
    assert round(chance, 3) == 0.047
    exact.assert_share(np.mean(forth.to_numpy() == 1), chance, runs)
    assert (back.to_numpy() < 1).all()


@pytest.mark.parametrize("algorithm", RUNS)
@pytest.mark.parametrize("name", CASES)
def test_the_nodes_follow_the_piecewise_master_equation(name, algorithm):
    case = CASES[name]
    case.assert_followed_by(case.simulate(runs=RUNS[algorithm], algorithm=algorithm, record_states=True))


@pytest.mark.parametrize("name", ["overlaps and gaps", "loop", "weights", "resting", "resting in a loop", "bursts"])
def test_so_do_many_copies_in_one_run_which_fill_the_batches(name):
    case = CASES[name]
    case.assert_followed_by(case.simulate(1000, runs=8, record_states=True))


@pytest.mark.parametrize("algorithm", RUNS)
@pytest.mark.parametrize("name", ["overlaps and gaps", "schedule"])
def test_the_log_has_the_exact_law(name, algorithm):
    case = CASES[name]
    case.assert_logged_by(case.simulate(runs=RUNS[algorithm], algorithm=algorithm, record_infections=True))


@pytest.mark.parametrize("algorithm", RUNS)
@pytest.mark.parametrize(("wakes", "chance"), [(0.995, 1 - math.exp(-0.5)), (1, 0), (1.995, 0)])
def test_a_contact_that_wakes_has_only_the_time_that_is_left_of_it(wakes, chance, algorithm):
    model = Model(Contagion("S", "I", beta=100), Transition("E", "I", duration=wakes))
    graph, runs = hs.TemporalHypergraph([(0, 1, [1, 2])]), RUNS[algorithm]
    result = hs.simulate(graph, model, [3], initial={"E": [1]}, runs=runs, seed=1, algorithm=algorithm)
    exact.assert_share(np.mean(result.runs.to_numpy() == 1), chance, runs)


def test_contacts_that_can_move_nobody_do_not_tick():
    graph = hs.TemporalHypergraph([(0, 1e9, [k, k + 1]) for k in range(2000)])
    result = hs.simulate(
        graph, Model(Contagion("S", "I", beta=1), Transition("I", "R", 1e-9)), [1e4], initial=[0], seed=1
    )
    assert result.info["real_events"] >= 2000
    assert result.info["phantom_events"] < 10 * 2000


def test_a_burst_costs_a_long_contact_nothing_outside_it():
    model = Schedule({0: hs.SIS(0.01, alpha=0), 100: hs.SIS(1e4, alpha=0)})
    result = hs.simulate(hs.TemporalHypergraph([(0, 200, ["a", "b"])]), model, [99], initial=["a"], runs=100, seed=1)
    assert result.info["phantom_events"] < 10 * 100


@pytest.mark.parametrize("algorithm", RUNS)
@pytest.mark.parametrize("looped", [True, False])
def test_a_run_ends_though_a_contact_never_meets_a_step_in_which_it_could_act(looped, algorithm):
    on, off = (Model(Contagion("S", "E", by="I", beta=beta), Transition("E", "I", 50)) for beta in (50, 0))
    graph, model = hs.TemporalHypergraph([(0, 1, [1, 2]), (1, 2, [2, 3])]), Schedule({0: on, 1: off}, period=2)
    with pytest.warns(hs.HypersisWarning, match="runs stop at the last output time"):
        result = hs.simulate(graph.looped() if looped else graph, model, [9], initial=[1], seed=1, algorithm=algorithm)
    assert result.runs[0].tolist() == [2 / 3]


@pytest.mark.parametrize("algorithm", ["uniformized", "roster", "outward", "hb-oga", "rate-classes"])
def test_the_other_engines_say_which_can_follow_contacts(algorithm):
    with pytest.raises(hs.HypersisError, match=r"cannot run.*'auto' or 'timed'"):
        CASES["loop"].simulate(algorithm=algorithm)
