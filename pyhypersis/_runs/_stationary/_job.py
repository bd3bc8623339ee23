"""Runs that are averaged over a window of time, at one or many values of a parameter."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError
from pyhypersis._base._native import Handle, call, core
from pyhypersis._engines._handles import (
    BUDGET,
    EVENT_COUNTS,
    ask_engines,
    borrowed_process,
    census_length,
    check_algorithm,
    event_counts,
    initial_handle,
    mean_degree,
    proceed,
    split_census,
)
from pyhypersis._engines._initial import Initial
from pyhypersis._engines._tables import Tables
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._runs._stationary._averages import N_BLOCKS, RECORD, condense, distrust, is_unsettled, wanders
from pyhypersis._runs._stationary._coupling import Coupling, time_between_looks
from pyhypersis._work import Outcome, Report, Worker

METHODS = ("history", "reactivation", "reflecting")  # numbered from 1 in hypersis_window
_N_SUMS = 11  # n_block_sums in hypersis_window
LONGEST_PIECE = 64  # in runs, whose blocks are all held until the piece ends


@dataclass(frozen=True)
class Window:
    t_relax: float
    t_average: float
    method: str | None  # None lets a run stay extinct
    n_states: int

    @classmethod
    def of(cls, t_relax: Any, t_average: Any, method: Any, n_states: Any, graph: Hypergraph) -> Self:
        start, length = _checks.real("t_relax", t_relax, 0, 1e100), _checks.positive("t_average", t_average)
        if not 1e-9 * start < length <= 1e100:
            raise InputError(f"t_average must be above a billionth of t_relax, and at most 1e100, but is {t_average}")
        if n_states is None:
            n_states = min(max(400_000_000 // graph.n_nodes, 100), 100_000)
        n_states = _checks.whole("n_states", n_states, 1, 10**7)
        return cls(start, length, None if method is None else _checks.choice("method", method, METHODS), n_states)


@dataclass(frozen=True)
class Task:
    """A piece: some runs from one initial state. Each goes through these models in turn, or all at once if coupled."""

    start: int
    models: tuple[int, ...]
    runs: range


def kernel_algorithm(algorithm: Any) -> str:
    if (name := check_algorithm(algorithm)) == "ga":
        raise InputError('algorithm="ga" is the reference for simulate, and takes no time averages. Use "auto".')
    return name


@dataclass(frozen=True)
class WindowJob:
    """An outcome has `records`, by run and model, and `events`.

    With `detail` it has, summed over the runs, the share of time `spent` at each of the `numbers` infected, and each
    node's `activity` if `by_node`.
    """

    graph: Hypergraph
    tables: tuple[Tables, ...]
    algorithm: str
    initials: tuple[Initial, ...]
    window: Window
    seed: int
    coupling: Coupling | None = None
    detail: bool = False
    by_node: bool = False

    def __post_init__(self) -> None:
        for tables in self.tables:
            ask_engines(tables, self.algorithm)
            populations = [initial.population(tables, self.graph.n_nodes) for initial in self.initials]
            if not self.window.method or tables.never_dies:
                continue
            if not all(tables.can_infect(sum(1 << int(k) for k in np.flatnonzero(each))) for each in populations):
                raise InputError("a quasistationary run needs at least one infected node to start from")
            if tables.lasting:
                raise InputError("with lasting immunity there is no stationary state. simulate gives outbreak_sizes.")
            everyone = any(each[1] == self.graph.n_nodes for each in populations)
            if tables.in_steps and tables.rows[-1].rate == 1 and everyone and self.window.method == "history":
                raise InputError("with p_recover=1, a start with everyone infected dies in one step. Use initial=0.5.")
            if tables.rewiring and self.window.method == "history":
                raise InputError('method="history" stores no hypergraphs. With rewiring, use method="reactivation".')

    def new_worker(self) -> Worker:
        return _CoupledWorker(self, self.coupling) if self.coupling else _SeparateWorker(self)

    def stream(self, task: Task, model: int, run: int) -> int:
        return (task.start * len(self.tables) + model) << 32 | run

    def share(self, time: float) -> float:
        return time / (self.window.t_relax + self.window.t_average)


class _SeparateWorker:
    """A run starts each model from the last state of the one before, or afresh if that died out or had to restart."""

    def __init__(self, job: WindowJob) -> None:
        self._job = job
        self._window = Handle(core.py_window.new_window(), core.py_window.free_window)

    def __call__(self, task: Task, report: Report) -> Outcome:
        job, n_nodes = self._job, self._job.graph.n_nodes
        records = np.zeros((len(task.runs), len(task.models)), RECORD)
        spent, activity = np.zeros((n_nodes + 1) * job.detail), np.zeros(n_nodes * job.by_node)
        events = np.zeros(len(EVENT_COUNTS), np.int64)
        starts: list[Initial | None] = [None] * len(task.runs)  # what each run carries from the model before
        for column, model in enumerate(task.models):
            tables = job.tables[model]
            census = np.zeros((len(task.runs), census_length(tables)), np.int32)
            blocks, alive = np.zeros((len(task.runs), N_BLOCKS, _N_SUMS)), np.zeros(len(task.runs))
            carries = column + 1 < len(task.models)
            lengths = (len(spent), len(activity) + 1, (n_nodes + 1) * carries, census.shape[1])
            afresh, plan = initial_handle(job.initials[task.start], tables, n_nodes), self._plan(tables)
            with borrowed_process(job.graph, tables, job.algorithm) as process:
                events -= event_counts(process)
                for row, run in enumerate(task.runs):
                    start = afresh if (carried := starts[row]) is None else initial_handle(carried, tables, n_nodes)
                    handles = (self._window.address, process.address, start.address)
                    call(core.py_window.begin, *handles, job.seed, job.stream(task, model, run), *plan)
                    for share in self._run(process, tables, blocks[row]):
                        report((column * len(task.runs) + row + share) / records.size)
                    tally = core.py_window.get_tally(process.address, *lengths)
                    times, active, state, census[row], lives, n_infected = tally
                    alive[row] = n_infected > 0 if tables.spontaneous else lives
                    if job.detail:
                        spent += times / times.sum()
                        activity += active[1:] / times.sum()
                    if carries:
                        lasted = lives and not blocks[row, :, 4:].any()
                        following = job.tables[task.models[column + 1]]
                        starts[row] = _carried(state[1:], tables, following) if lasted else None
                events += event_counts(process)
            records[:, column] = self._condense(blocks, alive, tables)
            if job.window.method == "history":
                for row in np.flatnonzero(blocks[..., 4:].any((1, 2))).tolist():
                    distrust(records[row, column : column + 1])
            _, ever, sizes = split_census(census, tables)
            records["attack_rate"][:, column] = ever.sum(1) / n_nodes
            records["mean_degree"][:, column] = mean_degree(sizes, n_nodes)
        numbers = np.flatnonzero(spent)
        return {"records": records, "events": events, "numbers": numbers, "spent": spent[numbers], "activity": activity}

    def _plan(self, tables: Tables) -> tuple[Any, ...]:
        job, window = self._job, self._job.window
        method = METHODS.index(window.method) + 1 if window.method and not tables.never_dies else 0
        return method, window.t_relax, window.t_average, job.detail, job.by_node, window.n_states, tables.short_time

    def _run(self, process: Handle, tables: Tables, blocks: NDArray[np.float64]) -> Iterator[float]:
        """A window of `history` that has not settled is followed by a longer one, for as long as that is cheap."""
        handles, finished, first = (self._window.address, process.address), False, True
        while not finished:
            share, finished = proceed(self._job.graph, process, core.py_window.proceed, *handles, BUDGET, blocks.T)
            yield share
            if finished and self._job.window.method == "history" and blocks[:, 4:].any():
                record = self._condense(blocks[None], np.ones(1), tables)
                if is_unsettled(record) or (first and wanders(record, blocks[:, 4:])):
                    finished, first = not call(core.py_window.lengthen, *handles)[0], False

    def _condense(self, blocks: NDArray[np.float64], alive: NDArray[np.float64], tables: Tables) -> NDArray[np.void]:
        """The fixed clock counts the mean time to an extinction, so a block's own length may be a little off.

        Where runs restart, dividing by the time counted keeps a constant exact. Where they end, it would bias.
        """
        length, area, square, alone = np.moveaxis(blocks[..., :4], -1, 0)
        block = self._job.window.t_average / N_BLOCKS
        if self._job.window.method:
            block = length.mean(-1, keepdims=True)
            # Each block's excess of time is taken off at the run's mean, which leaves that mean as it is.
            area, square = (x - (length - block) * x.mean(-1, keepdims=True) / block for x in (area, square))
        recovery = None if tables.spontaneous else tables.plain_recovery
        extinctions = blocks[..., 4:].sum(-1) if recovery is None else recovery * alone
        return condense(area / block, square / block, (extinctions / block).mean(-1), alive)


def _carried(state: NDArray[np.int8], tables: Tables, following: Tables) -> Initial:
    """Nodes in a compartment that the next model lacks begin in its first."""
    kept = [name for name in tables.names if name in following.compartments[1:]]
    return Initial(named={name: np.flatnonzero(state == tables.names.index(name)).astype(np.int32) for name in kept})


class _CoupledWorker:
    """Setting up an engine can cost a pass over the hypergraph, so it is kept for the next piece of the same models."""

    def __init__(self, job: WindowJob, coupling: Coupling) -> None:
        self._job, self._coupling = job, coupling
        self._latest: dict[tuple[int, ...], Handle] = {}

    def __call__(self, task: Task, report: Report) -> Outcome:
        job, window, initial = self._job, self._job.window, self._job.initials[task.start]
        if task.models not in self._latest:
            self._latest.clear()
            self._latest[task.models] = self._coupling.new_levels(job.graph, task.models)
        models, levels = [job.tables[model] for model in task.models], self._latest[task.models]
        looks = math.ceil(min(window.t_average / N_BLOCKS / time_between_looks(models[0]), 2**20)) or 1
        blocks = np.zeros((len(task.runs), len(models), N_BLOCKS, 2))
        alive, events = np.zeros(blocks.shape[:2]), np.zeros(len(EVENT_COUNTS), np.int64)
        nodes = initial_handle(initial, models[0], job.graph.n_nodes)
        for row, run in enumerate(task.runs):
            start = (nodes.address, job.seed, job.stream(task, task.models[0], run))
            core.py_levels.begin_levels(levels.address, *start, window.t_relax, window.t_average, looks)
            finished = False
            while not finished:
                time, finished, first, counts = core.py_levels.proceed_levels(levels.address, BUDGET, blocks[row].T)
                report((row + job.share(time)) / len(task.runs))
            alive[row, first - 1 :] = 1
            events[:3] += (*counts, counts.sum())
        return {"records": condense(blocks[..., 0], blocks[..., 1], 0, alive), "events": events}
