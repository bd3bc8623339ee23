"""The least seed of each run, by bracketing.

Under one set of ticks, more seeds never leave fewer infected. So the levels of a coupled run can be sizes of seed, and
the same ticks again narrow the bracket by as many levels.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base._native import Handle, core
from pyhypersis._engines._handles import BUDGET, initial_handle
from pyhypersis._engines._initial import Initial
from pyhypersis._engines._tables import Tables
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._runs._description import describe
from pyhypersis._runs._stationary._coupling import MOST_LEVELS, Coupling
from pyhypersis._work import Description, Outcome, Report, Task, Worker


@dataclass(frozen=True)
class SeedJob:
    graph: Hypergraph
    tables: tuple[Tables, ...]
    t_max: float
    goal: int  # the number infected
    order: NDArray[np.int32] | None  # the positions of the nodes that can be seeds; random for each run if None
    seed: int

    def describe(self) -> Description:
        settings = {"call": "critical_seed", "t_max": self.t_max, "goal": self.goal, "order": self.order}
        return describe(self.graph, self.tables, [], self.seed, **settings)

    def migrate(self, outcome: Outcome) -> Outcome:
        return outcome

    def new_worker(self) -> Worker:
        return _Worker(self)


class _Worker:
    """An outcome has `least`, with 0 for a run that no seed serves. The engine is kept for the next piece."""

    def __init__(self, job: SeedJob) -> None:
        self._job, self._nobody = job, initial_handle(Initial(), job.tables[0], job.graph.n_nodes)
        self._latest: dict[int, Handle] = {}

    def __call__(self, task: Task, report: Report) -> Outcome:
        job, [model] = self._job, task.models
        if model not in self._latest:
            coupling = Coupling.of([job.tables[model]])
            assert coupling
            self._latest = {model: coupling.new_levels(job.graph, [0] * MOST_LEVELS)}
        least = np.zeros(len(task.runs), np.int64)
        for row, run in enumerate(task.runs):
            stream = model << 32 | run
            least[row] = self._least(self._latest[model], stream, partial(report, row / len(least)))
        return {"least": least}

    def _least(self, levels: Handle, stream: int, pause: Callable[[], None]) -> int:
        job, rng = self._job, np.random.default_rng([self._job.seed % 2**64, stream])
        nodes = 1 + (rng.permutation(job.graph.n_nodes) if job.order is None else job.order)
        fails, succeeds = 0, len(nodes) + 1
        while succeeds > fails + 1:
            sizes = fails + 1 + np.arange(1, MOST_LEVELS + 1) * (succeeds - fails - 1) // (MOST_LEVELS + 1)
            core.py_levels.begin_levels(levels.address, self._nobody.address, job.seed, stream, 0, 0, 1)
            core.py_levels.seed_levels(levels.address, nodes[: sizes[-1]], sizes)
            time = -1.0
            while time < job.t_max:
                time, infected = core.py_levels.run_levels(levels.address, job.t_max, BUDGET, MOST_LEVELS)
                pause()
            first = np.searchsorted(infected, job.goal)
            fails, succeeds = np.concatenate([[fails], sizes, [succeeds]])[first : first + 2].tolist()
        return succeeds if succeeds <= len(nodes) else 0
