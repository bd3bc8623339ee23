"""The cleaning rules, which the core applies, and the words for what they found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base._native import call, core
from pyhypersis._graph._attributes import Loader

Duplicates = Literal["keep", "drop", "merge"]
FINDINGS = ("repeated_members", "singletons", "empty", "duplicates")


@dataclass(frozen=True)
class Unpacked:
    """Hyperedges not yet cleaned, from an object or a file. The members are positions among the distinct `nodes`."""

    nodes: pd.Index
    offsets: NDArray[np.integer]
    members: NDArray[np.integer]
    edge_ids: pd.Index | None = None
    weights: Any = None
    attributes: Loader | None = None  # run only when a user asks for them
    former_order: NDArray[np.intp] | None = None  # the positions of an object's nodes in turn, if they were sorted


def clean(
    n_nodes: int,
    offsets: NDArray[np.integer],
    members: NDArray[np.integer],
    drop: bool,
    sums: NDArray[np.float64] | None = None,
) -> tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.bool_], dict[str, int]]:
    """The cleaned arrays, which of the hyperedges stay, and what was found.

    In `sums`, which has a number for each hyperedge, the first of equal ones gains the numbers of the others.
    """
    new_offsets = np.array(offsets, dtype=np.int64)
    new_members = np.add(members, 1, dtype=np.int32, casting="unsafe")
    if len(members):
        sums = np.zeros(0) if sums is None else sums
        kept, counts = call(core.py_graph.clean_edges, n_nodes, new_offsets, new_members, drop, sums)
    else:
        kept, counts = np.zeros(len(offsets) - 1), [0, 0, len(offsets) - 1, 0]
    new_offsets = new_offsets[: np.count_nonzero(kept) + 1]
    new_members = new_members[: new_offsets[-1]]
    new_members -= 1
    return new_offsets, new_members, kept.astype(bool), dict(zip(FINDINGS, map(int, counts), strict=True))


def describe(cleaning: Mapping[str, int], duplicates: Duplicates) -> str:
    fates = {
        "keep": 'kept (each acts; duplicates="drop" removes them)',
        "drop": "dropped",
        "merge": "merged (the summed weights act only in a model with weighted=True)",
    }
    phrases = {
        "repeated_members": "hyperedge{s} with a repeated member, which counts once",
        "singletons": "singleton hyperedge{s} dropped (nodes stay)",
        "empty": "empty hyperedge{s} dropped",
        "duplicates": "duplicate hyperedge{s} " + fates[duplicates],
    }
    return "; ".join(
        f"{count} {phrases[name].format(s='s' * (count > 1))}" for name, count in cleaning.items() if count
    )
