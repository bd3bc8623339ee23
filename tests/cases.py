"""Hypergraphs and models that many tests share."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from chains import Chain

import pyhypersis as hs
from pyhypersis import Contagion, Transition

KERNELS = [
    "auto",
    "uniformized",
    "roster",
    "outward",
    "hb-oga",
    "hb-ioga",
    "nb-oga",
    "nb-ioga",
    "rate-classes",
    "timed",
]
ALGORITHMS = [*KERNELS, "ga"]


def quietly(edges, n_nodes):
    """A hypergraph on the nodes 0 to n_nodes - 1, without the warning about duplicates."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hs.HypersisWarning)
        return hs.Hypergraph(edges, nodes=range(n_nodes))


def random_edges(n_nodes, counts, seed=1):
    """`counts` maps a size to the number of uniformly random hyperedges that have it."""
    rng = np.random.default_rng(seed)
    return [rng.choice(n_nodes, size, replace=False).tolist() for size, n in counts.items() for _ in range(n)]


def copies_of(case, copies, initial):
    """A hypergraph of so many separate copies of a small one, and these nodes of each."""
    shifts = case.n_nodes * np.arange(copies)[:, None]
    edges = [edge for pattern in case.edges for edge in (pattern + shifts).tolist()]
    return quietly(edges, case.n_nodes * copies), (initial + shifts).ravel().tolist()


@dataclass(frozen=True)
class Case:
    n_nodes: int
    edges: tuple
    beta: dict
    theta: dict
    alpha: float
    initial: int | tuple

    @property
    def graph(self):
        return quietly(self.edges, self.n_nodes)

    @property
    def model(self):
        return hs.SIS(self.beta, self.theta, self.alpha)

    @property
    def start(self):
        return {"n_initial" if isinstance(self.initial, int) else "initial": self.initial}

    @cached_property
    def chain(self):
        return Chain(self.n_nodes, self.edges, self.model)

    def distributions(self, times):
        return self.chain.distributions(times, **self.start)


SMALL = {
    "links": Case(5, ((0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (3, 4)), {1: 1.1}, {1: 1}, 1.0, (4,)),
    "nested": Case(
        6,
        ((0, 1), (0, 1, 2), (0, 1, 2, 3), (3, 4), (2, 4, 5), (1, 3, 4, 5)),
        {1: 0.4, 2: 1.5, 3: 0.7},
        {1: 1, 2: 2, 3: 1},
        0.8,
        3,
    ),
    "duplicates and isolated nodes": Case(
        7,
        ((0, 1), (1, 0), (0, 1), (1, 2, 3), (3, 2, 1), (0, 3, 4)),
        {1: 0.5, 2: 0.9},
        {1: 1, 2: 1},
        1.0,
        (0, 6),
    ),
    "large": Case(
        9,
        (tuple(range(9)), tuple(range(1, 9)), (0, 2, 3, 5, 6, 8), (0, 1, 4, 6, 7), (0, 8), (1, 2, 7)),
        {8: 0.7, 7: 2.5, 5: 0.3, 4: 0.45, 1: 1.3, 2: 0.02},
        {8: 3, 7: 7, 5: 2, 4: 1, 1: 1, 2: 1},
        1.0,
        4,
    ),
    "wide sums": Case(
        8,
        (tuple(range(8)), tuple(range(7)), (1, 2, 3, 4, 6, 7), (0, 2, 4, 5, 7), (3, 5, 6, 7)),
        {7: 0.3, 6: 0.2, 5: 0.25, 4: 0.3, 3: 0.2},
        {7: 2, 6: 4, 5: 3, 4: 1, 3: 2},
        1.2,
        (0, 5, 7),
    ),
    "zero rate and silent order": Case(
        6,
        ((0, 1), (2, 3), (4, 5), (0, 2, 4), (1, 3, 5), (0, 1, 3), (1, 2, 3, 4)),
        {1: 0.0, 2: 1.4, 3: 5.0},
        {1: 1, 2: 1, 3: 4},
        1.0,
        6,
    ),
}


def written(*transitions, initial, infected=None, nodes="dbeac", edges=None, **options):
    """A model in the language, on labels that are out of order: its chain, and where it starts."""
    model = transitions[0] if isinstance(transitions[0], hs.Model) else hs.Model(*transitions, infected=infected)
    return Chain(nodes, edges or ["ab", "abc", "cd", "bcde", "abcde", "de"], model, **options), initial


def majority(size, count):
    return 1.5 * (2 * count > size - 1) + 0.2 * (2 * count == size - 1)


WEIGHTS = (0.02, 3.0, 1.0, 0, 0.6, 9.0)
SEIRS = (
    Contagion("S", "E", by="I", beta={1: 0.9, 2: 1.6, 3: 0.5, 4: 0.3}, theta={1: 1, 2: 2, 3: 1, 4: 2}),
    Transition("E", "I", 1.7),
    Transition("I", "R", 1.0),
    Transition("R", "S", 0.8),
)
WRITTEN = {
    "SEIR": written(hs.SEIR(0.8, {1: 1, 2: 2, 3: 1, 4: 2}, 1.2, incubation=0.7), initial={"E": ["a"], "I": ["d"]}),
    "SEIRS": written(*SEIRS, initial={"R": ["c"], "I": 0.2, "E": 0.2}),
    "weighted SIRS": written(
        hs.SIRS(0.6, alpha=1.2, waning=0.7, healing=lambda size, infected: 0.05 * infected, weighted=True),
        weights=WEIGHTS,
        initial=0.4,
    ),
    "rumour": written(
        Contagion("ignorant", "spreader", beta=0.9),
        Contagion("spreader", "stifler", by=["spreader", "stifler"], rate=lambda size, count: 1.4 * count / size),
        initial=["b"],
    ),
    "majority": written(Contagion("A", "B", rate=majority), Contagion("B", "A", rate=majority), initial=0.6),
    "two diseases": written(
        Contagion("S", "A", by=["A", "AB"], beta=0.4),
        Contagion("S", "B", by=["B", "AB"], beta=0.9, theta="all"),
        Contagion("A", "AB", by=["B", "AB"], beta=1.3),
        Contagion("B", "AB", by=["A", "AB"], rate=lambda size, count: 0.1 * count**2, weighted=True),
        *(Transition(*each) for each in [("A", "S", 1), ("B", "S", 0.6), ("AB", "A", 0.8), ("AB", "B", 1.9)]),
        infected=["A", "B", "AB"],
        weights=WEIGHTS,
        initial={"A": ["a"], "B": 0.4},
    ),
    "branching exits": written(
        Contagion("S", "I", by=["I", "mild"], beta=0.5),
        Contagion("S", "mild", by="I", beta=0.8, theta="all"),
        *(Transition(*each) for each in [("S", "R", 0.15), ("I", "R", 0.3), ("I", "mild", 0.9), ("mild", "R", 2)]),
        initial=["a", "e"],
    ),
    "by node": written(
        Contagion("S", "I", beta=0.6, susceptibility={"a": 0, "b": 2.5, "e": 0.3}),
        Transition("I", "R", {"a": 0.5, "b": 3, "c": 0, "d": 1, "e": 1.1}),
        Transition("R", "S", pd.Series([2, 0.4, 1, 0, 5], list("edcba"))),
        initial=["a", "d"],
    ),
    "very uneven by node": written(
        Contagion("S", "I", beta=0.5, weighted=True, susceptibility={"a": 300, "b": 1e-9, "c": 0.02}),
        Contagion("I", "S", by="S", beta=0.2, theta=2, susceptibility={"d": 0, "c": 40}),
        Transition("I", "S", {"a": 20, "b": 1e-12, "c": 0.3, "d": 1, "e": 0.01}),
        weights=WEIGHTS,
        initial=["c", "d"],
    ),
    "imported cases": written(
        *SEIRS[:3], Transition("S", "E", 0.2), Transition("R", "I", dict.fromkeys("abcd", 0) | {"e": 2}), initial=[]
    ),
    "infected first": written(
        Transition("I", "R", 1.4),
        Transition("R", "S", 2),
        Contagion("S", "I", beta=0.4),
        initial={"S": 0.4, "R": ["b"]},
    ),
    "no contagion": written(Transition("E", "I", 1), Transition("I", "R", 2), infected="I", initial={"R": 0.4}),
    "64 compartments": written(
        Contagion("0", "1", by=["63", "31", "32"], beta=3),
        *(Transition(str(k), str(k + 1), 25 + k) for k in range(1, 63)),
        Contagion("40", "0", by=["62", "63"], beta=30),
        Transition("63", "0", 0.7),
        nodes="ba",
        edges=["ab"],
        initial=["a"],
    ),
    "adaptive SEIR": written(
        hs.SEIR(1.5, incubation=1.2),
        nodes="dbac",
        edges=["abc", "cd"],
        rewiring=hs.Rewiring(2, 0.4, 1, 0.8, 4),
        initial=["a"],
    ),
}
