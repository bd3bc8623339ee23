"""The plain Gillespie algorithm, against which the kernels are checked. It shares no code with them.

Each function yields every state of one run, until nothing more can happen.
"""

import math
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pyhypersis._engines._tables import BY_HYPEREDGE, BY_NEIGHBOURS, ELSEWHERE, Tables


class Event(NamedTuple):
    rate: float
    row: int
    node: int
    edge: int = -1  # none is the cause


class State(NamedTuple):
    time: float  # at which it begins
    nodes: tuple[int, ...]  # the compartment of each
    edges: tuple[tuple[int, ...], ...]
    cause: Event | None = None


class Process:
    def __init__(self, tables: Tables, weights: Sequence[float], reactivate: bool) -> None:
        self.tables, self.weights, self.reactivate = tables, weights, reactivate
        self.rates = [{faced: rates.tolist() for faced, rates in row.steps.spread().items()} for row in tables.rows]

    def gillespie(self, state: State, rng: random.Random) -> Iterator[State]:
        while True:
            yield state
            if self.reactivate and self.is_extinct(state):
                yield (state := self.reactivated(state, rng))
            events = self.events(state)
            if not any(self._can_happen(state, event) for event in events):
                return
            time = state.time + rng.expovariate(math.fsum(event.rate for event in events))
            [event] = rng.choices(events, weights=[event.rate for event in events])
            if (target := self.tables.rows[event.row].target) == ELSEWHERE:
                state = State(time, state.nodes, self._moved(state, event, rng))
            else:
                state = State(time, changed(state.nodes, {event.node: target}), state.edges, event)

    def in_steps(self, state: State, rng: random.Random) -> Iterator[State]:
        """The same in discrete time, where the rates are chances."""
        while True:
            yield state
            if self.reactivate and self.is_extinct(state):
                yield (state := self.reactivated(state, rng))
            if not (events := self.events(state)):
                return
            changes = {event.node: self.tables.rows[event.row].target for event in events if rng.random() < event.rate}
            state = State(state.time + 1, changed(state.nodes, changes), state.edges)

    def is_extinct(self, state: State) -> bool:
        occupied = sum(1 << compartment for compartment in set(state.nodes))
        return not occupied & self.tables.infected and not (self.tables.can_infect(occupied) and self.events(state))

    def events(self, state: State) -> list[Event]:
        """Everything that has a rate."""
        events = []
        for number, row in enumerate(self.tables.rows):
            rates = self.rates[number]
            factors = [1.0] * len(state.nodes) if row.factors is None else row.factors.tolist()
            counts = [row.by >> compartment & 1 for compartment in state.nodes]
            faced, counted = [0] * len(state.nodes), [0] * len(state.nodes)  # in all of a node's hyperedges
            for edge, members in enumerate(state.edges if row.by else ()):
                total, weight = sum(counts[node] for node in members), self.weights[edge] if row.weighted else 1.0
                for node in members:
                    if state.nodes[node] == row.source and row.kind == BY_HYPEREDGE:
                        rate = rates[len(members) - 1][total - counts[node]]
                        events.append(Event(rate * weight * factors[node], number, node, edge))
                    faced[node] += len(members) - 1
                    counted[node] += total - counts[node]
            for node, compartment in enumerate(state.nodes):
                if compartment == row.source and row.kind != BY_HYPEREDGE:
                    rate = rates[faced[node]][counted[node]] if row.kind == BY_NEIGHBOURS else row.rate
                    events.append(Event(rate * factors[node], number, node))
        return [event for event in events if event.rate > 0]

    def _can_happen(self, state: State, event: Event) -> bool:
        """A node cannot move to a hyperedge that it is in."""
        if not self.tables.rewiring or self.tables.rows[event.row].target != ELSEWHERE:
            return True
        return any(event.node not in state.edges[e] for e in self._targets(state, self.tables.rewiring.accuracy == 1))

    def _moved(self, state: State, event: Event, rng: random.Random) -> tuple[tuple[int, ...], ...]:
        assert self.tables.rewiring
        pool = self._targets(state, calm=rng.random() < self.tables.rewiring.accuracy)
        if not pool or event.node in state.edges[target := rng.choice(pool)]:
            return state.edges
        left = tuple(node for node in state.edges[event.edge] if node != event.node)
        moved = {event.edge: left, target: (*state.edges[target], event.node)}
        return tuple(moved.get(edge, members) for edge, members in enumerate(state.edges))

    def _targets(self, state: State, calm: bool) -> list[int]:
        moves = self.tables.rewiring
        assert moves
        infected = [sum(self.tables.infected >> state.nodes[node] & 1 for node in edge) for edge in state.edges]
        pool = [edge for edge, members in enumerate(state.edges) if len(members) != moves.max_size]
        return [edge for edge in pool if not calm or infected[edge] < moves.scale]

    def reactivated(self, state: State, rng: random.Random) -> State:
        return State(state.time, changed(state.nodes, {rng.randrange(len(state.nodes)): 1}), state.edges)


def changed(nodes: tuple[int, ...], changes: dict[int, int]) -> tuple[int, ...]:
    return tuple(changes.get(node, compartment) for node, compartment in enumerate(nodes))
