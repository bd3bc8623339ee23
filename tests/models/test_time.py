"""What a Schedule and a duration take, and what they say to the rest."""

import math

import pytest
from scipy import stats

import pyhypersis as hs
from pyhypersis import Contagion, Model, Schedule, Transition

FIXED = Model(Contagion("S", "I", beta=1), Transition("I", "R", duration=1))


@pytest.mark.parametrize(
    ("duration", "message"),
    [
        (stats.norm(5, 1), "cannot be drawn from norm. It must be a number, or a frozen gamma"),
        (stats.poisson(3), "cannot be drawn from poisson"),
        (stats.gamma, "must be a number, or a frozen gamma"),
        ("3", "must be a number, or a frozen gamma"),
        (lambda: 1, "must be a number, or a frozen gamma"),
        (stats.gamma(-1), "a of the duration"),
        (stats.gamma([1, 2]), "a of the duration"),
        (stats.uniform(-1, 3), "loc of the duration"),
        (stats.expon(scale=0), "scale of the duration"),
        (stats.lognorm(math.nan), "s of the duration"),
        *((number, "duration") for number in (0, -1, math.inf, math.nan)),
    ],
)
def test_a_bad_duration_is_refused_by_name(duration, message):
    with pytest.raises(hs.HypersisError, match=message):
        Transition("I", "R", duration=duration)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "either a rate or a duration"),
        ({"rate": 1, "duration": 1}, "either a rate or a duration"),
        ({"rate": stats.gamma(2)}, "Give it as duration="),
        ({"rate": lambda t: t}, "use a Schedule"),
    ],
)
def test_a_transition_takes_one_rate_or_one_duration(given, message):
    with pytest.raises(hs.HypersisError, match=message):
        Transition("I", "R", **given)


@pytest.mark.parametrize(
    ("steps", "period", "message"),
    [
        ({}, None, "must map times to models"),
        ({1: hs.SIR(1)}, None, "needs a model at time 0"),
        ({0: hs.SIR(1), -1: hs.SIR(1)}, None, "a time of a Schedule"),
        ({0: hs.SIR(1), 2: hs.SIR(2)}, 2, "period must be later than the last step"),
        ({0: 0.5}, None, "must be a model"),
        ({0: Schedule({0: hs.SIR(1)})}, None, "must be a model"),
        ({0: hs.DiscreteSIS(p_infect=0.1, p_recover=0.1)}, None, "discrete time"),
        ({0: hs.SIS.from_node_rates(lambda k, j: j)}, None, "node-based rates"),
        ({0: hs.SIR(1), 1: Model(Contagion("S", "A", beta=1))}, None, "Give them the same infected="),
        ({0: hs.SIR(1), 1: FIXED}, None, "every step needs one"),
    ],
)
def test_a_bad_schedule_is_refused_with_the_reason(steps, period, message):
    with pytest.raises(hs.HypersisError, match=message):
        Schedule(steps, period)


@pytest.mark.parametrize(
    "model",
    [
        lambda: hs.SIR(lambda t: 2 if t < 0.5 else 0.2),
        lambda: hs.SIS(lambda time: 1),
        lambda: hs.SIS.from_rate(lambda t, count: count),
        lambda: Model(Contagion("S", "I", beta=lambda t: 1), Transition("I", "S", 1)),
        lambda: Model(Contagion("S", "I", rate=lambda size, time: time), Transition("I", "S", 1)),
    ],
)
def test_a_rate_function_that_seems_to_want_the_time_is_pointed_to_a_schedule(model):
    with pytest.warns(hs.HypersisWarning, match=r"argument (t|time) is not the time.*use Schedule"):
        hs.simulate([[1, 2]], model(), [1], seed=1)
