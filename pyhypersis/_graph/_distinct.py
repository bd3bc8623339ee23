"""Which hyperedges are equal."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_FEW = 8  # up to this size, a pass of hashing for each member is faster than one sort of the rows


def kinds(offsets: NDArray[np.int64], members: NDArray[np.int32]) -> NDArray[np.intp]:
    """A number for each hyperedge, the same for the same members. They count from 0, in order of first appearance."""
    sizes = np.diff(offsets)
    found, taken = np.empty(len(sizes), np.intp), 0
    order = np.argsort(sizes, kind="stable")
    for these in np.split(order, np.cumsum(np.bincount(sizes))[:-1]):
        if not len(these):
            continue
        size = int(sizes[these[0]])
        rows = np.lib.stride_tricks.sliding_window_view(members, size)[offsets[these]]
        rows.sort(axis=1)
        if size > _FEW:
            codes = np.unique(rows.view(f"V{rows.itemsize * size}").ravel(), return_inverse=True)[1]
        else:
            codes = rows[:, 0]
            for column in rows.T[1:]:
                codes = paired(codes, column)
        found[these] = taken + codes
        taken += len(these)
    return pd.factorize(found)[0]


def paired(one: NDArray[Any], other: NDArray[Any]) -> NDArray[np.intp]:
    """Likewise for pairs of numbers from 0 to 2**31."""
    return pd.factorize((one.astype(np.int64) << 32) | other)[0]


def firsts(codes: NDArray[np.intp]) -> NDArray[np.intp]:
    """Where each of such numbers first appears."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def spread(starts: NDArray[Any], counts: NDArray[Any]) -> NDArray[np.int64]:
    """The runs ``start, start + 1, ...``, each of its count, end to end."""
    places = np.repeat(starts - np.cumsum(counts) + counts, counts).astype(np.int64, copy=False)
    places += np.arange(len(places))
    return places
