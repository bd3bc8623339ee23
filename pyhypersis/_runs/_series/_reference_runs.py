"""The reference's runs, recorded as those of the kernels are."""

import itertools
import math
import random
from collections.abc import Callable

import numpy as np

from pyhypersis._engines import _reference
from pyhypersis._engines._process import EVENT_COUNTS
from pyhypersis._engines._reference import Rules, State
from pyhypersis._runs._series._job import INFECTION, SeriesJob
from pyhypersis._work import Outcome, Report


def run_reference(job: SeriesJob, runs: range, report: Report) -> Outcome:
    found, rules, n_nodes = job.blank(runs), _rules(job), job.graph.n_nodes
    members, offsets = job.graph._arrays.members.tolist(), job.graph._arrays.offsets.tolist()
    edges = tuple(tuple(members[start:stop]) for start, stop in itertools.pairwise(offsets))
    times = [*job.times.tolist(), math.inf if job.rates.always_ends else job.times[-1]]
    can_die, events, log = not job.rates.spontaneous, np.zeros(len(EVENT_COUNTS), np.int64), []
    for row, run in enumerate(runs):
        rng = random.Random(f"{job.seed} {run}")
        initial = set(job.initial.nodes.tolist() or rng.sample(range(n_nodes), job.initial.n_random))
        first = State(0.0, tuple("I" if node in initial else "S" for node in range(n_nodes)), edges)
        history = (_reference.in_steps if job.rates.in_steps else _reference.gillespie)(first, rules, rng)
        state, following, reached = State(0.0, ("S",) * n_nodes, edges), next(history, None), set()
        for column, time in enumerate(times):
            while following and following.time <= time:
                changed = [node for node in range(n_nodes) if following.nodes[node] != state.nodes[node]]
                events[0] += (len(changed) + (following.edges != state.edges)) * (following.time > 0)
                state, following = following, next(history, None)
                new = [node for node in changed if state.nodes[node] == "I"]
                reached.update(new)
                log += [
                    (run, state.time, v, -1 if state.cause is None else state.cause)
                    for v in new
                    if job.record_infections
                ]
                if can_die and "I" not in state.nodes:
                    found["extinction"][row] = np.fmin(found["extinction"][row], state.time)
                report(job.share(row, state.time, runs))
            _record(job, found, row, column, state, len(reached))
    return found | {"events": events, "infections": np.array(log, INFECTION)}


def _record(job: SeriesJob, found: Outcome, row: int, column: int, state: State, n_reached: int) -> None:
    if length := found["census"].shape[-1]:
        sizes = np.bincount(list(map(len, state.edges)), minlength=length)[1:]
        found["census"][row, column] = [state.nodes.count("R"), n_reached, *sizes][:length]
    if column < len(job.times):
        found["n_infected"][row, column] = state.nodes.count("I")
        if job.record_states:
            found["states"][row, column] = np.packbits([now == "I" for now in state.nodes], bitorder="little")
    if column == len(job.times) - 1 and row < len(found["memberships"]):
        pairs = sorted((node, edge) for edge, members in enumerate(state.edges) for node in members)
        found["memberships"][row] = [edge for _, edge in pairs]


def _rules(job: SeriesJob) -> Rules:
    rates, weights = job.rates, job.graph._arrays.weights
    if rates.table:
        rows = rates.table.rows()
    else:
        steps = zip(rates.orders.tolist(), rates.beta, rates.theta, strict=True)
        rows = {order: (beta * (np.arange(order + 1) >= theta), np.zeros(order + 1)) for order, beta, theta in steps}

    def function(kind: int) -> Callable[[int, int], float]:
        lists = {faced: both[kind].tolist() for faced, both in rows.items()}
        return lambda faced, infected: lists[faced][infected]

    factors = weights.tolist() if rates.weighted and weights is not None else [1.0] * job.graph.n_edges
    by_node = bool(rates.table and rates.table.by_node)
    return Rules(function(0), function(1), rates.alpha, factors, by_node, rates.waning, rates.rewiring, job.reactivate)
