"""The plain Gillespie algorithm, against which the kernels are checked. It shares no code with them.

Nodes are "S", "I" or "R". Each function yields every state of one run, until nothing more can happen.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pyhypersis._models import Rewiring


class State(NamedTuple):
    time: float  # at which it begins
    nodes: tuple[str, ...]
    edges: tuple[tuple[int, ...], ...]
    cause: int | None = None  # the hyperedge that has just infected a node


@dataclass(frozen=True)
class Rules:
    """The rates are functions of how many others a node faces, in a hyperedge or in all, and how many are infected."""

    infection: Callable[[int, int], float]
    recovery: Callable[[int, int], float]  # on top of alpha
    alpha: float
    weights: Sequence[float]
    by_node: bool = False
    waning: float | None = None  # None if recovery brings no immunity
    rewiring: Rewiring | None = None
    reactivate: bool = False  # whenever nobody is infected, infect a random node at once


def gillespie(state: State, rules: Rules, rng: random.Random) -> Iterator[State]:
    following = {"S": "I", "I": "S" if rules.waning is None else "R", "R": "S"}
    while True:
        state = _reactivated(state, rules, rng)
        yield state
        events = list(_events(state, rules))
        if not any(rate and (kind == "change" or _can_move(state, node, rules)) for rate, kind, node, _ in events):
            return
        time = state.time + rng.expovariate(math.fsum(rate for rate, *_ in events))
        [(_, kind, node, edge)] = rng.choices(events, weights=[rate for rate, *_ in events])
        if kind == "change":
            state = State(time, _with(state.nodes, node, following[state.nodes[node]]), state.edges, edge)
        else:
            state = State(time, state.nodes, _moved(state, node, edge, rules.rewiring, rng))


def in_steps(state: State, rules: Rules, rng: random.Random) -> Iterator[State]:
    """The same in discrete time, where the rules give probabilities."""
    while True:
        state = _reactivated(state, rules, rng)
        yield state
        events = list(_events(state, rules))
        if not any(chance for chance, *_ in events):
            return
        changing = {node for chance, _, node, _ in events if rng.random() < chance}
        nodes = tuple({"S": "I", "I": "S"}[now] if node in changing else now for node, now in enumerate(state.nodes))
        state = State(state.time + 1, nodes, state.edges)


def _events(state: State, rules: Rules) -> Iterator[tuple[float, str, int, int | None]]:
    """The rate, kind, node and hyperedge of everything that can happen."""
    degree, exposure = [0] * len(state.nodes), [0] * len(state.nodes)
    for edge, members in enumerate(state.edges):
        infected = sum(state.nodes[node] == "I" for node in members)
        for node in members:
            now = state.nodes[node]
            others, infected_others = len(members) - 1, infected - (now == "I")
            degree[node] += others
            exposure[node] += infected_others
            if now != "R" and not rules.by_node:
                rate = (rules.infection if now == "S" else rules.recovery)(others, infected_others)
                yield rules.weights[edge] * rate, "change", node, edge
            if now != "R" and rules.rewiring and infected_others >= rules.rewiring.scale:
                yield rules.rewiring.rate if now == "S" else rules.rewiring.infected_rate, "move", node, edge
    for node, now in enumerate(state.nodes):
        yield {"S": 0, "I": rules.alpha, "R": rules.waning or 0}[now], "change", node, None
        if now != "R" and rules.by_node:
            yield (
                (rules.infection if now == "S" else rules.recovery)(degree[node], exposure[node]),
                "change",
                node,
                None,
            )


def _moved(
    state: State, node: int, source: int | None, rewiring: Rewiring | None, rng: random.Random
) -> tuple[tuple[int, ...], ...]:
    assert rewiring is not None
    pool = _targets(state, rewiring, calm=rng.random() < rewiring.accuracy)
    if not pool or node in state.edges[target := rng.choice(pool)]:
        return state.edges
    changed = {source: tuple(v for v in state.edges[source or 0] if v != node), target: (*state.edges[target], node)}
    return tuple(changed.get(edge, members) for edge, members in enumerate(state.edges))


def _targets(state: State, rewiring: Rewiring, calm: bool) -> list[int]:
    pool = [edge for edge, members in enumerate(state.edges) if len(members) != rewiring.max_size]
    return [edge for edge in pool if not calm or sum(state.nodes[v] == "I" for v in state.edges[edge]) < rewiring.scale]


def _can_move(state: State, node: int, rules: Rules) -> bool:
    assert rules.rewiring is not None
    return any(node not in state.edges[edge] for edge in _targets(state, rules.rewiring, rules.rewiring.accuracy == 1))


def _reactivated(state: State, rules: Rules, rng: random.Random) -> State:
    if not rules.reactivate or "I" in state.nodes:
        return state
    return State(state.time, _with(state.nodes, rng.randrange(len(state.nodes)), "I"), state.edges)


def _with(nodes: tuple[str, ...], node: int, now: str) -> tuple[str, ...]:
    return (*nodes[:node], now, *nodes[node + 1 :])
