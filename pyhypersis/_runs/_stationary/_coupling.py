"""Whether the models of a sweep can share one run, and the clocks that they then need."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhypersis._engines._handles import ask_engines
from pyhypersis._engines._tables import Tables
from pyhypersis._graph._hypergraph import Hypergraph

MOST_LEVELS = 126  # most_levels in hypersis_levels
_ROUNDING = 1e-12  # a step that falls by no more than this share of itself, from one model to the next, is level
_WORTHWHILE = 30  # ticks of the shared clock for each recovery and level, past which separate runs are faster


def ordered(models: Sequence[Tables]) -> list[int] | None:
    """Their positions from the mildest to the most contagious, or None if they have no such order."""
    if not all(map(_is_fit, models)) or len({(model.names, model.compartments) for model in models}) > 1:
        return None
    _, steps = _steps(models)
    rates = np.column_stack([[-_alpha(model) for model in models], steps])
    order = np.lexsort([rates[:, 0], steps.sum(1)])
    slack = np.append(0, _ROUNDING * steps.max(0))
    return order.tolist() if (np.diff(rates[order], axis=0) >= -slack).all() and (steps >= 0).all() else None


def _is_fit(model: Tables) -> bool:
    """The steps below must go by the number infected."""
    return all(row.by in (0, model.infected) for row in model.rows) and ask_engines(model).couples


def _alpha(model: Tables) -> float:
    return sum(row.rate for row in model.rows)


def _steps(models: Sequence[Tables]) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """A rate is a sum of steps at thresholds. Gives each one's size class and threshold, and its height by model."""
    heights: list[dict[tuple[int, int], float]] = [defaultdict(float) for _ in models]
    for model, found in zip(models, heights, strict=True):
        for faced, counts, rates in (row.steps.tidy() for row in model.rows):
            size_classes = np.searchsorted(model.orders, faced) + 1
            for k in np.flatnonzero(counts).tolist():
                found[int(size_classes[k]), int(counts[k])] += rates[k] - rates[k - 1]
    places = sorted({place for each in heights for place in each})
    table = np.array([[each.get(place, 0.0) for place in places] for each in heights])
    return np.array(places, np.int64).reshape(-1, 2), table


def groups(order: list[int]) -> list[tuple[int, ...]]:
    """Each fits in one run."""
    return [tuple(part.tolist()) for part in np.array_split(order, -(-len(order) // MOST_LEVELS))]


def pays(models: Sequence[Tables], graph: Hypergraph) -> bool:
    """The shared clock ticks at the highest rates, even in hyperedges that have nobody left to infect."""
    size_class, _, _, rate = rises(models)
    sizes = graph._arrays.orders + 1
    clocks = np.array([graph.n_nodes, *np.bincount(graph._arrays.sizes())[sizes] * sizes])
    recoveries = graph.n_nodes * len(models) * _alpha(models[-1])
    return len(models) > 1 and bool(rate @ clocks[size_class] <= _WORTHWHILE * recoveries)


def rises(models: Sequence[Tables]) -> tuple[NDArray[Any], ...]:
    """The size class (0 for recovery), threshold, mark and rate of each bank of clocks, for ordered models."""
    places, heights = _steps(models)
    steps = np.column_stack(
        [-np.diff([_alpha(model) for model in models], append=0), np.diff(heights, axis=0, prepend=0)]
    )
    wanted = steps > 0
    wanted[-1, 0] = True  # so that there is always one
    level, column = np.nonzero(wanted)
    size_class, theta = np.vstack([[0, 0], places])[column].T
    return size_class, theta, level + 1, steps[level, column].clip(0)
