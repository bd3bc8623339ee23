"""The cleaning rules, which the core applies, and the words for what they found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base._native import call, core
from pyhypersis._graph._attributes import Loader


@dataclass(frozen=True)
class Unpacked:
    """Hyperedges not yet cleaned, from an object or a file. The members are positions among the distinct `nodes`."""

    nodes: pd.Index
    offsets: NDArray[np.integer]
    members: NDArray[np.integer]
    edge_ids: pd.Index | None = None
    weights: Any = None
    attributes: Loader | None = None  # run only when a user asks for them


def clean(
    n_nodes: int, offsets: NDArray[np.integer], members: NDArray[np.integer], drop: bool
) -> tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.bool_], dict[str, int]]:
    """The cleaned arrays, which of the hyperedges stay, and what was found."""
    new_offsets = np.array(offsets, dtype=np.int64)
    new_members = np.add(members, 1, dtype=np.int32, casting="unsafe")
    if len(members):
        kept, counts = call(core.py_graph.clean_edges, n_nodes, new_offsets, new_members, drop)
    else:
        kept, counts = np.zeros(len(offsets) - 1), [0, 0, len(offsets) - 1, 0]
    new_offsets = new_offsets[: np.count_nonzero(kept) + 1]
    new_members = new_members[: new_offsets[-1]]
    new_members -= 1
    names = ("repeated_members", "singletons", "empty", "duplicates")
    return new_offsets, new_members, kept.astype(bool), dict(zip(names, map(int, counts), strict=True))


def describe(cleaning: Mapping[str, int], drop: bool) -> str:
    phrases = {
        "repeated_members": "hyperedge{s} with a repeated member, which counts once",
        "singletons": "singleton hyperedge{s} dropped (nodes stay)",
        "empty": "empty hyperedge{s} dropped",
        "duplicates": "duplicate hyperedge{s} "
        + ("dropped" if drop else 'kept (each acts; duplicates="drop" removes them)'),
    }
    return "; ".join(
        f"{count} {phrases[name].format(s='s' * (count > 1))}" for name, count in cleaning.items() if count
    )
