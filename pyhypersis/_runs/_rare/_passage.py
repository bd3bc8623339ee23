"""From some repeats to the mean time: a chain whose states are the visits. All numbers are logarithms."""

from __future__ import annotations

import math

import numpy as np

from pyhypersis._runs._rare._visits import Entry, Plan
from pyhypersis._runs._rare._walkers import Array

_MOST_GROUPS = 48


def estimate(plan: Plan, repeats: dict[str, Array]) -> tuple[Array, float]:
    """The mean time in steps from each rung, and the relative error of their sum, by the jackknife."""
    n = len(repeats["weights"])
    weights, n_groups = repeats["weights"][:, :, None], min(n, _MOST_GROUPS)
    terms = np.concatenate([weights, weights + repeats["chances"], weights + repeats["times"]], axis=2)
    groups = np.array([np.logaddexp.reduce(terms[k::n_groups]) for k in range(n_groups)])
    totals = np.concatenate([groups[..., :3], np.logaddexp.reduce(groups[..., 3:], axis=2, keepdims=True)], axis=2)
    with np.errstate(invalid="ignore"):
        others = [_times(plan, np.logaddexp.reduce(np.delete(totals, k, axis=0))) for k in range(n_groups)]
        error = float(np.std(others) * math.sqrt(n_groups - 1))
        return _times(plan, np.logaddexp.reduce(groups)), error if math.isfinite(error) else math.inf


def unseen(plan: Plan, repeats: dict[str, Array]) -> Array:
    """Which rungs lie beside a well, but beyond all of its walkers. The time there is unknown, whoever else passed."""
    found = np.zeros(len(plan.ladder.rungs), bool)
    for well in set(plan.routes) & set(plan.ladder.wells):
        on, back = plan.routes[well].ends
        times = repeats["times"][:, [entry.rung == well for entry in plan.entries]]
        own = np.isfinite(times.max(axis=(0, 1)))
        found[on + 1 : back] |= ~own[on + 1 : back] & own.any()
    return found


def _times(plan: Plan, sums: Array) -> Array:
    """Not finite if the goal has not been seen."""
    n, last = len(plan.entries), len(plan.ladder.rungs) - 1
    means = np.where(sums[:, :1] > -np.inf, sums[:, 1:] - sums[:, :1], -np.inf)
    chances = np.full((n, n + 1), -np.inf)  # the last column is the goal
    for k, entry in enumerate(plan.entries):
        for end, chance in zip(plan.routes[entry.rung].ends, means[k], strict=False):
            if end != last:
                chances[k, plan.entries.index(Entry(end, entry.rung)) if end else n] = chance
    return np.asarray(np.logaddexp.reduce(means[:, 2:] + _visits(chances)[:, None]))


def _visits(chances: Array) -> Array:
    """The mean number of visits to each state from the first, by the elimination of Grassmann, Taksar and Heyman.

    It never subtracts, and rescales the chances of a state, which add up to 1 only on average.
    """
    n = len(chances)
    out, visits = np.zeros(n), np.zeros(n)
    for k in reversed(range(n)):
        onward = [*range(k), n]
        out[k] = np.logaddexp.reduce(chances[k, onward])
        for row in np.flatnonzero(chances[:k, k] > -np.inf):
            chances[row, onward] = np.logaddexp(chances[row, onward], chances[row, k] + chances[k, onward] - out[k])
    for k in range(n):
        arrivals = np.logaddexp.reduce(visits[:k] + chances[:k, k]) if k else 0.0
        visits[k] = arrivals - out[k] if arrivals != -np.inf else arrivals
    return visits
