"""The flat arrays of a hypergraph, without its labels."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Timeline:
    """Contact k is hyperedge ``edges[k]``, from ``starts[k]`` until just before ``ends[k]``.

    The starts are sorted and not negative. With a `period`, no contact ends after it, and all recur for ever.
    """

    starts: NDArray[np.float64]
    ends: NDArray[np.float64]
    edges: NDArray[np.int32]
    period: float | None = None


@dataclass(frozen=True, eq=False)
class Arrays:
    """Hyperedge e holds the nodes ``members[offsets[e]:offsets[e + 1]]``, which are numbered from 0.

    Hypergraphs and jobs share these arrays, so nobody may write to them.
    """

    n_nodes: int
    offsets: NDArray[np.int64]
    members: NDArray[np.int32]
    weights: NDArray[np.float64] | None = None
    timeline: Timeline | None = None  # without one, every hyperedge always acts

    @property
    def n_edges(self) -> int:
        return len(self.offsets) - 1

    @property
    def n_incidences(self) -> int:
        return len(self.members)

    @cached_property
    def orders(self) -> NDArray[np.int64]:
        """The orders present, rising."""
        return np.array(sorted(self._count_by_size), np.int64) - 1

    @cached_property
    def counts(self) -> NDArray[np.int64]:
        """The number of hyperedges of each of the `orders`."""
        return np.array([count for _, count in sorted(self._count_by_size.items())], np.int64)

    @cached_property
    def _count_by_size(self) -> Counter[int]:
        found: Counter[int] = Counter()
        for _, offsets in self._blocks():
            counts = np.bincount(np.diff(offsets))
            sizes = np.flatnonzero(counts)
            found.update(dict(zip(sizes.tolist(), counts[sizes].tolist(), strict=True)))
        return found

    @cached_property
    def by_size(self) -> NDArray[np.int32]:
        """The position of each hyperedge by its number in the core, which sorts them by size; -1 for number 0."""
        blocks = self._blocks()  # a counting sort: one `argsort` would need five times the room of its result
        counts = self.counts
        positions, free = np.full(self.n_edges + 1, -1, np.int32), 1 + counts.cumsum() - counts
        for first, offsets in blocks:
            kinds = self.orders.searchsorted(np.diff(offsets) - 1)
            order, counts = np.argsort(kinds, kind="stable"), np.bincount(kinds, minlength=len(counts))
            positions[np.repeat(free - counts.cumsum() + counts, counts) + np.arange(len(order))] = first + order
            free += counts
        return positions

    def sizes(self) -> NDArray[np.int64]:
        """The size of each hyperedge."""
        return np.diff(self.offsets)

    def owners(self) -> NDArray[np.int64]:
        """The hyperedge of each incidence."""
        return np.repeat(np.arange(self.n_edges), self.sizes())

    def degrees(self) -> NDArray[np.int64]:
        """The number of hyperedges that hold each node."""
        return np.bincount(self.members, minlength=self.n_nodes)

    def order_ranks(self) -> NDArray[np.intp]:
        """Where the order of each incidence stands in `orders`."""
        sizes = self.sizes()
        return np.repeat(self.orders.searchsorted(sizes - 1), sizes)

    def tally_orders(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """For each of the `orders`: the number of hyperedges, and the most of them that hold one node."""
        from scipy import sparse

        counts, ones = self.counts.copy(), np.ones(self.n_incidences, np.int64)
        degrees = sparse.coo_array((ones, (self.order_ranks(), self.members)), shape=(len(counts), self.n_nodes))
        return counts, degrees.tocsr().max(axis=1).toarray().ravel() if len(counts) else counts

    def _blocks(self) -> list[tuple[int, NDArray[np.int64]]]:
        """The first of some hyperedges, and their offsets: few enough for the cache."""
        step = 2**16
        return [(first, self.offsets[first : first + step + 1]) for first in range(0, self.n_edges, step)]
