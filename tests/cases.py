"""Hypergraphs and models that many tests share."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from chains import Chain

import pyhypersis as hs

KERNELS = ["auto", "uniformized", "roster", "outward", "hb-oga", "hb-ioga", "nb-oga", "nb-ioga", "rate-classes"]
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
