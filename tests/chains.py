"""The master equation of any model over all K**N states, written from the definitions alone.

It reads what a model was given, and calls nothing that the package's tables or engines call.
"""

import itertools
import math
import warnings
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, reduce

import exact
import numpy as np
import pandas as pd
from scipy import sparse

import pyhypersis as hs


@dataclass(frozen=True, eq=False)
class Rule:
    """Without `by`, a node moves at `factor`. With it, each hyperedge moves it at `factor * rate(size, count)`."""

    source: str
    target: str
    factor: object = 1.0  # a number, or by label
    by: tuple = ()
    rate: object = None
    weighted: bool = False
    pooled: bool = False  # one rate, of (degree, count), for all the node's hyperedges together


def critical_mass(beta, theta):
    def at(given, order):
        return given[order] if isinstance(given, Mapping) else given(order) if callable(given) else given

    def rate(size, count):
        needed = at(theta, size - 1)
        return at(beta, size - 1) * (count >= {"any": 1, "all": size - 1}.get(needed, needed))

    return rate


def rule_of(arrow):
    if isinstance(arrow, hs.Transition):
        return Rule(arrow.source, arrow.target, arrow.rate)
    by = (arrow.by,) if isinstance(arrow.by, str) else arrow.by
    factor = 1.0 if arrow.susceptibility is None else arrow.susceptibility
    rate = arrow.rate or critical_mass(arrow.beta, arrow.theta)
    return Rule(arrow.source, arrow.target, factor, by, rate, arrow.weighted)


def rules_of(model):
    """The short forms are spelled out here, so that the package's own spelling is under test too."""
    if type(model) is hs.Model:
        return [rule_of(arrow) for arrow in model.transitions]
    caught = "E" if isinstance(model, hs.SEIR) else "I"
    cured = "S" if isinstance(model, hs.SIS | hs.DiscreteSIS) else "R"
    if isinstance(model, hs.DiscreteSIS | hs.DiscreteSIR):
        return [
            Rule("S", "I", 1, ("I",), critical_mass(model.p_infect, model.theta)),
            Rule("I", cured, model.p_recover),
        ]
    pooled = hasattr(model.beta, "infection")
    if pooled:
        infection, cure = model.beta.infection, model.beta.recovery
    else:
        infection = getattr(model.beta, "function", None) or critical_mass(model.beta, model.theta)
        cure = model.healing and (lambda size, count: model.healing(size, count + 1))
    rules = [Rule("S", caught, 1, ("I",), infection, model.weighted, pooled), Rule("I", cured, model.alpha)]
    rules += [Rule("I", cured, 1, ("I",), cure, model.weighted, pooled)] if cure else []
    rules += [Rule("E", "I", model.incubation)] if caught == "E" else []
    return rules + ([Rule("R", "S", model.waning)] if isinstance(model, hs.SIRS) else [])


class Chain:
    """A state is each node's compartment, and each hyperedge's members. The first has all in the first compartment.

    `nodes` is a number or the labels. `alike` lumps the chain: it lists slices of nodes that nothing tells apart, of
    which a state then says only how many are in each compartment.
    """

    def __init__(self, nodes, edges, model, *, weights=None, rewiring=None, alike=()):
        self.labels = list(range(nodes) if isinstance(nodes, int) else nodes)
        self.n_nodes, self.edges, self.weights = len(self.labels), [list(edge) for edge in edges], weights
        self.model, self.rewiring, self.alike = model, rewiring, alike
        self.rules = rules_of(model)
        self.compartments = list(dict.fromkeys(name for rule in self.rules for name in (rule.source, rule.target)))
        self.in_steps = isinstance(model, hs.DiscreteSIS | hs.DiscreteSIR)
        self._block = [next((s for s in alike if s.start <= v < s.stop), slice(v, v + 1)) for v in range(self.n_nodes)]
        self._members = tuple(frozenset(map(self.labels.index, edge)) for edge in self.edges)
        self._leaving = defaultdict(list)
        for rule in self.rules:
            by_label = isinstance(rule.factor, pd.Series)
            factors = [float(rule.factor.get(label, 1)) if by_label else rule.factor for label in self.labels]
            self._leaving[rule.source].append((rule, factors))

    @cached_property
    def graph(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", hs.HypersisWarning)  # about duplicates
            return hs.Hypergraph(self.edges, nodes=self.labels, weights=self.weights)

    def changes(self, nodes, edges):
        """Each way for a node to change: its position, the rule, the hyperedge if one is the cause, and the rate."""
        tallies = [Counter(nodes[v] for v in edge) for edge in edges]
        for v, now in enumerate(nodes):
            block = self._block[v]
            if v > block.start and nodes[v - 1] == now:
                continue
            mine = [e for e, edge in enumerate(edges) if v in edge and len(edge) > 1]
            for rule, factors in self._leaving[now]:
                factor = factors[v] * nodes[block].count(now)
                if not rule.by:
                    yield v, rule, None, factor
                    continue
                others = [sum(tallies[e][name] for name in rule.by) - (now in rule.by) for e in mine]
                if rule.pooled:
                    yield v, rule, None, factor * rule.rate(sum(len(edges[e]) - 1 for e in mine), sum(others))
                    continue
                for e, count in zip(mine, others, strict=True):
                    yield (
                        v,
                        rule,
                        e,
                        factor * (self.weights[e] if rule.weighted else 1) * rule.rate(len(edges[e]), count),
                    )

    def _moves(self, nodes, edges):
        """The hyperedges after each move of a node, and its rate."""
        moves, infected = self.rewiring, [now in self.model.infected for now in nodes]
        counts = [sum(infected[v] for v in edge) for edge in edges]
        with_room = [e for e, edge in enumerate(edges) if len(edge) < moves.max_size]
        pools = [([e for e in with_room if counts[e] < moves.scale], moves.accuracy), (with_room, 1 - moves.accuracy)]
        for v, now in enumerate(nodes):
            rate = moves.infected_rate if infected[v] else moves.rate * (now == self.compartments[0])
            mine = [e for e, edge in enumerate(edges) if v in edge]
            for left, (pool, chance) in itertools.product(mine, pools):
                for joined in set(pool) - set(mine) if counts[left] - infected[v] >= moves.scale else ():
                    after = tuple(edge ^ {v} if e in (left, joined) else edge for e, edge in enumerate(edges))
                    yield after, rate * chance / len(pool)

    def _jumps(self, nodes, edges):
        totals = Counter()
        for v, rule, _, rate in self.changes(nodes, edges):
            totals[v, rule.target] += rate
        for (v, target), rate in totals.items():
            after = [*nodes[:v], target, *nodes[v + 1 :]]
            after[self._block[v]] = sorted(after[self._block[v]], key=self.compartments.index)
            yield (tuple(after), edges), rate
        for after, rate in self._moves(nodes, edges) if self.rewiring else ():
            yield (nodes, after), rate

    @cached_property
    def _search(self):
        """All the states on the hypergraph as given, then those that rewiring leads to, and the rates between them."""
        sizes = [block.stop - v for v, block in enumerate(self._block) if v == block.start]
        choices = [itertools.combinations_with_replacement(self.compartments, size) for size in sizes]
        states = [(sum(parts, ()), self._members) for parts in itertools.product(*choices)]
        numbers, entries = {state: number for number, state in enumerate(states)}, [(0.0, 0, 0)]
        for number, state in enumerate(states):
            for other, rate in self._jumps(*state):
                if rate > 0:
                    if numbers.setdefault(other, len(states)) == len(states):
                        states.append(other)
                    entries += [(rate, number, numbers[other]), (-rate, number, number)]
        rates, *places = zip(*entries, strict=True)
        return states, sparse.csr_array((rates, places), shape=(len(states),) * 2)

    @property
    def states(self):
        return self._search[0]

    @property
    def rates(self):
        """Entry [a, b] is the rate from state a to state b."""
        return self._search[1]

    @cached_property
    def step(self):
        """In discrete time, entry [a, b] is the chance of a step from a to b. A compartment has one way out."""
        rows = []
        for nodes, edges in self.states:
            chances = np.array([[name == now for name in self.compartments] for now in nodes], float)
            for v, rule, _, chance in self.changes(nodes, edges):
                chances[v, self.compartments.index(rule.target)] += (
                    chance * chances[v, self.compartments.index(nodes[v])]
                )
                chances[v, self.compartments.index(nodes[v])] *= 1 - chance
            rows.append(reduce(np.kron, chances))
        return np.array(rows)

    @cached_property
    def nodes(self):
        """The compartment, by state and node."""
        return np.array([nodes for nodes, _ in self.states])

    def count(self, *compartments):
        return np.isin(self.nodes, compartments).sum(axis=1)

    @cached_property
    def infected(self):
        """By state and node."""
        return np.isin(self.nodes, self.model.infected)

    @cached_property
    def prevalence(self):
        return self.infected.mean(axis=1)

    @cached_property
    def alive(self):
        """Whether a node is infected, or can become so."""
        alive = self.prevalence > 0
        while not np.array_equal(alive, alive := alive | ((self.rates > 0) @ alive)):
            pass
        return alive

    @cached_property
    def survives(self):
        """What `survival` counts: the runs that are alive or, where infection needs no seed, those that have some."""
        healthy = next(name for name in self.compartments if name not in self.model.infected)
        return self.prevalence > 0 if self.alive[self.count(healthy).argmax()] else self.alive

    def start(self, initial=None, n_initial=None):
        """The distribution at time 0, from the arguments of `simulate`. Draws are for one lump, or none."""
        if n_initial is not None:
            initial = n_initial / self.n_nodes
        if not isinstance(initial, dict):
            initial = {self.model.infected[0]: 1.0 if initial is None else initial}
        fits, wanted = np.array([edges == self._members for _, edges in self.states]), Counter()
        for name, given in initial.items():
            if isinstance(given, float):
                wanted[name] = math.floor(given * self.n_nodes + 0.5)
                continue
            wanted[name] = len(given)
            for label in given:
                fits &= self.nodes[:, self.labels.index(label)] == name
        for name in self.compartments[1:]:
            fits &= self.count(name) == wanted[name]
        return fits / fits.sum()

    def distributions(self, times, initial=None, n_initial=None):
        """The distribution at each time, as rows."""
        start = self.start(initial, n_initial)
        if self.in_steps:
            return np.array([start @ np.linalg.matrix_power(self.step, int(time)) for time in times])
        return exact.evolve(self.rates, start, times)


def one_group(size, model):
    """The chain of the numbers in each compartment of a lone hyperedge."""
    return Chain(size, [range(size)], model, alike=[slice(0, size)])
