"""What contacts, durations and schedules cost, each beside a yardstick in the same run."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import timing
import versus
from scipy import stats

import pyhypersis as hs

RUNS, STEP = 2000, 20


def _school(parts: int) -> hs.TemporalHypergraph:
    """Its contacts as links, each cut into so many parts."""
    time, one, other = pd.read_csv(
        Path(versus.REAL) / "primaryschool.csv.gz", sep="\t", header=None, usecols=[0, 1, 2]
    ).T.values
    bounds = (time - time.min())[:, None] + np.linspace(0, STEP, parts + 1)
    columns = {"start": bounds[:, :-1], "end": bounds[:, 1:], "i": one.repeat(parts), "j": other.repeat(parts)}
    return hs.TemporalHypergraph(pd.DataFrame({name: each.ravel() for name, each in columns.items()}))


def _row(name: str, yardstick: str, calls: dict, per: int = 1) -> list[str]:
    ours, theirs = timing.least_seconds(calls, 7).values()
    return [
        name,
        timing.digits(1e3 * ours / per),
        yardstick,
        timing.digits(1e3 * theirs / per),
        timing.digits(ours / theirs),
    ]


def table() -> str:
    rows, run = [], partial(hs.simulate, seed=1, jobs=1)
    if versus.REAL:
        school = partial(run, model=hs.SIR(2e-4, alpha=1e-5), times=[116_920], n_initial=5, runs=RUNS)
        whole, cut, floats = partial(school, _school(1)), partial(school, _school(10)), np.ones(125_773)
        sums = {"ours": whole, "sums": lambda: sum(np.cumsum(floats)[-1] for _ in range(RUNS))}
        rows.append(_row("SIR on the primary school's 125,773 contacts", "`numpy.cumsum` of as many", sums, RUNS))
        rows.append(_row("The same, each cut into ten", "Uncut", {"cut": cut, "whole": whole}, RUNS))

    graph = hs.generators.degrees_by_order(100_000, {1: 10}, seed=1)
    outbreak = partial(run, graph, times=[50], initial=0.01)
    gamma = hs.Model(hs.Contagion("S", "I", beta=0.3), hs.Transition("I", "R", duration=stats.gamma(3, scale=1 / 3)))
    calls = {"gamma": partial(outbreak, gamma), "plain": partial(outbreak, hs.SIR(0.3))}
    rows.append(_row("SIR with a gamma duration, 100,000 nodes of degree 10", "Exponential", calls))

    year = partial(run, graph, times=[36.5], initial=0.5)
    seasons = hs.Schedule({day / 10: hs.SIS(0.3 + 0.1 * np.sin(day / 58)) for day in range(365)})
    calls = {"seasons": partial(year, seasons), "plain": partial(year, hs.SIS(0.3))}
    rows.append(_row("SIS there, with a schedule of 365 steps", "Constant", calls))
    return timing.markdown(["Run", "ms", "Beside", "ms", "Ratio"], rows)
