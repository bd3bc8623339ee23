"""Whether the models of a sweep can share one run, and the clocks that they then need.

Every rate is written as a sum of *terms*. A term is recovery, or a step of infection at one threshold in hyperedges of
one size. It may go by the weights, and by a *profile*, which has a factor for each node. Terms and profiles are the
same for all the models, which differ only in each term's *height*. They are ordered if those heights are.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base._native import Handle, call, core
from pyhypersis._engines._handles import ask_engines, graph_handle
from pyhypersis._engines._tables import LEAST_RATE, ON_ITS_OWN, Array, Tables
from pyhypersis._graph._arrays import Arrays
from pyhypersis._graph._hypergraph import Hypergraph

MOST_LEVELS = 126  # most_levels in hypersis_levels
_ROUNDING = 1e-12  # rates that differ by no more than this share of themselves are the same
_WORTHWHILE = 30  # ticks of the shared clock for each recovery and level, past which separate runs are faster
_FEW_SEEDS = 0.1  # for each node, over all the models together
_SPREADS = 2  # infections by a typical seed, from which an outbreak is likely
_COLUMN_BYTES = 17  # for each clock of an uneven shape, in hypersis_uneven
_SMALL_TABLES = 2**26  # bytes; larger ones are worth it only with few columns for each node and incidence
_FEW_COLUMNS = 3
_EVEN = np.ones(1)  # a factor by node has one entry if all nodes are alike


class Term(NamedTuple):
    size_class: int  # 0 for recovery
    profile: int  # 0 for the even one
    weighted: bool = False
    theta: int = 0


@dataclass(frozen=True)
class Coupling:
    order: tuple[int, ...]  # the models, from the mildest to the most contagious
    terms: NDArray[np.int64]  # a row for each
    heights: Array  # by model and term
    profiles: Array  # by profile, from 1, and node

    @classmethod
    def of(cls, models: Sequence[Tables]) -> Self | None:
        """None if they have no such order."""
        if not all(map(_is_fit, models)) or len({(model.names, model.compartments) for model in models}) > 1:
            return None
        profiles = [_EVEN]
        found = [a | b for a, b in zip(_recoveries(models, profiles), _infections(models, profiles), strict=True)]
        terms = sorted({Term(0, 0)}.union(*found))
        heights = np.array([[each.get(term, 0.0) for term in terms] for each in found])
        cures, steps = np.hsplit(heights, [sum(not term.size_class for term in terms)])
        order = np.lexsort([-cures.sum(1), steps.sum(1)])
        rising = (np.diff(steps[order], axis=0) >= -_ROUNDING * steps.max(0)).all()
        if not (rising and (steps >= 0).all() and (np.diff(cures[order], axis=0) <= 0).all()):
            return None
        return cls(tuple(order.tolist()), np.array(terms, np.int64), heights, np.array(profiles[1:], ndmin=2))

    def groups(self) -> list[tuple[int, ...]]:
        """Each fits in one run."""
        return [tuple(part.tolist()) for part in np.array_split(self.order, -(-len(self.order) // MOST_LEVELS))]

    def pays(self, models: Sequence[Tables], graph: Hypergraph, n_seeds: int) -> bool:
        """The shared clock ticks at the highest rates, even in hyperedges that have nobody left to infect."""
        ticks, n_bytes = self.heights.max(0) * self._totals(graph._arrays), self.table_bytes(graph)
        recoveries = graph.n_nodes * np.median(_recovery(models[self.order[-1]]))
        room = max(_SMALL_TABLES, _FEW_COLUMNS * _COLUMN_BYTES * (graph.n_nodes + graph._arrays.n_incidences))
        if n_bytes and n_seeds * len(models) < _FEW_SEEDS * graph.n_nodes:
            size_class, theta = self.terms[:, 0], self.terms[:, 3]
            offspring = ticks @ (np.append(0, graph._arrays.orders)[size_class] * (theta == 1))
            if offspring < _SPREADS * recoveries:  # separate runs would cost only the little that they touch
                return False
        return len(models) > 1 and bool(ticks.sum() <= _WORTHWHILE * len(models) * recoveries) and n_bytes <= room

    def table_bytes(self, graph: Hypergraph) -> int:
        """Of the tables that draw clocks of uneven rates."""
        size_class, profile, weighted = np.unique(self.terms[self.heights.any(0), :3], axis=0).T
        clocks = _by_class(graph._arrays, _EVEN, False)
        return _COLUMN_BYTES * int(clocks[size_class[profile + weighted > 0]].sum())

    def new_levels(self, graph: Hypergraph, models: Sequence[int]) -> Handle:
        """An engine for some of the models, which must come in their order."""
        heights, cures = self.heights[list(models)], self.terms[:, 0] == 0
        rises = np.where(cures, -np.diff(heights, axis=0, append=0), np.diff(heights, axis=0, prepend=0))
        wanted = rises > 0
        wanted[-1, 0] = True  # so that there is always one
        level, term = np.nonzero(wanted)
        shapes, shape = np.unique(self.terms[term, :3], axis=0, return_inverse=True)
        banks = (shape.ravel() + 1, self.terms[term, 3], level + 1, rises[level, term])
        arrays, shared = graph._arrays, graph_handle(graph, indexed=True)
        weights = np.zeros(0)
        if arrays.weights is not None and shapes[:, 2].any():
            weights = arrays.weights[arrays.by_size[1:]]
        given = (shared.address, len(models), *banks, *shapes.T, self.profiles.T, weights)
        [address] = call(core.py_levels.new_levels, *given)
        return Handle(address, core.py_levels.free_levels, shared)

    def _totals(self, arrays: Arrays) -> Array:
        """For each term, the rate of all its clocks together at a height of 1."""
        profiles, terms = [_EVEN, *self.profiles], self.terms.tolist()
        shapes = {(profile, weighted) for _, profile, weighted, _ in terms}
        totals = {(profile, weighted): _by_class(arrays, profiles[profile], weighted) for profile, weighted in shapes}
        return np.array([totals[profile, weighted][size_class] for size_class, profile, weighted, _ in terms])


def time_between_looks(model: Tables) -> float:
    """In which few of the nodes recover. Any time leaves the averages unbiased."""
    return 0.25 / max(float(_recovery(model).mean()), LEAST_RATE)


def _is_fit(model: Tables) -> bool:
    """The steps below must go by the number infected."""
    return all(row.by in (0, model.infected) for row in model.rows) and ask_engines(model).couples


def _recovery(model: Tables) -> Array:
    """The rate by node."""
    rows = [row for row in model.rows if row.kind == ON_ITS_OWN]
    return sum((row.rate * (_EVEN if row.factors is None else row.factors) for row in rows), np.zeros(1))


def _recoveries(models: Sequence[Tables], profiles: list[Array]) -> list[dict[Term, float]]:
    """The heights of recovery, by model."""
    mixtures = _mixtures([_recovery(model) for model in models], profiles)
    return [{Term(0, profile): height for profile, height in each.items()} for each in mixtures]


def _infections(models: Sequence[Tables], profiles: list[Array]) -> list[dict[Term, float]]:
    """The heights of infection, by model. A rate is a sum of steps at thresholds."""
    heights: list[dict[Term, float]] = [defaultdict(float) for _ in models]
    rows = [(k, row) for k, model in enumerate(models) for row in model.rows if row.kind != ON_ITS_OWN]
    rows = [(k, row) for k, row in rows if row.possible[1]]  # the factors of the others mean nothing
    mixtures = _mixtures([_EVEN if row.factors is None else row.factors for _, row in rows], profiles)
    for (number, row), mixture in zip(rows, mixtures, strict=True):
        faced, counts, rates = row.steps.tidy()
        size_classes = np.searchsorted(models[number].orders, faced) + 1
        for k in np.flatnonzero(counts).tolist():
            for profile, amount in mixture.items():
                term = Term(int(size_classes[k]), profile, row.weighted, int(counts[k]))
                heights[number][term] += amount * (rates[k] - rates[k - 1])
    return heights


def _mixtures(factors: Sequence[Array], profiles: list[Array]) -> list[dict[int, float]]:
    """Each of the factors as a sum of so much of each profile. Those that are lacking are added.

    One that is nowhere below the next smaller is that one and some more. So where factors are ordered node by node,
    the amounts are ordered too.
    """
    if all(len(each) == 1 for each in factors):
        return [{0: float(each[0])} for each in factors]
    order = np.argsort([each.mean() for each in factors], kind="stable").tolist()
    found: list[dict[int, float]] = [{} for _ in factors]
    for last, number in zip([None, *order], order, strict=False):
        whole = rest = factors[number]
        if last is not None and (whole >= factors[last]).all():
            found[number], rest = dict(found[last]), whole - factors[last]
        if (amount := float(rest.max())) > 0:
            profile = _profile(rest, amount, _ROUNDING * whole, profiles)
            found[number][profile] = found[number].get(profile, 0.0) + amount
    return found


def _profile(factors: Array, greatest: float, slack: Array, profiles: list[Array]) -> int:
    """The number of one to which the factors are in proportion. The greatest factor of a profile is 1."""
    for number in (0, *range(1, len(profiles))[:-4:-1]):  # the latest few, or the search would be quadratic
        if (np.abs(factors - greatest * profiles[number]) <= slack).all():
            return number
    profiles.append(factors / greatest)
    return len(profiles) - 1


def _by_class(arrays: Arrays, profile: Array, weighted: Any) -> Array:
    """The sum of the factors of all clocks: of the nodes, and then of the members in each size class."""
    sizes = arrays.sizes()
    by_edge = sizes if len(profile) == 1 else np.add.reduceat(profile[arrays.members], arrays.offsets[:-1])
    by_size = np.bincount(sizes, by_edge * arrays.weights if weighted and arrays.weights is not None else by_edge)
    return np.append(profile.mean() * arrays.n_nodes, by_size[arrays.orders + 1])
