"""The master equation of a process in time: one chain for each span in which no step and no contact begins or ends."""

import itertools
import math
import warnings
from dataclasses import dataclass
from functools import cache, cached_property

import exact
import numpy as np
import pandas as pd
from chains import Chain, rules_of

import pyhypersis as hs


@dataclass(frozen=True, eq=False)
class Piecewise:
    """Nodes are letters. `edges` are strings of them, or else all are contacts: (start, end, string).

    A model with durations needs `stages`, the same process by rates alone, in which I' and I'' are later stages of I.
    """

    model: hs.Model
    edges: list
    initial: dict
    times: tuple = (0.4, 1, 1.7, 3)
    loop: float | None = None
    weights: tuple | None = None
    stages: hs.Model | None = None

    @property
    def is_temporal(self):
        return not isinstance(self.edges[0], str)

    @cached_property
    def contacts(self):
        return self.edges if self.is_temporal else [(0, math.inf, edge) for edge in self.edges]

    @cached_property
    def labels(self):
        return sorted({node for *_, members in self.contacts for node in members}, reverse=True)

    def graph(self, copies=1):
        """Of so many separate copies. Labels are `named`."""
        nodes = named(self.labels, range(copies))
        rows = [(start, end, named(members, [k])) for k in range(copies) for start, end, members in self.contacts]
        options = {"nodes": nodes, "weights": self.weights and self.weights * copies}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", hs.HypersisWarning)  # about duplicates
            if not self.is_temporal:
                return hs.Hypergraph([members for *_, members in rows], **options)
            graph = hs.TemporalHypergraph(rows, **options)
        return graph.looped(self.loop) if self.loop else graph

    def simulate(self, copies=1, **options):
        initial = {name: named(nodes, range(copies)) for name, nodes in self.initial.items()}
        return hs.simulate(self.graph(copies), self.model, self.times, initial=initial, seed=1, jobs=1, **options)

    @cached_property
    def _schedule(self):
        model = self.stages or self.model
        return (dict(model.steps), model.period) if isinstance(model, hs.Schedule) else ({0: model}, None)

    @cached_property
    def _compartments(self):
        rules = (rule for model in self._schedule[0].values() for rule in rules_of(model))
        return list(dict.fromkeys(name for rule in rules for name in (rule.source, rule.target)))

    @cache  # noqa: B019
    def _chain(self, step, acting):
        weights = [self.weights[k] if self.weights else 1 for k in acting]
        chain = Chain(self.labels, [self.contacts[k][2] for k in acting], self._schedule[0][step], weights=weights)
        chain.compartments = self._compartments
        return chain

    def chain_at(self, time):
        """And the numbers of the contacts that are its hyperedges."""
        steps, period = self._schedule
        step = max(start for start in steps if start <= time % (period or math.inf))
        now = time % (self.loop or math.inf)
        acting = tuple(k for k, (start, end, _) in enumerate(self.contacts) if start <= now < end)
        return self._chain(step, acting), acting

    @cached_property
    def spans(self):
        """The start and end of each up to the last output time, and the distributions at both."""
        (steps, period), last, cuts = self._schedule, self.times[-1], {0, *self.times}
        for times, every in (steps, period), ([time for each in self.contacts for time in each[:2]], self.loop):
            shifts = np.arange(0, last, every) if every else [0]
            cuts |= {shift + time for shift in shifts for time in times if shift + time < last}
        spans, now = [], self.chain_at(0)[0].start({name: list(nodes) for name, nodes in self.initial.items()})
        for start, end in itertools.pairwise(sorted(cuts)):
            [later] = exact.evolve(self.chain_at((start + end) / 2)[0].rates, now, [end - start])
            spans.append((start, end, now, later))
            now = later
        return spans

    def assert_followed_by(self, result):
        """The joint law of the nodes of a copy, at each output time. The result must have its states."""
        names = pd.Index(dict.fromkeys(name.rstrip("'") for name in self._compartments))
        digits = len(names) ** np.arange(len(self.labels))
        seen = np.char.replace(self.chain_at(0)[0].nodes, "'", "")
        outcome_of_state = names.get_indexer(seen.ravel()).reshape(seen.shape) @ digits
        states = result.states
        nodes = pd.Index(named(self.labels, range(states["node"].nunique() // len(self.labels))))
        codes = np.full((*result.runs.shape, len(nodes)), -1)
        places = result.runs.index.get_indexer(states["time"]), states["run"], nodes.get_indexer(states["node"])
        codes[places] = names.get_indexer(states["state"])
        assert codes.min() >= 0
        laws = {end: later for _, end, _, later in self.spans}
        for time, found in zip(self.times, codes, strict=True):
            found = found.reshape(-1, len(self.labels))
            exact.assert_law(found @ digits, np.bincount(outcome_of_state, laws[time], len(names) * digits[-1]))
            for code, name in enumerate(names):
                exact.assert_share((found == code).mean(axis=0), laws[time] @ (seen == name), len(found))

    def assert_logged_by(self, result):
        """For each node, the law of when, through what and by whom it is infected. That must happen once at most."""
        chances = {node: {} for node in self.labels}
        for start, end, now, _ in self.spans:
            chain, acting = self.chain_at((start + end) / 2)
            stays = exact.window_mean(chain.rates, now, 0, end - start) * (end - start)
            for stay, (nodes, edges) in zip(stays, chain.states, strict=True):
                for v, rule, e, rate in chain.changes(nodes, edges):
                    sources = [u for u in edges[e] if u != v and nodes[u] in rule.by] if rule.by else []
                    for u in sources:
                        key = (end, frozenset(self.contacts[acting[e]][2]), self.labels[u])
                        law = chances[self.labels[v]]
                        law[key] = law.get(key, 0) + stay * rate / len(sources)

        if self.is_temporal:
            members = dict(self.graph().to_pandas()[["edge", "members"]].to_numpy().tolist())
        else:
            members = dict(enumerate(self.edges))
        ends, log = np.array([end for _, end, *_ in self.spans]), result.infections
        log = log[(log["time"] > 0) & (log["time"] < ends[-1])]
        for node, law in chances.items():
            mine, numbers = log[log["node"] == node], {key: k for k, key in enumerate(law, 1)}
            groups = (frozenset(members[edge]) for edge in mine["edge"])
            keys = zip(ends[ends.searchsorted(mine["time"], "right")], groups, mine["source"], strict=True)
            outcomes = np.zeros(result.runs.shape[1], int)
            outcomes[mine["run"]] = [numbers[key] for key in keys]
            assert mine["run"].is_unique
            exact.assert_law(outcomes, [max(1 - sum(law.values()), 0), *law.values()])


def named(nodes, copies):
    """The first copy has the letters themselves, so that rates can go by node."""
    return [f"{node}{k or ''}" for k in copies for node in nodes]
