"""The pieces of `lifetime`. Run 0 makes the plan, which a checkpoint then keeps, and the others are repeats."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from pyhypersis._engines._handles import borrowed_process
from pyhypersis._engines._initial import Initial
from pyhypersis._engines._tables import ON_ITS_OWN, Tables
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._runs._description import describe
from pyhypersis._runs._rare._hidden import find_hidden
from pyhypersis._runs._rare._ladder import Ladder, build_ladder
from pyhypersis._runs._rare._visits import Plan, rehearse, run_repeat
from pyhypersis._runs._rare._walkers import Walkers
from pyhypersis._work import Description, Outcome, Report, Task, Worker

FIRST_REPEATS = 24


def effort(run: int) -> float:
    """Later repeats are longer, so that a small error needs no vast number of them."""
    return math.sqrt(1 + (run - 1) // FIRST_REPEATS)


@dataclass(frozen=True)
class LifeJob:
    graph: Hypergraph
    tables: Tables
    start: Initial
    first: int
    goal: int
    seed: int
    most_work: float  # for one run
    plan: Plan | None = None

    def describe(self) -> Description:
        return describe(self.graph, [self.tables], [self.start], self.seed, call="lifetime", goal=self.goal)

    def migrate(self, outcome: Outcome) -> Outcome:
        return outcome

    def new_worker(self) -> Worker:
        return self._repeat if self.plan else self._make_plan

    @contextmanager
    def _walkers(self, run: int, pause: Callable[[], None]) -> Iterator[Walkers]:
        with borrowed_process(self.graph, self.tables, "auto", bounded=True) as process:
            yield Walkers(self.graph, self.tables, self.start, process, (self.seed, run), self.most_work, pause)

    def _make_plan(self, task: Task, report: Report) -> Outcome:
        with self._walkers(0, lambda: report(0)) as walkers:
            ladder = build_ladder(walkers, self.first, self.goal, self.graph.n_nodes)
            plan, expected, states = rehearse(walkers, Plan(ladder, {}, _memory(self.tables)))
            hidden = find_hidden(walkers, plan, states)
            if (
                hidden >= 0
                and walkers.walk(None, ladder.rungs, ladder.start, 3, patience=self.most_work / 500).finished
            ):
                plain = Plan(replace(plan.ladder, deep=-math.inf), {}, plan.memory)
                (plan, expected, _), hidden = rehearse(walkers, plain), -1
        found = {"rungs": ladder.rungs, "start": ladder.start, "tally": plan.ladder.tally, "deep": plan.ladder.deep}
        found |= {"homes": list(plan.seen), "seen": list(plan.seen.values()), "memory": plan.memory}
        found |= {"work": walkers.work, "expected": expected, "hidden": hidden}
        return {name: np.asarray(each) for name, each in found.items()}

    def _repeat(self, task: Task, report: Report) -> Outcome:
        assert self.plan
        found: list[Outcome] = []
        for run in task.runs:
            with self._walkers(run, lambda: report(len(found) / len(task.runs))) as walkers:
                found.append(run_repeat(walkers, self.plan, effort(run)) | {"work": np.array(walkers.work)})
        return {name: np.stack([each[name] for each in found]) for name in found[0]}


def plan_from(outcome: Outcome) -> Plan:
    ladder = Ladder(outcome["rungs"], int(outcome["start"]), outcome["tally"], float(outcome["deep"]))
    return Plan(ladder, dict(zip(outcome["homes"].tolist(), outcome["seen"], strict=True)), float(outcome["memory"]))


def _memory(tables: Tables) -> float:
    """The longest mean stay in a compartment, other than the first, of a node that can leave it on its own."""
    stays = [0.0]
    for compartment in range(1, len(tables.names)):
        own = [row for row in tables.changes if row.kind == ON_ITS_OWN and row.source == compartment]
        rates = np.atleast_1d(sum(row.rate * (1 if row.factors is None else row.factors) for row in own))
        stays.append(1 / rates[rates > 0].astype(float).min(initial=np.inf))
    return max(stays)
