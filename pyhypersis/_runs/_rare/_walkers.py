"""Walks of weighted copies of one process, between numbers infected. `hypersis_walkers` in the core has the words."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base._native import Handle, core
from pyhypersis._engines._handles import BUDGET, initial_handle, proceed
from pyhypersis._engines._initial import Initial
from pyhypersis._engines._tables import Tables
from pyhypersis._graph._hypergraph import Hypergraph

Array = NDArray[np.float64]
Origin = tuple[Handle, int] | None  # the states in which a walk ended in one way; None for the initial state

ON, BACK, HOME = range(3)  # the ways to end: at the first rung, at the last, and at home
ENDLESS = 2**31 - 1
_UNDER_WAY, _FINISHED, _TRAPPED = range(3)


class StoppedError(Exception):
    """No mean can be found. The arguments are the value to report, and why."""


class OverBudgetError(Exception):
    pass


class Walk(NamedTuple):
    handle: Handle
    finished: bool
    n_roots: int
    tally: Array  # by rung, in its units: the weights of the steps on and back, and their time; and their number
    ended: Array  # by way, in the units of its rung

    def steps(self) -> Array:
        """The weights and times, scaled to the number of steps."""
        return np.asarray(self.tally[:3] * (self.tally[3] / self.tally[:2].sum(0).clip(1e-300)))

    def origin(self, way: int) -> Origin:
        return self.handle, way


class Walkers:
    def __init__(
        self,
        graph: Hypergraph,
        tables: Tables,
        start: Initial,
        process: Handle,
        stream: tuple[int, int],
        most_work: float,
        pause: Callable[[], None],
    ) -> None:
        """`stream` is a seed and a run. `pause` is called often, and may raise."""
        self.rng, self.work = np.random.default_rng([stream[0] % 2**64, stream[1]]), 0.0
        self._graph, self._process, self._most_work, self._pause = graph, process, most_work, pause
        self.short_time, self._is_infected = tables.short_time, tables.is_infected
        self._initial = initial_handle(start, tables, graph.n_nodes)
        core.py_walkers.seed_walks(process.address, self._initial.address, *stream)

    def infected(self) -> NDArray[np.bool_]:
        """By node, where the last walker ended."""
        return np.asarray(self._is_infected[core.py_walkers.get_state(self._process.address, self._graph.n_nodes)])

    def walk(
        self,
        origin: Origin,
        rungs: Any,
        home: int,
        n_roots: int,
        *,
        n_trips: int = ENDLESS,
        log_units: Array | None = None,
        worth: Any = None,
        crowd: float = 100,
        patience: float = math.inf,
    ) -> Walk:
        """With `worth`, the roots are chained. The walk is given up if they take more work each than `patience`."""
        earlier = (origin[0].address, origin[1] + 1) if origin else (0, 0)
        units = np.zeros(len(rungs)) if log_units is None else log_units
        chain = (False, (0, 0)) if worth is None else (True, worth)
        address = core.py_walkers.new_walk(rungs, units, home + 1, n_roots, n_trips, crowd, *chain, *earlier)
        handle, before = Handle(address, core.py_walkers.free_walk), self.work
        arguments = (address, self._process.address, self._initial.address, min(BUDGET, patience), len(rungs))
        while True:
            stage, begun, tally, ended, self.work = proceed(
                self._graph, self._process, core.py_walkers.continue_walk, *arguments
            )
            self._pause()
            if stage == _TRAPPED:
                raise StoppedError(math.inf, "some runs come to a state from which they can never get there")
            if self.work > self._most_work:
                raise OverBudgetError
            if stage == _FINISHED or self.work - before > patience * (begun + 2):
                return Walk(handle, stage == _FINISHED, begun, tally, ended)
