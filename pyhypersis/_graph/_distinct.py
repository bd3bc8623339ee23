"""Which hyperedges are equal, and some hyperedges out of many."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._graph._cleaning import Unpacked

_FEW = 8  # up to this size, a pass of hashing for each member is faster than one sort of the rows


def kinds(offsets: NDArray[Any], members: NDArray[Any]) -> NDArray[np.intp]:
    """A number for each hyperedge, the same for the same members. They count from 0, in order of first appearance."""
    counts = np.bincount(np.diff(offsets))
    order = np.argsort(np.diff(offsets), kind="stable").astype(np.int32)
    first_equal = np.empty(len(order), np.int32)
    sizes = np.flatnonzero(counts)
    for size, these in zip(sizes.tolist(), np.split(order, np.cumsum(counts[sizes])), strict=False):
        codes = _of_rows(np.lib.stride_tricks.sliding_window_view(members, size)[offsets[these]])
        first_equal[these] = these[firsts(codes)][codes]
    return np.take(np.cumsum(first_equal == np.arange(len(order), dtype=np.int32)) - 1, first_equal)


def _of_rows(rows: NDArray[Any]) -> NDArray[np.intp]:
    rows.sort(axis=1)
    if rows.shape[1] > _FEW:
        return pd.factorize(np.unique(rows.view(f"V{rows[0].nbytes}").ravel(), return_inverse=True)[1])[0]
    codes: NDArray[np.intp] = rows[:, 0]
    for column in rows.T[1:]:
        codes = paired(codes, column)
    return codes


def paired(one: NDArray[Any], other: NDArray[Any]) -> NDArray[np.intp]:
    """Likewise for pairs of numbers from 0 to 2**31."""
    return np.asarray(pd.factorize((one.astype(np.int64) << 32) | other)[0])


def firsts(codes: NDArray[np.intp]) -> NDArray[np.intp]:
    """Where each of such numbers first appears."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def taken(groups: Unpacked, which: NDArray[Any]) -> Unpacked:
    """The hyperedges at these positions, without their ids. Any attributes stay good only for the nodes."""
    starts = groups.offsets[which]
    sizes = groups.offsets[1:][which] - starts
    offsets = np.append(0, np.cumsum(sizes))
    members, step = np.empty(offsets[-1], np.int32), 2**18  # so many at a time, to keep the temporaries small
    for k in range(0, len(sizes), step):
        part = slice(k, k + step)
        members[offsets[k] : offsets[1:][part][-1]] = groups.members[spread(starts[part], sizes[part])]
    weights = None if groups.weights is None else np.asarray(groups.weights)[which]
    return replace(groups, offsets=offsets, members=members, edge_ids=None, weights=weights)


def spread(starts: NDArray[Any], counts: NDArray[Any]) -> NDArray[np.int64]:
    """The runs ``start, start + 1, ...``, each of its count, end to end."""
    places = np.repeat(starts - np.cumsum(counts) + counts, counts).astype(np.int64, copy=False)
    places += np.arange(len(places))
    return places
