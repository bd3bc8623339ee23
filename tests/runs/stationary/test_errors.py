"""How often errors cover the truth, and how often verdicts mislead. Two errors should cover 95 cases in 100."""

from dataclasses import replace

import exact
import numpy as np
import pandas as pd
import pytest
from cases import SMALL
from chains import one_group
from scipy import signal, stats

import pyhypersis as hs
from pyhypersis._runs._stationary import _noise, _points

pytestmark = pytest.mark.filterwarnings("ignore:the prevalence still drifts")
REGULAR = hs.generators.regular(1000, 6, 2, seed=1)


def assert_rare(misses, chance=0.05):
    """No more than a true chance of this size gives, at the tolerance of 3.5 standard errors."""
    assert stats.binom.sf(np.sum(misses) - 1, len(misses), chance) > stats.norm.sf(3.5), f"{np.mean(misses)} missed"


def group_sweeps(size, beta, theta, n_initial, seeds, **window):
    runs, chain = window.pop("runs"), one_group(size, hs.SIS(beta, theta))
    truth = exact.window_mean(chain.rates, chain.start(n_initial=n_initial), **window) @ chain.prevalence
    options = {"n_initial": n_initial, "runs": runs, **window}
    tables = [hs.sweep([range(size)], lambda b: hs.SIS(b, theta), [beta], seed=k, **options) for k in range(seeds)]
    return pd.concat(tables), truth


@pytest.mark.parametrize(("size", "theta", "runs"), [(8, 1, 1), (8, 1, 8), (200, 84, 2)])
def test_the_error_of_a_sweep_covers_runs_that_die_by_chance(size, theta, runs):
    table, truth = group_sweeps(size, 1.0, theta, size, 40, t_relax=2, t_average=20, runs=runs)
    assert_rare(np.abs(table["mean"] - truth) > 2 * table["sem"])
    assert table["sem"].mean() < 1.6 * table["mean"].std()


def test_it_does_so_too_where_no_spare_run_can_be_afforded(monkeypatch):
    monkeypatch.setattr(_points, "_BUDGET", 0)
    table, truth = group_sweeps(8, 1.0, 1, 8, 100, t_relax=2, t_average=20, runs=8)
    assert_rare(np.abs(table["mean"] - truth) > 2 * table["sem"])


def test_a_lone_run_that_dies_at_once_does_not_claim_certainty():
    tables = [hs.sweep(REGULAR, hs.SIS, [0.3], n_initial=1, t_relax=20, t_average=5, seed=k) for k in range(4)]
    table = pd.concat(tables)
    assert (table["survival"] == 0).any()
    assert (table["sem"] > 0.1).all()


def test_an_ordinary_large_sweep_keeps_tight_errors():
    table = hs.sweep([range(50_000)], hs.SIS, [1.0, 3.0], t_relax=10, t_average=50, seed=1)
    exact.assert_close(table["mean"], table["sem"], [0.5, 0.75])
    assert (table["sem"] < 0.001).all()


@pytest.mark.parametrize(("method", "seeds"), [("history", 60), ("reactivation", 200), ("reflecting", 200)])
def test_the_errors_are_as_large_as_the_scatter_between_seeds(method, seeds):
    case = replace(SMALL["links"], beta={1: 1.5})
    options = {"t_relax": 200, "t_average": 3000, "method": method}
    table = pd.concat(hs.quasistationary(case.graph, case.model, seed=k, **options).summary() for k in range(seeds))
    for value, error in (("mean", "sem"), ("susceptibility", "susceptibility_sem")):
        ratio = table[value].std() / np.sqrt((table[error] ** 2).mean())
        assert abs(np.log(ratio / 0.92)) < 3.5 / np.sqrt(2 * seeds)  # a little wide, as by Student's factor
    assert_rare(table["drifting"], 0.01)


def test_a_window_shorter_than_the_memory_has_an_honest_error():
    options = {"t_relax": 8, "t_average": 0.5, "method": "reactivation"}
    states = [hs.quasistationary([range(100)], hs.SIS(1.0), seed=k, **options) for k in range(40)]
    assert_rare([abs(state.mean - 0.5) > 2 * state.sem for state in states])


def steady_blocks(memory, count):
    """An Ornstein-Uhlenbeck process in 128 blocks. The memory is in batches, of four blocks each."""
    kept, noise = np.exp(-0.25 / memory), np.random.default_rng(1).normal(size=(count, 128))
    noise[:, 1:] *= np.sqrt(1 - kept**2)
    return signal.lfilter([1], [1, -kept], noise)


def test_the_error_allows_for_autocorrelation():
    series = steady_blocks(0.7, 4000)
    assert 0.9 < _noise.variance_from_blocks(series).mean() / series.mean(axis=1).var() < 1.25
    assert series.var(axis=1).mean() / 128 < series.mean(axis=1).var() / 5


@pytest.mark.parametrize("memory", [0.01, 1, 4, 1000])
def test_steady_batches_seldom_mislead(memory):
    series = steady_blocks(memory, 500).reshape(-1, 32, 4).mean(-1)
    assert_rare([_noise.has_trend(batches) for batches in series], 0.03)
    if memory < 32:
        assert_rare([each.mean() ** 2 > 4 * _noise.variance_from_batches(each[None]) for each in series], 0.08)


@pytest.fixture
def drifting(monkeypatch):
    monkeypatch.setattr(_points, "_BUDGET", 0)  # spare runs have no part in this verdict

    def verdicts(seeds, **options):
        model = hs.SIS(0.4)
        return [hs.quasistationary(REGULAR, model, method="reactivation", seed=k, **options).drifting for k in seeds]

    return verdicts


@pytest.mark.parametrize("t_average", [0.1, 2, 10, 100])
def test_a_relaxed_run_seldom_drifts(drifting, t_average):
    assert_rare(drifting(range(60), t_relax=20, t_average=t_average), 0.03)


@pytest.mark.parametrize(("initial", "t_average"), [(1.0, 1), (1.0, 10), (0.01, 10), (0.01, 30)])
def test_a_run_that_has_not_relaxed_drifts(drifting, initial, t_average):
    assert_rare(np.logical_not(drifting(range(20), t_relax=0, t_average=t_average, initial=initial)), 0.02)
