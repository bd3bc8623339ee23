"""Contacts moved in time. Each function gives the contact that each new one comes from, its start and its end."""

import math

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._graph._arrays import Timeline
from pyhypersis._graph._clock import Floats
from pyhypersis._graph._distinct import spread

Moved = tuple[NDArray[np.intp], Floats, Floats]

_BYTES_PER_CONTACT = 150  # while a temporal hypergraph is built
_CLOSE = 1e-6  # of a step


def cut(timeline: Timeline, start: float, end: float) -> Moved:
    """What acts from `start` until `end`, counted from `start`. A loop is unrolled."""
    origins, starts, ends = np.arange(len(timeline.starts)), timeline.starts, timeline.ends
    if timeline.period is not None:
        first = np.floor((start - ends) / timeline.period) + 1
        counts = np.maximum(np.ceil((end - starts) / timeline.period) - first, 0)
        _checks.fits_in_memory(_BYTES_PER_CONTACT * counts.sum(), "The contacts of that span", "Take a shorter one.")
        origins = np.repeat(origins, counts.astype(np.int64))
        laps = spread(first, counts.astype(np.int64)) * timeline.period
        starts, ends = starts[origins] + laps, ends[origins] + laps
    starts, ends = np.maximum(starts, start) - start, np.minimum(ends, end) - start
    inside = ends > starts
    return origins[inside], starts[inside], ends[inside]


def shuffle(timeline: Timeline, duration: float, rng: np.random.Generator) -> Moved:
    """The snapshots in a uniformly random order."""
    starts, ends, origins = timeline.starts, timeline.ends, np.arange(len(timeline.starts))
    if not len(starts):
        return origins, starts, ends
    step = float(ends[0] - starts[0])
    ticks = np.round(starts / step)
    on_grid = (np.abs(starts / step - ticks) < _CLOSE).all() and (np.abs(ends / step - ticks - 1) < _CLOSE).all()
    if on_grid and duration / step < 2**52:
        filled, snapshots = np.unique(ticks, return_inverse=True)
        moved = rng.choice(math.floor(duration / step + _CLOSE), len(filled), replace=False)[snapshots].astype(
            np.float64
        )
        return origins, moved * step, np.minimum((moved + 1) * step, duration)

    cuts = np.unique(np.concatenate([[0, duration], starts, ends]))
    first = cuts.searchsorted(starts)
    counts = cuts.searchsorted(ends) - first
    advice = "A contact is cut wherever another starts or ends: round the times to fewer values."
    _checks.fits_in_memory(_BYTES_PER_CONTACT * counts.sum(), "The shuffled contacts", advice)
    order = rng.permutation(len(cuts) - 1)
    bounds = np.minimum(np.append(0, np.cumsum(np.diff(cuts)[order])), duration)
    places = np.argsort(order)[spread(first, counts)]
    lasting = bounds[places + 1] > bounds[places]  # a sliver may be lost to rounding
    return np.repeat(origins, counts)[lasting], bounds[places[lasting]], bounds[places[lasting] + 1]
