"""What all generators do: take a seed, check sizes, match stubs, and put hyperedges together."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks, _labelled
from pyhypersis._base._arguments import Seed, seed_or_fresh
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._base._native import call, core
from pyhypersis._base._threads import interruptible
from pyhypersis._graph._hypergraph import MOST, Hypergraph

Integers = NDArray[np.integer]
Part = tuple[Integers, Integers]  # the sizes of some hyperedges, and their members end to end


class Builder:
    """One call of a generator."""

    def __init__(self, name: str, n_nodes: Any, seed: Seed) -> None:
        self.name, self.n_nodes = name, _checks.whole("n_nodes", n_nodes, 1, MOST)
        self.seed = seed_or_fresh(seed)
        self.rng = np.random.default_rng(self.seed)
        self.make_room(0)

    def make_room(self, n_members: float) -> None:
        if n_members > MOST:
            raise InputError(f"the hypergraph would have {n_members:,.0f} memberships, but the limit is {MOST:,}")
        _checks.fits_in_memory(64 * (self.n_nodes + n_members), "Generating the hypergraph", "Ask for a smaller one.")

    def match(
        self, degrees: Integers, sizes: Integers, *, allow_duplicates: bool = False, seed: int | None = None
    ) -> Part:
        """The configuration model, on a thread, so that Ctrl-C is answered."""
        total = int(sizes.sum(dtype=np.int64))
        self.make_room(total)
        seed = int(self.rng.integers(2**63)) if seed is None else seed
        given = (degrees.astype(np.int32), sizes.astype(np.int32), total, seed, allow_duplicates)
        return sizes, interruptible(lambda: call(core.py_generate.configure, *given))[0]

    def match_uniform(self, degrees: Integers, size: int, *, allow_duplicates: bool = False) -> Part:
        total = int(degrees.sum(dtype=np.int64))
        self.make_room(total)
        if total % size:
            raise InputError(
                f"the degrees at order {size - 1} add up to {total:,}, which hyperedges of size {size} cannot share "
                f"out. Change a degree or the number of nodes, to make it a multiple of {size}."
            )
        return self.match(degrees, np.full(total // size, size), allow_duplicates=allow_duplicates)

    def subsets(self, count: int, size: int) -> Integers:
        """Independent uniform subsets of the nodes, as sorted rows, by Floyd's algorithm."""
        rows = np.empty((count, size), np.int32)
        for column, top in enumerate(range(self.n_nodes - size, self.n_nodes)):
            drawn = self.rng.integers(top + 1, size=count)
            rows[:, column] = np.where((rows[:, :column] == drawn[:, None]).any(axis=1), top, drawn)
        rows.sort(axis=1)
        return rows

    def graph(self, parts: Iterable[Part]) -> Hypergraph:
        sizes, members = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        offsets = np.append(0, np.cumsum(sizes, dtype=np.int64))
        source = {"generator": self.name, "seed": self.seed}
        return Hypergraph._from_arrays(pd.RangeIndex(self.n_nodes), offsets, members, source=source, quiet=True)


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
