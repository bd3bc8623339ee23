"""The reference where time matters. Between two changes of the model or the contacts, it is Gillespie's algorithm."""

import bisect
import itertools
import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pyhypersis._engines._reference import Event, Process, State, changed
from pyhypersis._engines._tables import Tables, Timetable
from pyhypersis._graph._arrays import Timeline
from pyhypersis._models._durations import Duration

_LONGEST = 400  # as a logarithm, so that nothing overflows


class TimedProcess(Process):
    def __init__(self, tables: Tables, weights: Sequence[float], reactivate: bool, timeline: Timeline | None) -> None:
        super().__init__(tables, weights, reactivate)
        self.starts, steps, self.period = tables.schedule or Timetable((0.0,), (tables.rows,), None)
        self.steps = []
        for step in steps:
            rows = (replace(row, factors=shared.factors) for row, shared in zip(step, tables.rows, strict=True))
            self.steps.append(Process(replace(tables, rows=tuple(rows)), weights, reactivate))
        self.timeline = timeline

    def gillespie(self, state: State, rng: random.Random) -> Iterator[State]:
        """It also yields the same state again at each change."""
        steps, contacts = _changes(self.starts, self.period), self._contacts(len(state.edges))
        (step, step_end), (acting, contacts_end) = next(steps), next(contacts)
        due: dict[int, list[tuple[float, int]]] = {}
        before: Sequence[int | None] = [None] * len(state.nodes)
        while True:
            yield state
            while step_end <= state.time:
                step, step_end = next(steps)
            while contacts_end <= state.time:
                acting, contacts_end = next(contacts)
            rows = self.steps[step].tables.rows
            for node in (node for node, now in enumerate(state.nodes) if now != before[node]):
                laws = ((number, row.duration) for number, row in enumerate(rows) if row.source == state.nodes[node])
                due[node] = [(state.time + _draw(law, rng), number) for number, law in laws if law]
            before = state.nodes
            end, row, node = min(((*each, v) for v, times in due.items() for each in times), default=(math.inf, 0, 0))
            if self.reactivate and end > state.time and self.is_extinct(state):
                state = self.reactivated(state, rng)
                continue
            events = [
                event
                for event in self.steps[step].events(state)
                for _ in range(0 if rows[event.row].duration else acting.count(event.edge) if event.edge >= 0 else 1)
            ]
            total, change = math.fsum(event.rate for event in events), min(step_end, contacts_end)
            time = state.time + rng.expovariate(total) if events else math.inf
            if min(time, end, change) == math.inf or not (events or self.events(state)):
                return
            if change < min(time, end):
                state = State(change, state.nodes, state.edges)
                continue
            event = Event(0, row, node) if end <= time else rng.choices(events, [each.rate for each in events])[0]
            nodes = changed(state.nodes, {event.node: rows[event.row].target})
            state = State(min(time, end), nodes, state.edges, event)

    def _contacts(self, n_edges: int) -> Iterator[tuple[list[int], float]]:
        """The hyperedges that act, each as often as it has contacts, and until when."""
        if not (line := self.timeline):
            yield list(range(n_edges)), math.inf
            return
        starts = sorted({0.0, *line.starts.tolist(), *line.ends.tolist()} - {line.period, math.inf})
        for number, end in _changes(starts, line.period):
            begun = bisect.bisect(line.starts, starts[number])
            yield line.edges[:begun][line.ends[:begun] > starts[number]].tolist(), end


def _changes(starts: Sequence[float], period: float | None) -> Iterator[tuple[int, float]]:
    """The number of each span of time, and its end."""
    for turn in itertools.count():
        yield from enumerate(turn * (period or 0) + start for start in starts[1:])
        yield len(starts) - 1, (turn + 1) * period if period else math.inf


def _draw(duration: Duration, rng: random.Random) -> float:
    standard = {
        "fixed": lambda: 0.0,
        "gamma": lambda: rng.gammavariate(duration.shape, 1),
        "weibull_min": lambda: math.exp(min(math.log(rng.expovariate(1) or 1e-300) / duration.shape, _LONGEST)),
        "lognorm": lambda: math.exp(min(rng.normalvariate(0, duration.shape), _LONGEST)),
        "uniform": rng.random,
    }
    return duration.loc + duration.scale * standard[duration.law]()
