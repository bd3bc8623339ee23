"""The exact chain of any process, by a search over its states, written from the definitions alone."""

import itertools
import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from cases import quietly
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

import pyhypersis as hs


@dataclass(frozen=True)
class Process:
    """A state is a string of S, I and R, with a tuple of the hyperedges' sets of members."""

    start: str
    edges: tuple
    rate: object = None  # of (size, infected)
    alpha: float = 1.0
    healing: object = None
    weights: tuple | None = None
    node_rates: tuple | None = None  # two functions of (degree, infected degree)
    waning: float | None = None
    rewiring: hs.Rewiring | None = None
    algorithms: tuple = field(default=("auto", "ga"))

    @property
    def graph(self):
        graph = quietly(self.edges, len(self.start))
        return hs.Hypergraph(self.edges, nodes=graph.nodes, weights=self.weights) if self.weights else graph

    @property
    def model(self):
        kind, options = (
            (hs.SIRS, {"waning": self.waning}) if self.waning else (hs.SIS if self.waning is None else hs.SIR, {})
        )
        if self.node_rates:
            return kind.from_node_rates(*self.node_rates, **options)
        return kind.from_rate(self.rate, self.alpha, healing=self.healing, weighted=bool(self.weights), **options)

    @property
    def options(self):
        return {"initial": [v for v, now in enumerate(self.start) if now == "I"], "rewiring": self.rewiring}

    def jumps(self, nodes, edges):
        counts = [sum(nodes[v] == "I" for v in edge) for edge in edges]
        for v, now in enumerate(nodes):
            mine = [e for e, edge in enumerate(edges) if v in edge]
            if now == "R":
                rate = self.waning
            elif self.node_rates:
                degrees = sum(len(edges[e]) - 1 for e in mine), sum(counts[e] - (now == "I") for e in mine)
                rate = self.node_rates[now == "I"](*degrees)
            else:
                function = (self.healing or (lambda *_: 0)) if now == "I" else self.rate
                each = [(self.weights[e] if self.weights else 1, e) for e in mine if len(edges[e]) > 1]
                rate = self.alpha * (now == "I") + sum(w * function(len(edges[e]), counts[e]) for w, e in each)
            after = {"S": "I", "R": "S", "I": "S" if self.waning is None else "R"}[now]
            yield (nodes[:v] + after + nodes[v + 1 :], edges), rate
            if not self.rewiring or now == "R":
                continue
            moves = self.rewiring
            with_room = [e for e, edge in enumerate(edges) if len(edge) < moves.max_size]
            pools = [
                ([e for e in with_room if counts[e] < moves.scale], moves.accuracy),
                (with_room, 1 - moves.accuracy),
            ]
            for source, (pool, chance) in itertools.product(mine, pools):
                for target in set(pool) - set(mine) if counts[source] - (now == "I") >= moves.scale else ():
                    moved = tuple(edge ^ {v} if e in (source, target) else edge for e, edge in enumerate(edges))
                    yield (nodes, moved), (moves.infected_rate if now == "I" else moves.rate) * chance / len(pool)

    @cached_property
    def chain(self):
        """The states, of which the first is the start, and the rates between them."""
        states = [(self.start, tuple(map(frozenset, self.edges)))]
        numbers, entries = {states[0]: 0}, []
        for number, state in enumerate(states):
            for other, rate in self.jumps(*state):
                if rate > 0:
                    if other not in numbers:
                        numbers[other] = len(states)
                        states.append(other)
                    entries += [(rate, number, numbers[other]), (-rate, number, number)]
        rates, *places = zip(*entries, strict=True)
        return states, sparse.csr_array((rates, places), shape=(len(states),) * 2)

    def distributions(self, times):
        states, rates = self.chain
        return np.array([expm_multiply(rates.T * time, 1.0 * (np.arange(len(states)) == 0)) for time in times]).clip(0)

    def values(self, function):
        return np.array([function(*state) for state in self.chain[0]], float)


def step_matrix(n_nodes, edges, chances, thresholds, recovery):
    """Entry [a, b] is the chance of a step from state a to state b. Bit v of a state is node v."""
    bits = np.arange(2**n_nodes)[:, None] >> np.arange(n_nodes) & 1
    rows = []
    for state in bits:
        active = [edge for edge in edges if state[list(edge)].sum() >= thresholds[len(edge) - 1]]
        escape = [math.prod(1 - chances[len(edge) - 1] for edge in active if v in edge) for v in range(n_nodes)]
        infected = np.where(state, 1 - recovery, 1 - np.array(escape))
        rows.append(np.where(bits, infected, 1 - infected).prod(1))
    return np.array(rows)
