"""Runs recorded on a grid of times, by the kernels or by the reference."""

import itertools
import math
import random
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from pyhypersis._arguments import Initial
from pyhypersis._hypergraph import Hypergraph
from pyhypersis._native import Handle, call, core
from pyhypersis._process import BUDGET, EVENT_COUNTS, Rates, event_counts, new_process
from pyhypersis._reference import gillespie
from pyhypersis._work import Outcome, Report, Worker


@dataclass(frozen=True)
class Series:
    """What some runs left behind. The first axis is the run, and the second the time."""

    n_infected: NDArray[np.int32]
    extinction: NDArray[np.float64]  # NaN for a run that outlived the grid
    states: NDArray[np.uint8]  # a bit for each node, lowest first; no bytes unless asked for
    events: NDArray[np.int64]

    def put(self, runs: range, part: Outcome) -> None:
        for name, array in vars(self).items():
            if name == "events":
                array += part[name]
            else:
                array[runs.start : runs.stop] = part[name]


@dataclass(frozen=True)
class SeriesJob:
    """All that fixes the outcome of run r, for every r."""

    graph: Hypergraph
    rates: Rates
    algorithm: str
    initial: Initial
    times: NDArray[np.float64]
    seed: int
    record_states: bool
    reactivate: bool = False

    @property
    def state_bytes(self) -> int:
        return (self.graph.n_nodes + 7) // 8 * self.record_states

    def blank(self, n_runs: int) -> Series:
        shape = (n_runs, len(self.times))
        return Series(
            np.zeros(shape, np.int32),
            np.full(n_runs, np.nan),
            np.zeros((*shape, self.state_bytes), np.uint8),
            np.zeros(len(EVENT_COUNTS), np.int64),
        )

    def new_worker(self) -> Worker:
        if self.algorithm == "ga":
            return self._run_reference
        return partial(self._run_kernel, new_process(self.graph, self.rates, self.algorithm))

    def _run_kernel(self, process: Handle, runs: range, report: Report) -> Outcome:
        series, cursor = self.blank(len(runs)), np.zeros(2, np.int32)
        given = (
            self.initial.n_random,
            self.initial.nodes + 1,
            self.reactivate,
            self.seed,
            runs.start,
            self.times,
            BUDGET,
        )
        filled = (cursor, series.n_infected.T, series.extinction, series.states.view(np.int8).T)
        before = event_counts(process)
        while cursor[0] < len(runs):
            [time] = call(core.py_process.continue_series, process.address, *given, *filled)
            report(self._share(int(cursor[0]), time, runs))
        series.extinction[series.extinction < 0] = np.nan
        series.events[:] = event_counts(process) - before
        return vars(series)

    def _run_reference(self, runs: range, report: Report) -> Outcome:
        series, rates, n_nodes = self.blank(len(runs)), self.rates, self.graph.n_nodes
        members = self.graph._members.tolist()
        edges = [members[start:stop] for start, stop in itertools.pairwise(self.graph._offsets.tolist())]
        beta = dict(zip(rates.orders.tolist(), rates.beta.tolist(), strict=True))
        theta = dict(zip(rates.orders.tolist(), rates.theta.tolist(), strict=True))
        for row, run in enumerate(runs):
            rng = random.Random(f"{self.seed} {run}")
            initial = self.initial.nodes.tolist() or rng.sample(range(n_nodes), self.initial.n_random)
            history = gillespie(edges, beta, theta, rates.alpha, initial, rng, range(n_nodes * self.reactivate))
            (since, infected), (until, following) = next(history), next(history, (math.inf, frozenset[int]()))
            for column, time in enumerate(self.times.tolist()):
                while until <= time:
                    since, infected = until, following
                    until, following = next(history, (math.inf, infected))
                    series.events[0] += 1
                    report(self._share(row, since, runs))
                series.n_infected[row, column] = len(infected)
                if self.record_states:
                    mask = np.isin(np.arange(n_nodes), list(infected))
                    series.states[row, column] = np.packbits(mask, bitorder="little")
            if not infected:
                series.extinction[row] = since
            report(self._share(row + 1, 0, runs))
        return vars(series)

    def _share(self, runs_done: int, time: float, runs: range) -> float:
        return (runs_done + (time and time / float(self.times[-1]))) / len(runs)
