"""Stays that are not exponential, against SciPy's laws and against chains of stages."""

import math

import exact
import numpy as np
import pytest
from piecewise import Piecewise
from scipy import stats

import pyhypersis as hs
from pyhypersis import Contagion, Model, Schedule, Transition

pytestmark = pytest.mark.filterwarnings("ignore:some nodes may never recover")
RUNS = {"timed": 10_000, "ga": 150}
EDGES = ["ab", "abc", "cd", "abcd"]
CONTACTS = [(0, 1, "ab"), (0.25, 0.75, "ab"), (0.5, 1.25, "abc"), (1, 1.5, "cd")]
STAGES = ["I", "I'"]
each_engine = pytest.mark.parametrize("algorithm", RUNS)


def gamma(beta, cured="R", *more):
    return Model(
        Contagion("S", "I", beta=beta), Transition("I", cured, duration=stats.gamma(2, scale=0.6)), *more, infected="I"
    )


def staged(beta, cured="R", *more):
    stages = Transition("I", "I'", 1 / 0.6), Transition("I'", cured, 1 / 0.6)
    return Model(Contagion("S", "I", by=STAGES, beta=beta), *stages, *more, infected=STAGES)


def in_turns(model):
    return Schedule({0: model(1.6), 0.6: model(0.2, "R", Transition("R", "S", 2))}, period=1.1)


def healing(source, by):
    return Contagion(source, "S", by=by, beta=2.5)


CASES = {
    "SIR": Piecewise(gamma(0.7), EDGES, {"I": "a"}, stages=staged(0.7)),
    "SIS": Piecewise(gamma(0.5, "S"), EDGES, {"I": "d"}, stages=staged(0.5, "S")),
    "voided often": Piecewise(
        gamma(4, "S", healing("I", "S")),
        EDGES,
        {"I": "ab"},
        stages=staged(4, "S", healing("I", "S"), healing("I'", "S")),
    ),
    "against a rate": Piecewise(
        gamma(0.9, "R", Transition("I", "S", 0.8)),
        EDGES,
        {"I": "a"},
        stages=staged(0.9, "R", Transition("I", "S", 0.8), Transition("I'", "S", 0.8)),
    ),
    "contacts": Piecewise(gamma(1.5), CONTACTS, {"I": "a"}, stages=staged(1.5)),
    "schedule": Piecewise(in_turns(gamma), EDGES, {"I": "a"}, stages=in_turns(staged)),
    "all three": Piecewise(in_turns(gamma), CONTACTS, {"I": "a"}, loop=1.5, stages=in_turns(staged)),
}


def harmless(duration):
    return Model(Contagion("S", "I", beta=0), Transition("I", "R", duration=duration))


def alone(model, times, algorithm, initial="I", **options):
    """One node starts in this compartment."""
    return hs.simulate([[1, 2]], model, times, initial={initial: [1]}, seed=1, jobs=1, algorithm=algorithm, **options)


@pytest.mark.parametrize(("algorithm", "runs"), [("auto", 100_000), ("timed", 100_000), ("ga", 1500)])
def test_a_link_transmits_with_the_chance_that_a_fixed_duration_gives(algorithm, runs):
    model = Model(Contagion("S", "I", beta=1), Transition("I", "R", duration=1))
    result = alone(model, [1], algorithm, runs=runs)
    exact.assert_share(np.mean(result.extinction_times > 1), 1 - 1 / math.e, runs)


@each_engine
@pytest.mark.parametrize("name", CASES)
def test_a_gamma_duration_follows_its_chain_of_stages(name, algorithm):
    case = CASES[name]
    case.assert_followed_by(case.simulate(runs=RUNS[algorithm], algorithm=algorithm, record_states=True))


@pytest.mark.parametrize("name", ["SIS", "voided often", "all three"])
def test_so_do_many_copies_in_one_run_which_fill_the_calendar(name):
    case = CASES[name]
    case.assert_followed_by(case.simulate(1000, runs=8, record_states=True))


@each_engine
@pytest.mark.parametrize("name", ["SIR", "contacts"])
def test_the_log_has_the_exact_law(name, algorithm):
    case = CASES[name]
    case.assert_logged_by(case.simulate(runs=RUNS[algorithm], algorithm=algorithm, record_infections=True))


@pytest.mark.parametrize(("algorithm", "runs"), [("timed", 50_000), ("ga", 1000)])
@pytest.mark.parametrize(
    "law",
    [
        stats.gamma(0.3, scale=2),
        stats.gamma(1.2),
        stats.gamma(a=40, loc=1, scale=0.1),
        stats.erlang(3, 0.5, 2),
        stats.expon(0.5, 3),
        stats.weibull_min(0.7, scale=2),
        stats.weibull_min(c=3, loc=0.2),
        stats.lognorm(0.8, scale=3),
        stats.uniform(1, 2),
    ],
    ids=lambda law: law.dist.name,
)
def test_a_stay_has_the_law_that_scipy_gives(law, algorithm, runs):
    ends = alone(harmless(law), [1], algorithm, runs=runs).extinction_times
    cuts = np.array([0, 0.001, 0.01, *np.linspace(0.05, 0.95, 19), 0.99, 0.999, 1])
    exact.assert_law(law.ppf(cuts).searchsorted(ends) - 1, np.diff(cuts))


@each_engine
@pytest.mark.parametrize("law", [stats.weibull_min(1e-4), stats.lognorm(1e4)], ids=lambda law: law.dist.name)
def test_a_law_of_enormous_spread_does_not_overflow(law, algorithm):
    result = alone(harmless(law), [1], algorithm, runs=150)
    exact.assert_share(result.prevalence["survival"], law.sf(1), 150)


@each_engine
def test_a_duration_that_ends_at_an_output_time_has_ended_there(algorithm):
    model = Model(Transition("E", "I", duration=1), Transition("I", "R", duration=0.5), infected=["E", "I"])
    options = {"initial": {"E": 1.0}, "algorithm": algorithm}
    result = hs.simulate([range(50)], model, [np.nextafter(1, 0), 1, 1.25, 1.5], **options)
    assert result.compartments.idxmax(axis=1).tolist() == list("EIIR")
    assert (result.compartments.max(axis=1) == 1).all()
    assert result.extinction_times.tolist() == [1.5]


def test_ties_hold_across_legs():
    model = Model(Transition("I", "R", duration=1), infected="I")
    assert hs.simulate([range(20_000)], model, [0.5, 1], initial={"I": 1.0}).runs[0].tolist() == [1, 0]


@each_engine
@pytest.mark.parametrize("targets", ["AB", "BA"])
def test_of_two_that_end_together_the_first_listed_is_taken(targets, algorithm):
    model = Model(Contagion("S", "I", beta=0), *(Transition("I", each, duration=1) for each in targets))
    assert alone(model, [2], algorithm).compartments[targets[0]].tolist() == [0.5]


@each_engine
def test_a_node_that_comes_back_starts_its_duration_afresh(algorithm):
    model = Model(
        Contagion("S", "I", beta=0),
        Transition("I", "R", duration=1),
        Transition("I", "away", 1),
        Transition("away", "I", duration=0.25),
    )
    # To be done by 1.5, it stays for 1 from the start, or leaves by 0.25 and then stays for 1.
    chances = [0, 1 / math.e, 1 / math.e, (2 - math.exp(-0.25)) / math.e]
    result = alone(model, [0.99, 1, 1.25, 1.5], algorithm, runs=RUNS[algorithm])
    exact.assert_share(2 * result.compartments["R"], chances, RUNS[algorithm])


def test_durations_outlast_the_clearing_of_many_void_ones():
    model = Model(
        Transition("I", "R", duration=stats.uniform(5, 1)),
        Contagion("I", "R", by="driver", beta=50),
        Contagion("R", "I", by="driver", beta=50),
        Transition("driver", "R", 0),
        infected="I",
    )
    graph = hs.Hypergraph([[0, 1]], nodes=range(10))
    result = hs.simulate(graph, model, [5, 6], initial={"driver": [0]}, runs=20, seed=1, record_states=True)
    loners = result.states.query("node > 1")
    assert result.info["real_events"] > 20 * 200
    assert (loners["state"] == np.where(loners["time"] == 5, "I", "R")).all()


@each_engine
@pytest.mark.parametrize(("entry", "end"), [(0.5, 5.5), (1, 3), (4, 9)])
def test_a_duration_has_the_law_of_the_step_in_which_it_starts(entry, end, algorithm):
    def model(duration):
        return Model(Transition("E", "I", duration=entry), Transition("I", "R", duration=duration), infected=["E", "I"])

    graph, schedule = [[1, 2]], Schedule({0: model(5), 1: model(2)}, period=4)
    result = hs.simulate(graph, schedule, [1], initial={"E": 1.0}, algorithm=algorithm)
    assert result.extinction_times.tolist() == [end]


@each_engine
def test_a_reactivated_node_starts_a_duration(algorithm):
    model = Model(Contagion("S", "I", beta=0), Transition("I", "S", duration=1))
    result = alone(model, [3.5], algorithm, reactivate=True, record_infections=True)
    assert result.infections["time"].tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("algorithm", ["uniformized", "roster", "outward", "hb-oga", "rate-classes"])
def test_the_other_engines_say_which_can_follow_a_duration(algorithm):
    with pytest.raises(hs.HypersisError, match=r"cannot run.*'auto' or 'timed'"):
        CASES["SIS"].simulate(algorithm=algorithm)


LONG = 1e12
ENDLESS = {
    "static": lambda: hs.Hypergraph([[0, 1], [1, 2, 3], range(3, 12)]),
    "looped": lambda: hs.TemporalHypergraph([(0, 1, [0, 1]), (1, 2, [1, 2, 3]), (0, 3, range(3, 12))]).looped(3),
}


def lasting(beta, duration=LONG):
    return Model(Contagion("S", "I", beta=beta), Transition("I", "R", duration=duration))


@pytest.mark.parametrize("graph", ENDLESS)
@pytest.mark.parametrize(
    ("model", "size"),
    [
        (lasting(1), 1),
        (lasting(1, stats.lognorm(30, loc=100)), 1),
        (Schedule({0: lasting(1), 1: lasting(0)}, period=1.7), 1),
        (Schedule({0: lasting(0), LONG / 2: lasting(1)}), 1),
        (Schedule({0: lasting(1), 1e-9: lasting(0)}), 1 / 12),
    ],
    ids=["fixed", "heavy tail", "periodic", "late start", "early stop"],
)
def test_a_very_long_stay_costs_few_ticks(graph, model, size):
    result = hs.simulate(ENDLESS[graph](), model, [1e100], initial=[0], runs=20, seed=1)
    assert result.compartments["R"].tolist() == [pytest.approx(size)]
    assert result.info["phantom_events"] < 20 * 5000


@pytest.mark.parametrize(
    ("graph", "period", "exposures"),
    [
        ([[1, 2]], None, [0.25, 1, 2]),
        ([[1, 2]], 2, [0.25, 0.5, 1]),
        ([(0, 1, [1, 2]), (1.5, 2, [1, 2])], None, [0.25, 0.5, 1.5]),
        ([(0, 0.75, [1, 2]), (1.25, 2, [1, 2])], 2, [0.25, 0.25, 0.75]),
    ],
)
@pytest.mark.parametrize("wait", [200, 202, 2e9])
def test_a_link_transmits_at_its_rate_after_a_lull(graph, period, exposures, wait):
    """Node 1 turns infectious half a unit into a period of 2. A pair that is all infected ticks in vain until then."""

    def model(beta):
        return Model(Contagion("S", "I", beta=beta), Transition("E", "I", duration=wait + 0.5), infected=["E", "I"])

    if isinstance(graph[0], tuple):
        graph = hs.TemporalHypergraph([*graph, (0, 2, [3, 4])]).looped(2)
    else:
        graph = [*graph, [3, 4]]
    rules = Schedule({0: model(1), 1: model(0)}, period=period) if period else model(1)
    times, runs = wait + 0.5 + np.array([0.25, 1, 2]), 2000
    result = hs.simulate(graph, rules, times, initial={"E": [1], "I": [3, 4]}, runs=runs, seed=1)
    exact.assert_share(4 * result.compartments["I"] - 3, 1 - np.exp(-np.array(exposures)), runs)
