"""What all generators do: take a seed, check sizes, match stubs, and put hyperedges together."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks, _labelled
from pyhypersis._base._arguments import Seed, seed_or_fresh
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._base._native import core
from pyhypersis._base._threads import interruptible
from pyhypersis._base._watch import BLOCK, watched
from pyhypersis._graph._grouped import Grouped
from pyhypersis._graph._hypergraph import MOST, Hypergraph

Integers = NDArray[np.integer]
Part = tuple[Integers, Integers]  # the sizes of some hyperedges, and their members end to end
Stubs = tuple[Integers, Mapping[int, int]]  # the degrees of the nodes, and how many hyperedges have each size

_SMALL = 16  # largest_small in hypersis_matching


class Builder:
    """One call of a generator."""

    def __init__(self, name: str, n_nodes: Any, seed: Seed) -> None:
        self.n_nodes = _checks.whole("n_nodes", n_nodes, 1, MOST)
        self.seed = seed_or_fresh(seed)
        self.rng = np.random.default_rng(self.seed)
        self.source = {"generator": name, "seed": self.seed}
        self.make_room(0, 4 * self.n_nodes)

    def make_room(self, n_members: float, n_bytes: float | None = None) -> None:
        """By default the bytes are those of hyperedges that pass through `graph`."""
        if n_members > MOST:
            raise InputError(f"the hypergraph would have {n_members:,.0f} memberships, but the limit is {MOST:,}")
        n_bytes = 40 * (self.n_nodes + n_members) if n_bytes is None else n_bytes
        _checks.fits_in_memory(n_bytes, "Generating the hypergraph", "Ask for a smaller one.")

    def match(
        self, degrees: Integers, sizes: Integers, *, allow_duplicates: bool = False, seed: int | None = None
    ) -> tuple[Integers, NDArray[np.int32]]:
        """The configuration model, for hyperedges in a given order."""
        total = int(sizes.sum(dtype=np.int64))
        self.make_room(total)
        given = (degrees, sizes, total, self._next_seed() if seed is None else seed, allow_duplicates)
        return sizes, watched("matching", core.py_generate.configure, *given)[0]

    def match_with_duplicates(self, degrees: Integers, size: int) -> Part:
        count = self.uniform(degrees, size)[1][size]
        self.make_room(count * size)
        return self.match(degrees, np.full(count, size, np.int32), allow_duplicates=True)

    def uniform(self, degrees: Integers, size: int) -> Stubs:
        total = int(degrees.sum(dtype=np.int64))
        self.make_room(total, 0)
        if total % size:
            raise InputError(
                f"the degrees at order {size - 1} add up to {total:,}, which hyperedges of size {size} cannot share "
                f"out. Change a degree or the number of nodes, to make it a multiple of {size}."
            )
        return degrees, {size: total // size}

    def matched(self, layers: Iterable[Stubs]) -> Hypergraph:
        """The configuration model for each layer, written where the engines will read it.

        The sizes of a layer are all above those of the layer before.
        """
        tables = [(degrees, np.array(sorted(each for each in by_size.items() if each[1]), np.int64).reshape(-1, 2).T)
                  for degrees, by_size in layers]  # fmt: skip
        all_sizes, all_counts = np.hstack([table for _, table in tables])
        if all_sizes.max(initial=0) > self.n_nodes:
            raise InputError(
                f"no hypergraph has these degrees and sizes: a hyperedge of size {all_sizes.max()} needs more than "
                f"the {self.n_nodes} nodes"
            )
        n_keys = max(int(counts @ (1 + sizes * (sizes > _SMALL))) for _, (sizes, counts) in tables)
        total = int(all_sizes @ all_counts)
        self.make_room(total, 4.2 * total + 16 * n_keys + 4 * self.n_nodes)
        arrays, first = Grouped(self.n_nodes, all_sizes, all_counts), 0
        for number, (degrees, (sizes, counts)) in enumerate(tables, 1):
            rows = arrays.rows[first : (first := first + int(sizes @ counts))]
            label = "matching" if len(tables) == 1 else f"matching {number}/{len(tables)}"
            watched(label, core.py_generate.configure_by_size, degrees, sizes, counts, self._next_seed(), rows)
        return Hypergraph._from_clean(arrays, self.source)

    def _next_seed(self) -> int:
        return int(self.rng.integers(2**63))

    def subsets(self, count: int, size: int) -> Integers:
        """Independent uniform subsets of the nodes, as sorted rows, by Floyd's algorithm."""
        rows = np.empty((count, size), np.int32)
        for column, top in enumerate(range(self.n_nodes - size, self.n_nodes)):
            drawn = self.rng.integers(top + 1, size=count)
            rows[:, column] = np.where((rows[:, :column] == drawn[:, None]).any(axis=1), top, drawn)
        rows.sort(axis=1)
        return rows

    def graph(self, parts: list[Part]) -> Hypergraph:
        def build() -> Hypergraph:
            sizes, members = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
            offsets = np.append(0, np.cumsum(sizes, dtype=np.int64))
            return Hypergraph._from_arrays(
                pd.RangeIndex(self.n_nodes), offsets, members, source=self.source, quiet=True
            )

        return interruptible(build) if sum(len(members) for _, members in parts) > BLOCK else build()


def as_part(rows: Integers) -> Part:
    return np.full(len(rows), rows.shape[1]), rows.ravel()


def sequence(name: str, given: Any, low: int) -> NDArray[np.int64]:
    """A Series that is labelled with the numbers of the nodes, or of the hyperedges, goes by label."""
    if isinstance(given, pd.Series) and _labelled.is_numbering(given.index):
        given = given.sort_index()
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.asarray(None)
    if values.ndim != 1 or values.dtype.kind not in "iuf":
        raise InputTypeError(f"{name} must be a sequence of whole numbers")
    if len(bad := values[~((values >= low) & (values <= MOST) & (np.floor(values) == values))]):
        raise InputError(f"{name} must be whole numbers from {low} to {MOST:,}, but one is {bad[0]}")
    return values.astype(np.int64)
