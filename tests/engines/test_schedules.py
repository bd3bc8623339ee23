"""Schedules on a hypergraph that does not change, against their piecewise master equations."""

import itertools
import math

import exact
import pytest
from cases import majority
from piecewise import Piecewise

import pyhypersis as hs
from pyhypersis import Contagion, Model, Schedule, Transition

pytestmark = pytest.mark.filterwarnings("ignore:some nodes may never recover")
RUNS = {"uniformized": 2000, "roster": 5000, "timed": 10_000, "ga": 150}
KERNELS = ["uniformized", "roster", "timed"]
EDGES = ["ab", "abc", "cd", "abcd", "bd"]
LARGE = ["abcdefgh", "abcdefg", "bcdefh", "ah", "cde"]


def by_node(beta, susceptibility, rates):
    return Model(Contagion("S", "I", beta=beta, susceptibility=susceptibility), Transition("I", "S", rates))


def voters(up, down):
    return Model(
        Contagion("A", "B", rate=lambda size, count: up * majority(size, count)),
        Contagion("B", "A", rate=lambda size, count: down * majority(size, count)),
    )


def healed(beta, healing):
    return hs.SIS.from_rate(lambda size, count: beta * count**1.5 / size, 0.5, healing=lambda n, i: healing * i / n)


def flickering(beta):
    """A node stops sending and starts again many times between two of its ticks."""
    return Model(Contagion("S", "I", beta=beta), Transition("I", "asleep", 12), Transition("asleep", "I", 12))


def unprompted(spark, beta):
    return hs.SIS.from_rate(lambda size, count: spark * (count == 0) + beta * count)


SIR = (Contagion("S", "I", beta=0.6), Transition("I", "R", 0.7))
UNEVEN, OTHERWISE = {"a": 0.2, "b": 3, "c": 0, "d": 1}, {"a": 2, "b": 0.1, "c": 1.5, "d": 0}
CASES = {
    "lockdown": Piecewise(
        Schedule({0: hs.SIR(1.2, alpha=0.4), 0.4: hs.SIR(0.1, alpha=1.5), 1.2: hs.SIR(0.9, alpha=0.2)}),
        EDGES,
        {"I": "a"},
    ),
    "periodic": Piecewise(
        Schedule({0: hs.SIS(1.0, alpha=0.2), 0.2: hs.SIS(0, alpha=1.6), 0.35: hs.SIS(0.4, alpha=0)}, period=0.5),
        EDGES,
        {"I": "d"},
    ),
    "burst": Piecewise(
        Schedule({0: hs.SIS(0.1, alpha=0.3), 0.99: hs.SIS(40, alpha=25), 1.01: hs.SIS(0.1, alpha=0.3)}),
        EDGES,
        {"I": "ab"},
    ),
    "standstill": Piecewise(
        Schedule({0: hs.SIS(0, alpha=0), 1: hs.SIS(0.8), 1.5: hs.SIS(0, alpha=0), 2.5: hs.SIS(0.3)}), EDGES, {"I": "c"}
    ),
    "thresholds": Piecewise(
        Schedule(
            {0: hs.SIS(1.5, {1: 1, 2: 2, 3: 3}), 0.7: hs.SIS({1: 0, 2: 0.5, 3: 2}, {1: 1, 2: 1, 3: 2})}, period=1.3
        ),
        EDGES,
        {"I": "ac"},
    ),
    "vaccination": Piecewise(
        Schedule(
            {0: Model(*SIR), 0.3: Model(*SIR, Transition("S", "V", 1.5)), 1: Model(*SIR, Transition("V", "S", 2))}
        ),
        EDGES,
        {"I": "b"},
    ),
    "late imports": Piecewise(
        Schedule({0: Model(*SIR), 1.2: Model(*SIR, Transition("S", "I", 0.8)), 2: Model(*SIR)}), EDGES, {"I": "b"}
    ),
    "weights": Piecewise(
        Schedule({0: hs.SIS(0.7, weighted=True), 0.6: hs.SIS(0.2), 1.4: hs.SIS(1.5, alpha=2, weighted=True)}),
        EDGES,
        {"I": "a"},
        weights=(0.05, 2.5, 1, 0, 6),
    ),
    "by node": Piecewise(
        Schedule({0: by_node(0.8, UNEVEN, OTHERWISE), 0.5: by_node(0.3, OTHERWISE, UNEVEN)}, period=0.8),
        EDGES,
        {"I": "ad"},
    ),
    "flickering": Piecewise(Schedule({0: flickering(0.5), 1: flickering(0.2)}), EDGES[:3], {"I": "a"}, (0.6, 1.5)),
    "voters": Piecewise(Schedule({0: voters(1, 0.2), 0.6: voters(0.1, 0.9)}, period=1.1), EDGES, {"B": "ab"}),
    "large": Piecewise(Schedule({0: hs.SIS(0.5, 2), 0.7: hs.SIS(0.1, 1, 0.4)}, 1.2), LARGE, {"I": "ac"}),
    "large with healing": Piecewise(Schedule({0: healed(0.9, 0.1), 0.7: healed(0.2, 1.1)}, 1.2), LARGE, {"I": "ac"}),
    "at count 0": Piecewise(
        Schedule({0: unprompted(0, 0.2), 0.8: unprompted(0.3, 0.05), 2: unprompted(0, 0.5)}), EDGES, {"I": "a"}
    ),
}
REFUSED = {("burst", "uniformized"), ("burst", "roster"), ("at count 0", "roster"), ("large with healing", "roster")}


def taken(names, algorithms):
    return [pair for pair in itertools.product(names, algorithms) if pair not in REFUSED]


@pytest.mark.parametrize(("algorithm", "runs"), [*dict.fromkeys(["auto", *KERNELS], 20_000).items(), ("ga", 1500)])
def test_a_link_transmits_with_the_chance_that_both_steps_give(algorithm, runs):
    chance = 2 / 3 * (1 - math.exp(-1.5)) + math.exp(-1.5) * 0.2 / 1.2
    model = Schedule({0: hs.SIR(2), 0.5: hs.SIR(0.2)})
    result = hs.simulate([[1, 2]], model, [0.1], initial=[1], runs=runs, seed=1, algorithm=algorithm)
    assert round(chance, 3) == 0.555
    exact.assert_share((result.outbreak_sizes == result.outbreak_sizes.max()).mean(), chance, runs)


@pytest.mark.parametrize(("name", "algorithm"), taken(CASES, RUNS))
def test_the_nodes_follow_the_piecewise_master_equation(name, algorithm):
    case = CASES[name]
    case.assert_followed_by(case.simulate(runs=RUNS[algorithm], algorithm=algorithm, record_states=True))


@pytest.mark.parametrize(
    ("name", "algorithm"),
    [*taken(["lockdown", "periodic", "weights", "large", "large with healing"], ["auto", *KERNELS]), ("burst", "auto")],
)
def test_so_do_many_copies_in_one_run_which_fill_the_batches(name, algorithm):
    case = CASES[name]
    case.assert_followed_by(case.simulate(1000, runs=8, algorithm=algorithm, record_states=True))


@pytest.mark.parametrize("algorithm", RUNS)
def test_the_log_has_the_exact_law(algorithm):
    case = CASES["lockdown"]
    case.assert_logged_by(case.simulate(runs=RUNS[algorithm], algorithm=algorithm, record_infections=True))


@pytest.mark.parametrize("algorithm", RUNS)
def test_a_stay_of_many_periods_ends_only_in_the_steps_that_allow_it(algorithm):
    model, runs = Schedule({0: hs.SIR(0, alpha=0), 0.75: hs.SIR(0, alpha=0.8)}, period=1), RUNS[algorithm]
    ends = hs.simulate([[1, 2]], model, [1], initial=[1], runs=runs, seed=1, algorithm=algorithm).extinction_times
    assert (ends % 1 >= 0.75).all()
    exact.assert_share([(ends > 2).mean(), (ends > 9.9).mean()], [math.exp(-0.4), math.exp(-0.8 * 2.4)], runs)


@pytest.mark.parametrize("algorithm", ["outward", "hb-oga", "nb-ioga", "rate-classes"])
def test_the_other_engines_say_which_can_follow_a_schedule(algorithm):
    with pytest.raises(hs.HypersisError, match=r"cannot run.*'uniformized' or 'roster' or 'timed'"):
        CASES["periodic"].simulate(algorithm=algorithm)


@pytest.mark.parametrize(("name", "algorithm"), sorted(REFUSED))
def test_an_engine_that_cannot_follow_a_case_names_the_timed_one(name, algorithm):
    with pytest.raises(hs.HypersisError, match=r"cannot run.*'timed'"):
        CASES[name].simulate(algorithm=algorithm)
