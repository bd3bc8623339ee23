"""Arrays that are laid out as the engines read them, so that the core needs no copy."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyhypersis._base._native import Handle, call, core
from pyhypersis._base._watch import blocks
from pyhypersis._graph._arrays import Arrays


class Grouped(Arrays):
    """Hyperedges by rising size: ``counts[c]`` of them have ``class_sizes[c]`` members.

    `rows` is a view of the members of the core's graph, and keeps that alive. They count from 1, and rise within each
    hyperedge. Whoever makes the object fills them in, and from then on nobody may write to them. `offsets` and
    `members` together take about twice their room, and are made only for those who ask.
    """

    def __init__(self, n_nodes: int, class_sizes: ArrayLike, counts: ArrayLike) -> None:
        object.__setattr__(self, "n_nodes", n_nodes)
        self.class_sizes, self.counts = np.array(class_sizes, np.int64), np.array(counts, np.int64)
        if self.class_sizes.shape != self.counts.shape:
            raise ValueError("each size needs one count")
        address, first = call(core.py_graph.new_blank_graph, n_nodes, self.class_sizes, self.counts)
        self.handle = Handle(address, core.py_graph.free_graph)
        self.rows: NDArray[np.int32] = np.asarray(_Memory(self.handle, first, int(self.class_sizes @ self.counts)))

    def is_sound(self) -> bool:
        """Whether the engines can trust the `rows`."""
        return bool(core.py_graph.has_sound_members(self.handle.address))

    @cached_property
    def offsets(self) -> NDArray[np.int64]:
        offsets = np.repeat(np.append(0, self.class_sizes), np.append(1, self.counts))
        return np.cumsum(offsets, out=offsets)

    @cached_property
    def members(self) -> NDArray[np.int32]:
        return self.rows - np.int32(1)

    @property
    def n_edges(self) -> int:
        return int(self.counts.sum())

    @property
    def n_incidences(self) -> int:
        return len(self.rows)

    @cached_property
    def orders(self) -> NDArray[np.int64]:
        return self.class_sizes - 1

    @cached_property
    def by_size(self) -> NDArray[np.int32]:
        return np.arange(-1, self.n_edges, dtype=np.int32)

    def sizes(self) -> NDArray[np.int64]:
        return np.repeat(self.class_sizes, self.counts)

    def degrees(self) -> NDArray[np.int64]:
        return self._count(self.rows)

    def tally_orders(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        most = [
            (self._count(rows) if 16 * len(rows) > self.n_nodes else np.unique(rows, return_counts=True)[1]).max()
            for rows in np.split(self.rows, np.cumsum(self.class_sizes * self.counts))[:-1]
        ]
        return self.counts.copy(), np.array(most, np.int64)

    def _count(self, rows: NDArray[np.int32]) -> NDArray[np.int64]:
        """By node. `bincount` would first copy all the rows to 64 bits."""
        counts = np.zeros(self.n_nodes + 1, np.int64)
        for part in blocks("counting degrees", len(rows)):
            np.add.at(counts, rows[part], 1)
        return counts[1:]

    def __reduce__(self) -> tuple[Any, ...]:
        return Grouped, (self.n_nodes, self.class_sizes, self.counts), self.rows

    def __setstate__(self, rows: NDArray[np.int32]) -> None:
        self.rows[:] = rows


class _Memory:
    """What NumPy takes for an array, and holds on to."""

    def __init__(self, owner: Handle, address: int, length: int) -> None:
        self._owner = owner
        layout = {"shape": (length,), "typestr": np.dtype(np.int32).str}
        self.__array_interface__ = {"version": 3, "data": (address, False), **layout}
