"""The reference's runs, recorded as those of the kernels are."""

import itertools
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pyhypersis._engines._handles import EVENT_COUNTS
from pyhypersis._engines._reference import Process, State
from pyhypersis._engines._timed_reference import TimedProcess
from pyhypersis._runs._series._job import SeriesJob
from pyhypersis._runs._series._log import INFECTION, Recorder
from pyhypersis._work import Outcome, Report, Task, Worker


@dataclass(frozen=True)
class ReferenceJob(SeriesJob):
    def new_worker(self) -> Worker:
        return self._run_reference

    def _run_reference(self, task: Task, report: Report) -> Outcome:
        tables, arrays, found = self.tables, self.graph._arrays, self.blank(task.runs)
        given = (tables, [] if arrays.weights is None else arrays.weights.tolist(), self.reactivate)
        process = TimedProcess(*given, arrays.timeline) if tables.timing else Process(*given)
        members, offsets = arrays.members.tolist(), arrays.offsets.tolist()
        edges = tuple(tuple(members[start:stop]) for start, stop in itertools.pairwise(offsets))
        times = [*self.times.tolist(), math.inf if tables.always_ends else self.times[-1]]
        events, infected = np.zeros(len(EVENT_COUNTS), np.int64), tables.is_infected.tolist()
        log = Recorder(task.runs, tables, self.shipped)
        for row, run in enumerate(task.runs):
            rng, sources = random.Random(f"{self.seed} {run}"), random.Random(f"{self.seed} {run} log")
            history = (process.in_steps if tables.in_steps else process.gillespie)(
                State(0, self._start(rng), edges), rng
            )
            state, following, ever = State(0.0, (0,) * arrays.n_nodes, edges), next(history, None), set[int]()
            for column, time in enumerate(times):
                while following and following.time <= time and (time < math.inf or np.isnan(found["extinction"][row])):
                    changed = [node for node, now in enumerate(following.nodes) if now != state.nodes[node]]
                    events[0] += (len(changed) + (following.edges != state.edges)) * (
                        following.time > state.time or following.cause is not None
                    )
                    state, following = following, next(history, None)
                    ever.update(node for node in changed if infected[state.nodes[node]])
                    if self.record_infections:
                        entries = [(run, state.time, *entry) for entry in self._infections(state, changed, sources)]
                        log.add(np.array(entries, INFECTION))
                    if not self.reactivate and process.is_extinct(state):
                        found["extinction"][row] = np.fmin(found["extinction"][row], state.time)
                    report(self.share(row, state.time, task.runs))
                self._record(found, row, column, state, len(ever))
        return found | {"events": events, "infections": log.records()}

    def _start(self, rng: random.Random) -> tuple[int, ...]:
        drawn, named, compartments = self.initial.numbered(self.tables, self.graph.n_nodes)
        placed = dict(zip(named.tolist(), compartments.tolist(), strict=True))
        free = [node for node in range(self.graph.n_nodes) if node not in placed]
        dealt = np.repeat(np.arange(len(drawn)) + 1, drawn).tolist()
        placed |= dict(zip(rng.sample(free, len(dealt)), dealt, strict=True))
        return tuple(placed.get(node, 0) for node in range(self.graph.n_nodes))

    def _infections(self, state: State, changed: list[int], rng: random.Random) -> Iterator[tuple[int, ...]]:
        """The node, hyperedge, transition and source of each."""
        if state.cause is None:
            yield from ((v, -1, -state.nodes[v], -1) for v in changed if self.tables.seeds >> state.nodes[v] & 1)
        elif (row := self.tables.rows[state.cause.row]).logged:
            _, number, node, edge = state.cause
            others = [v for v in (state.edges[edge] if edge >= 0 else ()) if v != node and row.by >> state.nodes[v] & 1]
            yield node, edge, number + 1, rng.choice(others or [-1])

    def _record(self, found: Outcome, row: int, column: int, state: State, n_ever: int) -> None:
        population = [state.nodes.count(number) for number in range(len(self.tables.names))]
        if length := found["census"].shape[-1]:
            sizes = np.bincount(list(map(len, state.edges)), minlength=length)[1:] if self.tables.rewiring else ()
            found["census"][row, column] = [*population[2:], n_ever, *sizes][:length]
        if column < len(self.times):
            found["n_infected"][row, column] = sum(itertools.compress(population, self.tables.is_infected))
            if self.record_states:
                planes = np.array(state.nodes) >> np.arange(self.n_planes)[:, None] & 1
                found["states"][row, column] = np.packbits(planes, axis=1, bitorder="little").ravel()
        if column == len(self.times) - 1 and row < len(found["memberships"]):
            pairs = sorted((node, edge) for edge, members in enumerate(state.edges) for node in members)
            found["memberships"][row] = [edge for _, edge in pairs]
