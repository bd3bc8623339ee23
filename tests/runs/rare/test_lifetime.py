"""Lifetimes against the exact mean times of passage of their chains."""

import math
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import exact
import numpy as np
import pandas as pd
import pytest
from chains import Chain, one_group

import pyhypersis as hs
from pyhypersis import Contagion, Model, Transition
from pyhypersis._runs._rare import _life_job, _visits

UNEVEN = [[0, 1], [0, 2], [0, 3], [0, 4], [1, 2, 5], [5, 6], [3, 6, 7, 8], [8, 9], [2, 4, 7, 9, 0, 6], [7, 1]]


def by_share(rate):
    return hs.SIS.from_rate(lambda size, count: rate(count / size))


def three_states(x):
    return x * (2.3 if x < 0.15 else 0.3 if x < 0.32 else 2.9 if x < 0.55 else 0.7 if x < 0.72 else 16)


def two_groups(one, other):
    nodes = range(one + other)
    return Chain(
        len(nodes), [nodes[:one], nodes[one:]], by_share(lambda x: 4 * x), alike=[slice(0, one), slice(one, len(nodes))]
    )


def exact_mean(chain, initial=1.0, until=0.0):
    start = chain.start(initial)
    beyond = np.sign(start @ chain.prevalence - until) * (chain.prevalence - until) < 1e-9
    return start @ exact.passage_times(chain.rates, beyond)


def assert_meets(chain, rtol=0.1, **question):
    life = hs.lifetime(chain.graph, chain.model, rtol=rtol, seed=1, **question)
    assert life.reason is None
    assert life.relative_error <= rtol
    exact.assert_close(life.mean, life.sem, exact_mean(chain, **question))
    return life


def test_the_solver_of_the_tests_keeps_its_digits():
    assert exact_mean(one_group(1000, by_share(lambda x: 1.5 * x))) == pytest.approx(1.021e31, rel=1e-3)


@pytest.mark.parametrize(
    "model",
    [
        hs.SIS(5.0),
        hs.SIS({1: 3, 2: 9, 3: 20, 5: 20}, "all"),
        Model(Contagion("S", "I", beta=3, weighted=True), Transition("I", "S", pd.Series(np.geomspace(0.3, 3, 10)))),
    ],
    ids=["any", "all", "uneven rates"],
)
def test_ten_uneven_nodes_meet_their_chain(model):
    assert assert_meets(Chain(10, UNEVEN, model, weights=np.linspace(0.5, 2, 10)), rtol=0.05).info["wells"]


@pytest.mark.parametrize(
    ("n", "model", "question"),
    [
        (10, by_share(lambda x: 1.5 * x), {"rtol": 0.02}),
        (30, by_share(lambda x: 3 * x), {"rtol": 0.04}),
        (40, by_share(lambda x: 2.5 * x), {"initial": 0.025}),
        (40, by_share(lambda x: 3 * x), {"until": 0.2}),
        (30, by_share(lambda x: 0.02 + 8 * x**3), {"initial": 0.0, "until": 0.7}),
        (20, hs.SIR(2.0), {"initial": 0.1, "rtol": 0.03}),
        (16, hs.SIRS(6.0, waning=5), {}),
        (12, hs.SIS.from_node_rates(lambda degree, count: 0.4 * count), {}),
    ],
    ids=["short", "long", "from one", "part way", "upwards", "SIR", "SIRS", "node-based"],
)
def test_one_hyperedge_meets_its_chain(n, model, question):
    assert_meets(one_group(n, model), **question)


def test_a_rare_climb_into_a_deep_well_can_make_up_the_mean():
    chain = one_group(50, by_share(lambda x: 0.3 * x + 12 * x**3))
    assert assert_meets(chain, rtol=0.2, initial=0.06).mean > 20


def test_three_stable_states_are_found_and_drawn():
    life = assert_meets(one_group(90, by_share(three_states)), rtol=0.2)
    assert np.array(life.info["wells"]) / 90 == pytest.approx([0.14, 0.54, 0.94], abs=0.08)
    assert np.array(life.info["barriers"]) / 90 == pytest.approx([0, 0.32, 0.72], abs=0.06)
    assert life.plot().lines[0].get_ydata().min() == 0


@pytest.mark.parametrize("seed", range(3))
def test_the_profile_behind_a_well_is_not_that_of_the_way_down_from_the_start(seed):
    """That one descent is as little as 1e-4 of the time that the run later spends there."""
    n, k = 120, np.arange(1, 120)
    logs = np.cumsum([0, *np.log(2 * k * (n - k) / n / (k + 1))])  # detailed balance, from one infected
    shares = pd.Series((logs - np.logaddexp.reduce(logs)) / np.log(10), range(1, n + 1))
    profile = hs.lifetime([range(n)], by_share(lambda x: 2 * x), rtol=0.2, seed=seed).profile.loc[60:]
    assert profile.index.max() > 70
    assert (profile - shares[profile.index]).abs().max() < 1


def test_the_profile_is_the_share_of_the_time_at_each_number():
    chain = one_group(30, by_share(lambda x: 3 * x))
    profile = hs.lifetime(chain.graph, chain.model, seed=1).profile
    shares = pd.Series(exact.stationary(chain, "history"), chain.count("I"))
    assert (profile - np.log10(shares[profile.index])).loc[3:24].abs().max() < 0.35


def test_a_power_law_agrees_with_plain_runs():
    graph, model = hs.generators.power_law(300, 2.7, 3, max_order=10, seed=1), hs.SIS(0.16)
    life = hs.lifetime(graph, model, rtol=0.07, seed=1)
    times = hs.simulate(graph, model, [1e7], runs=200, seed=2).extinction_times
    assert life.info["wells"]
    exact.assert_close(life.mean, math.hypot(life.sem, times.sem()), times.mean())


def test_two_errors_cover_the_truth_nineteen_times_in_twenty():
    chain = one_group(12, by_share(lambda x: 5 * x))
    lives = [hs.lifetime(chain.graph, chain.model, rtol=0.2, seed=seed, jobs=1) for seed in range(60)]
    gaps = np.array([(life.mean - exact_mean(chain)) / life.sem for life in lives])
    assert np.mean(abs(gaps) < 2) > 0.85
    assert 0.7 < gaps.std() < 1.4


def test_a_time_beyond_the_range_of_a_float_has_its_logarithm(monkeypatch):
    """A real one takes minutes, so every stay of a short one is made 1e400 times as long."""

    def stretched(*arguments):
        found = _visits.run_repeat(*arguments)
        return found | {"times": found["times"] + 400 * math.log(10)}

    usual = hs.lifetime(UNEVEN, hs.SIS(3.0), seed=1)
    monkeypatch.setattr(_life_job, "run_repeat", stretched)
    life = hs.lifetime(UNEVEN, hs.SIS(3.0), seed=1)
    assert (life.mean, "read log10" in life.reason) == (math.inf, True)
    assert (life.log10 - 400, life.relative_error) == pytest.approx((usual.log10, usual.relative_error))


def test_a_community_that_can_die_alone_is_not_hidden():
    chain = two_groups(24, 26)
    with pytest.warns(hs.HypersisWarning, match="can be lost on its own"):
        life = hs.lifetime(chain.graph, chain.model, budget=3, seed=1)
    assert not math.isfinite(life.relative_error)


def test_plain_runs_take_over_from_such_a_doubt_where_they_can(monkeypatch):
    monkeypatch.setattr(_life_job, "find_hidden", lambda *_: 9)
    assert assert_meets(two_groups(11, 12)).info["wells"] == []


@pytest.mark.parametrize(
    ("model", "question", "reason"),
    [
        (hs.SIS(9.0), {"initial": 0.5, "until": 0.9}, "die out first"),
        (hs.SIS(1.0, alpha=0), {}, "never recover"),
        (Model(Contagion("S", "I", beta=1), Transition("I", "S", pd.Series([0.0] + [1.0] * 9))), {}, "never recover"),
        (Model(Contagion("S", "I", beta=1), Contagion("I", "S", beta=1)), {"initial": 0.5}, "can never get there"),
    ],
)
def test_a_goal_that_some_runs_never_reach_takes_for_ever(model, question, reason):
    life = hs.lifetime(UNEVEN, model, seed=1, **question)
    assert (life.mean, life.log10, reason in life.reason) == (math.inf, math.inf, True)


def test_a_goal_at_the_start_takes_no_time():
    assert hs.lifetime(UNEVEN, hs.SIS(1.0), initial=0.3, until=0.3).mean == 0


def test_a_budget_that_runs_out_says_what_was_reached():
    with pytest.warns(hs.HypersisWarning, match="ran out at a relative error of"):
        life = hs.lifetime(UNEVEN, hs.SIS(5.0), rtol=0.001, budget=0.2, seed=1)
    assert 0.001 < life.relative_error < 0.5
    with pytest.warns(hs.HypersisWarning, match="unknown: the budget"):
        assert math.isnan(hs.lifetime(UNEVEN, hs.SIS(5.0), budget=1e-4, seed=1).mean)


def test_threads_executors_checkpoints_and_files_give_the_same_result(tmp_path):
    def run(rtol=0.06, **options):
        return hs.lifetime(UNEVEN, hs.SIS(3.0), rtol=rtol, seed=1, **options)

    usual = run(jobs=1)
    assert run(0.5, checkpoint=tmp_path / "work").info["repeats"] < usual.info["repeats"]
    usual.save(tmp_path / "life.zip")
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        others = [run(jobs=2), run(executor=pool), run(checkpoint=tmp_path / "work"), hs.load(tmp_path / "life.zip")]
    assert all(each.summary().equals(usual.summary()) and each.profile.equals(usual.profile) for each in others)
    with pytest.raises(hs.HypersisError, match="checkpoint"):
        run(checkpoint=tmp_path / "work", until=0.1)


def test_a_stored_result_opens():
    life = hs.load(Path(__file__).parents[2] / "files" / "lifetime-2.zip")
    exact.assert_close(life.mean, life.sem, 2)  # of one link, with both rates 1


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (hs.DiscreteSIS(p_infect=0.5, p_recover=0.5), {}, "continuous time"),
        (hs.SIS(1), {"until": 5}, "until must"),
        (hs.SIS(1), {"rtol": 0}, "rtol must"),
        (hs.SIS(1), {"budget": -1}, "budget must"),
    ],
)
def test_bad_questions_are_refused(model, options, message):
    with pytest.raises(hs.HypersisError, match=message):
        hs.lifetime(UNEVEN, model, **options)
