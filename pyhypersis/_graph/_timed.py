"""Contacts as given, from objects in memory."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._base._labelled import is_collection
from pyhypersis._graph._cleaning import Unpacked
from pyhypersis._graph._objects import unpack


@dataclass(frozen=True)
class Timed:
    """Hyperedge k of `groups` acts from ``starts[k]`` until just before ``ends[k]``."""

    groups: Unpacked
    starts: NDArray[np.float64]
    ends: NDArray[np.float64]


def unpack_timed(given: Any, nodes: Any, weights: Any) -> Timed:
    if not is_collection(given) or isinstance(given, Mapping):
        raise InputTypeError(
            f"contacts must be a collection of (start, end, members), not a {type(given).__name__}. "
            "For a file, use read(path, temporal=True)."
        )
    rows = list(given)
    for position, row in enumerate(rows):
        if not isinstance(row, tuple | list) or len(row) != 3 or not is_collection(row[2]):
            raise InputTypeError(f"contact {position} must be (start, end, members), not {row!r:.80}")
        if not (_checks.is_number(row[0]) and _checks.is_number(row[1])):
            raise InputTypeError(f"contact {position} must start and end at numbers, not {row[:2]!r:.80}")
    starts, ends = (np.array([row[k] for row in rows], np.float64) for k in (0, 1))
    for bad, rule in (
        (~np.isfinite(starts), "must start at a finite time"),
        (starts < 0, "must not start before 0, when a run begins"),
        (~(ends > starts), "must end after it starts"),
    ):
        if bad.any():
            k = bad.argmax()
            raise InputError(f"contact {k} {rule}, but lasts from {starts[k]} to {ends[k]}")
    return Timed(unpack([row[2] for row in rows], nodes, False, False, weights), starts, ends)
