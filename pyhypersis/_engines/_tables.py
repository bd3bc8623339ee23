"""A model on one hypergraph, as a table of transitions: plain numbers, which any engine or worker can take.

It is that of `hypersis_model` in the core. Compartment 0 is never infected and compartment 1 always is, and a set of
compartments is a number with a bit for each.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base._digest import digest
from pyhypersis._base._errors import InputError
from pyhypersis._models import Rewiring
from pyhypersis._models._durations import Duration

Array = NDArray[np.float64]

ON_ITS_OWN, BY_HYPEREDGE, BY_NEIGHBOURS = range(3)
ELSEWHERE = -1  # the target of a node that leaves the hyperedge, and stays as it is
LEAST_RATE = 1e-150  # a smaller one acts as 0


class Steps(NamedTuple):
    """A node that faces so many others has, from this count of them on, this rate. Each number faced starts at 0."""

    faced: NDArray[np.int64] = np.zeros(0, np.int64)
    counts: NDArray[np.int64] = np.zeros(0, np.int64)
    rates: Array = np.zeros(0)

    def tidy(self) -> "Steps":
        """Without those that are out of reach, or change nothing."""
        kept = (self.counts == 0) | ((self.counts <= self.faced) & (np.diff(self.rates, prepend=0) != 0))
        return Steps(*(column[kept] for column in self))

    def spread(self) -> dict[int, Array]:
        """For each number faced, the rate at every count."""
        faced, counts, rates = self.tidy()
        following = np.roll(counts, -1)
        dense = np.repeat(rates, np.where(following, following, faced + 1) - counts)
        return dict(zip(faced[counts == 0].tolist(), np.split(dense, np.cumsum(faced[counts == 0] + 1)), strict=False))


@dataclass(frozen=True)
class Row:
    source: int
    target: int
    kind: int = ON_ITS_OWN
    rate: float = 0.0  # on its own; otherwise by the count of others in `by`, in `steps`
    by: int = 0
    steps: Steps = field(default_factory=Steps)
    weighted: bool = False
    factors: Array | None = None  # by node
    logged: bool = False  # whether it is an infection
    duration: Duration | None = None  # in place of the rate, which then gives only its rough speed

    @cached_property
    def possible(self) -> tuple[bool, ...]:
        """Whether it can happen where nobody counts, where some do, and where all do."""
        _, counts, rates = self.steps.tidy()
        cases = (rates[counts == 0], rates, rates[np.roll(counts, -1) == 0])
        somebody = self.factors is None or self.factors.any()
        return tuple(bool(somebody and max(self.rate, each.max(initial=0)) >= LEAST_RATE) for each in cases)

    def is_possible(self, occupied: int) -> bool:
        """While these are the only compartments that have nodes."""
        case = 0 if not occupied & self.by else 1 if occupied & ~self.by else 2
        return bool(occupied >> self.source & 1) and self.possible[case]

    @property
    def rate_range(self) -> tuple[float, float]:
        rates = self.steps.tidy().rates if len(self.steps.rates) else np.array([self.rate])
        factors = np.ones(1) if self.factors is None else self.factors
        return float(rates.min() * factors.min()), float(rates.max() * factors.max())


class Timetable(NamedTuple):
    """A schedule. Each step has every row of the table, with rates and durations of its own."""

    starts: tuple[float, ...]
    rows: tuple[tuple[Row, ...], ...]  # by step, without the factors, which are those of the table
    period: float | None


@dataclass(frozen=True)
class Tables:
    names: tuple[str, ...]  # of the compartments, by number
    compartments: tuple[str, ...]  # the same in the model's order, with the one that nodes start in first
    infected: int
    latent: int  # those from which nodes become infected on their own, as the exposed do
    rows: tuple[Row, ...]  # the first, and the others that can happen
    orders: NDArray[np.int64]  # of the hypergraph
    in_steps: bool  # whether time is discrete, and the rates are chances
    rewiring: Rewiring | None  # with its max_size
    lasting: bool  # whether a node that leaves the infected for another compartment than 0 can never return
    classic: dict[str, Any] | None  # of a model written the short way: its rates other than those of SIS
    schedule: Timetable | None = None  # with one, `rows` has the greatest rates of all its steps
    temporal: bool = False  # whether the hyperedges act only during their contacts

    @property
    def timing(self) -> str | None:
        """In words, what makes the process depend on time or on its past."""
        durations = any(row.duration for row in self.rows)
        kinds = {"a temporal hypergraph": self.temporal, "a Schedule": self.schedule, "a duration": durations}
        return next((words for words, holds in kinds.items() if holds), None)

    def require_memoryless(self, question: str) -> None:
        if self.timing:
            raise InputError(
                f"{question} needs a process whose future depends on nothing but the nodes' compartments, and "
                f"{self.timing} makes it depend on time too. Use simulate, or a plain sweep."
            )

    @cached_property
    def digest(self) -> str:
        return digest(self)

    @property
    def changes(self) -> list[Row]:
        """The rows that change a node's compartment."""
        return [row for row in self.rows if row.target != ELSEWHERE]

    @property
    def weighted(self) -> bool:
        return any(row.weighted for row in self.rows)

    @property
    def seeds(self) -> int:
        """The compartments whose nodes at time 0 go into a log."""
        return self.infected | self.latent | sum({1 << row.target for row in self.rows if row.logged})

    @cached_property
    def is_infected(self) -> NDArray[np.bool_]:
        return np.array([bool(self.infected >> number & 1) for number in range(len(self.names))])

    def names_in(self, compartments: int) -> list[str]:
        return [name for number, name in enumerate(self.names) if compartments >> number & 1]

    def can_infect(self, occupied: int) -> bool:
        """Whether a node can ever be infected, if these are the only compartments that have nodes now."""
        before = 0
        while occupied != before:
            before = occupied
            for row in self.changes:
                occupied |= row.is_possible(occupied) << row.target
        return bool(occupied & self.infected)

    @cached_property
    def spontaneous(self) -> bool:
        """Whether nodes are infected with all in compartment 0."""
        return self.can_infect(1)

    @cached_property
    def never_dies(self) -> bool:
        """Whether infection is spontaneous, and every node comes back within its reach."""
        arrows = [(row.source, row.target) for row in self.changes if row.kind == ON_ITS_OWN]
        returns = all(reach(arrows, 1 << number) & 1 for number in range(2, len(self.names)))
        return self.spontaneous and returns

    @cached_property
    def plain_recovery(self) -> float | None:
        """The rate at which the last infected node leaves and so ends the run, if that is always the same."""
        exits = [row for row in self.changes if row.source == 1]
        plain = all(row.kind == ON_ITS_OWN and row.factors is None for row in exits) and not self.in_steps
        alone = self.infected == 2 and not self.can_infect(~2 & (2 ** len(self.names) - 1))
        return sum(row.rate for row in exits) if plain and (alone or len(self.names) == 2) else None

    @cached_property
    def always_ends(self) -> bool:
        """Whether immunity lasts, and every run comes to be extinct or frozen."""
        if self.schedule and self.schedule.period is None:  # the engines cannot tell that its last step is frozen
            rows = (
                replace(last, factors=row.factors) for last, row in zip(self.schedule.rows[-1], self.rows, strict=True)
            )
            return self.lasting and not self.spontaneous and replace(self, rows=tuple(rows))._drains(self._cyclic)
        if self.schedule and self.temporal:  # nor that a contact never meets a step in which it could act
            return self.lasting and not self.spontaneous and self._drains(self._cyclic)
        return self.lasting and (self._drains(self._cyclic) or not (self._cyclic or len(self.changes) < len(self.rows)))

    @property
    def _cyclic(self) -> int:
        arrows = [(row.source, row.target) for row in self.changes]
        return sum(reach(arrows, 1 << number) & 1 << number for number in range(len(self.names)))

    def _drains(self, cyclic: int) -> bool:
        """Whether the compartments that can lead to infection all empty for good."""
        active = self.infected | self.latent
        for row in self.changes:
            active |= row.by
        leaking = sum({1 << row.source for row in self.changes if row.rate_range[0] > 0})
        return not (active & cyclic or active & ~leaking or (cyclic and self.spontaneous))

    @cached_property
    def short_time(self) -> float:
        """In which the state changes little."""
        fastest = sum(row.rate_range[1] for row in self.changes if self.infected >> row.source & 1)
        return max(0.25 / max(fastest, LEAST_RATE), 1.0 * self.in_steps)

    def thresholds(self) -> NDArray[np.int32] | None:
        """For each order, the number infected from which a hyperedge infects; None if there is no such thing."""
        rows = [row for row in self.rows if row.logged and row.kind != ON_ITS_OWN]
        if (
            self.rewiring
            or self.schedule
            or self.temporal
            or [(row.kind, row.by) for row in rows] != [(BY_HYPEREDGE, self.infected)]
        ):
            return None
        faced, counts, rates = rows[0].steps
        if ((rates == 0) & (counts > 0) & (np.roll(rates, 1) > 0)).any():
            return None
        theta, acts = self.orders + 2, (rates > 0) | (counts > 0)
        np.minimum.at(theta, np.searchsorted(self.orders, faced[acts]), counts[acts])
        return theta.astype(np.int32)


def reach(arrows: list[tuple[int, int]], start: int) -> int:
    """The compartments to which one arrow or more lead from these."""
    found = 0
    while more := sum({1 << target for source, target in arrows if (start | found) >> source & 1}) & ~found:
        found |= more
    return found
