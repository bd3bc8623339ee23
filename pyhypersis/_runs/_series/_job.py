"""What is recorded of some runs, and the kernels' recording of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base._native import Handle, core
from pyhypersis._engines._handles import (
    BUDGET,
    EVENT_COUNTS,
    borrowed_process,
    census_length,
    event_counts,
    initial_handle,
    proceed,
)
from pyhypersis._engines._initial import Initial
from pyhypersis._engines._tables import BY_HYPEREDGE, Tables
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._runs._description import describe
from pyhypersis._runs._series._log import INFECTION, WATCH, Recorder
from pyhypersis._work import Description, Outcome, Report, Task, Worker


@dataclass(frozen=True)
class SeriesJob:
    """All that fixes the outcome of run r, for every r."""

    graph: Hypergraph
    tables: Tables
    algorithm: str
    initial: Initial
    times: NDArray[np.float64]
    seed: int
    record_states: bool
    reactivate: bool = False
    record_infections: bool = False
    graphs_kept: int = 0  # the first so many runs keep their last hypergraph
    shipped: bool = False  # whether outcomes may go from one process to another
    core_edges: bool = False  # whether the log keeps the core's numbers for hyperedges, which a checkpoint must not

    @property
    def n_planes(self) -> int:
        return (len(self.tables.names) - 1).bit_length()

    @property
    def state_bytes(self) -> int:
        return (self.graph.n_nodes + 7) // 8 * self.n_planes * self.record_states

    def blank(self, runs: range) -> Outcome:
        """The arrays that have a first axis of runs. An outcome also has `events` and `infections`."""
        shape = (len(runs), len(self.times))
        kept = len(range(runs.start, min(runs.stop, self.graphs_kept)))
        return {
            "n_infected": np.zeros(shape, np.int32),
            "extinction": np.full(len(runs), np.nan),  # NaN for a run that has not died out
            "states": np.zeros((*shape, self.state_bytes), np.uint8),  # as in `States`
            "census": np.zeros((len(runs), len(self.times) + 1, census_length(self.tables)), np.int32),
            "memberships": np.zeros(
                (kept, self.graph._arrays.n_incidences), np.int32
            ),  # the hyperedges of each node in turn
        }

    def share(self, runs_done: int, time: float, runs: range) -> float:
        return (runs_done + (time and min(time / (float(self.times[-1]) or 1), 1))) / len(runs)

    def describe(self) -> Description:
        flags = {name: getattr(self, name) or None for name in ("reactivate", "record_states", "record_infections")}
        settings = {"call": "simulate", "algorithm": self.algorithm, "times": self.times, **flags}
        return describe(self.graph, [self.tables], [self.initial], self.seed, **settings)

    def migrate(self, outcome: Outcome) -> Outcome:
        """The first release always counted the immune in its census, and logged no transitions or sources."""
        census, stored = outcome["census"], outcome["infections"]
        log = stored
        if "transition" not in (stored.dtype.names or ()):
            log = np.full(len(stored), -1, INFECTION)
            caused = stored["edge"] >= 0 if self.tables.rows[0].kind == BY_HYPEREDGE else stored["time"] > 0
            log["transition"][caused] = 1
            for name in stored.dtype.names or ():
                log[name] = stored[name]
        return outcome | {"census": census[..., census.shape[-1] - census_length(self.tables) :], "infections": log}

    def new_worker(self) -> Worker:
        return self._run_kernel

    def _run_kernel(self, task: Task, report: Report) -> Outcome:
        with borrowed_process(self.graph, self.tables, self.algorithm, self.record_infections) as process:
            return self._run(process, task.runs, report)

    def _run(self, process: Handle, runs: range, report: Report) -> Outcome:
        found, cursor = self.blank(runs), np.zeros(2, np.int32)
        log = Recorder(runs, self.tables, self.shipped)
        initial = initial_handle(self.initial, self.tables, self.graph.n_nodes, self.reactivate)
        start = (initial.address, self.tables.always_ends, self.seed, runs.start)
        filled = [found[name].T for name in ("n_infected", "extinction", "states", "census", "memberships")]
        filled[2] = filled[2].view(np.int8)
        before = event_counts(process)
        while cursor[0] < len(runs):
            given = (process.address, *start, self.times, BUDGET, cursor, *filled)
            time, n_logged = proceed(self.graph, process, core.py_process.continue_series, *given)
            if n_logged:
                self._empty_log(process, n_logged, log)
            report(self.share(int(cursor[0]), time, runs))
        found["extinction"][found["extinction"] < 0] = np.nan
        if found["memberships"].size:
            found["memberships"] = self.graph._arrays.by_size[found["memberships"]]
        return found | {"events": event_counts(process) - before, "infections": log.records()}

    def _empty_log(self, process: Handle, n_logged: int, log: Recorder) -> None:
        """The seeds of a run come all at once, so there may be as many as nodes."""
        edges = None if self.core_edges else self.graph._arrays.by_size
        n_bytes = n_logged * INFECTION.itemsize
        WATCH.grow(n_bytes, n_bytes)
        log.add(core.py_process.empty_log(process.address, n_logged).T.ravel().view(INFECTION), edges)


class Gathering:
    """The outcomes of all pieces, put together."""

    def __init__(self, job: SeriesJob, runs: int) -> None:
        self.arrays, self.events = job.blank(range(runs)), np.zeros(len(EVENT_COUNTS), np.int64)
        self.logs: list[NDArray[Any]] = []
        self._runs, self._copies = runs, 3 if job.shipped else 1

    def put(self, task: Task, part: Outcome) -> None:
        width = min(self.arrays["states"].shape[-1], part["states"].shape[-1])  # earlier releases kept one plane
        self.arrays["states"], part = self.arrays["states"][..., :width], part | {"states": part["states"][..., :width]}
        for name, array in self.arrays.items():
            array[task.runs.start : task.runs.stop] = part[name]
        self.events += part["events"]
        self.logs.append(log := part["infections"])
        if task.runs.stop < self._runs:  # the next piece may come whole, from a checkpoint or another machine
            WATCH.grow(log.nbytes, self._copies * log.nbytes)
