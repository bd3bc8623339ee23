"""Whether the models of a sweep can share one run, and the clocks that they then need."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhypersis._hypergraph import Hypergraph
from pyhypersis._process import Rates

MOST_LEVELS = 126  # most_levels in hypersis_levels
_WORTHWHILE = 30  # ticks of the shared clock for each recovery and level, past which separate runs are faster


def ordered(models: Sequence[Rates]) -> list[int] | None:
    """Their positions from the mildest to the most contagious, or None if they have no such order."""
    if any(not np.array_equal(model.theta, models[0].theta) for model in models):
        return None
    rates = np.array([[-model.alpha, *model.beta * (model.theta <= model.orders)] for model in models])
    order = np.lexsort(rates.T)
    return order.tolist() if (np.diff(rates[order], axis=0) >= 0).all() else None


def groups(order: list[int]) -> list[tuple[int, ...]]:
    """Each fits in one run."""
    return [tuple(part.tolist()) for part in np.array_split(order, -(-len(order) // MOST_LEVELS))]


def pays(models: Sequence[Rates], graph: Hypergraph) -> bool:
    """The shared clock ticks at the highest rates, even in hyperedges that have nobody left to infect."""
    size_class, _, _, rate = rises(models)
    sizes = graph._orders + 1
    clocks = np.array([graph.n_nodes, *np.bincount(np.diff(graph._offsets))[sizes] * sizes])
    recoveries = graph.n_nodes * sum(model.alpha for model in models)
    return len(models) > 1 and bool(rate @ clocks[size_class] <= _WORTHWHILE * recoveries)


def rises(models: Sequence[Rates]) -> tuple[NDArray[Any], ...]:
    """The size class (0 for recovery), threshold, mark and rate of each bank of clocks, for ordered models."""
    first = models[0]
    recovery = -np.diff([model.alpha for model in models], append=0)
    infection = np.diff([model.beta for model in models], axis=0, prepend=0) * (first.theta <= first.orders)
    steps = np.column_stack([recovery, infection])
    wanted = steps > 0
    wanted[-1, 0] = True  # so that there is always one
    level, size_class = np.nonzero(wanted)
    return size_class, np.array([0, *first.theta])[size_class], level + 1, steps[level, size_class].clip(0)
