"""The weights of hyperedges, in the order of the hyperedges."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pyhypersis._base import _labelled
from pyhypersis._base._errors import InputError, InputTypeError, warn
from pyhypersis._base._labels import label_index
from pyhypersis._graph._cleaning import Unpacked

_BY_POSITION = "To take them in the order of the hyperedges, pass a list or an array."


def checked(weights: ArrayLike, n_edges: int) -> NDArray[np.float64]:
    try:
        values = np.array(weights, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputTypeError("weights must be numbers: a sequence, or a mapping or Series by hyperedge") from None
    if values.shape != (n_edges,) or not np.isfinite(values).all():
        raise InputError(f"weights must be {n_edges:,} finite numbers, one for each hyperedge")
    return values


def of_object(given: Sequence[Any]) -> list[float] | None:
    """From the attribute of each hyperedge. One that is no number weighs 1, unless none is a number."""

    def number(weight: Any) -> float | None:
        try:
            return None if weight is None else float(weight)  # files often leave numbers as text
        except (TypeError, ValueError):
            return None

    weights = list(map(number, given))
    if gaps := sum(weight is not None and math.isnan(weight) for weight in weights):
        warn(
            f"{gaps:,} of {len(weights):,} weights are NaN, and are taken as missing. "
            "Beside hyperedges that have a weight, each such one weighs 1."
        )
    if gaps + weights.count(None) == len(weights):
        return None
    return [1.0 if weight is None or math.isnan(weight) else weight for weight in weights]


def aligned(weights: Any, edges: Unpacked) -> Any:
    """Labelled weights go by the ids of the hyperedges, or else by their members. Others stay as they are."""
    mapping = _labelled.is_mapping(weights)
    if not mapping and not isinstance(weights, pd.Series):
        return weights
    series = _labelled.as_series(weights) if mapping else weights
    labels, values = series.index.to_flat_index(), series.to_numpy()
    named = edges.edge_ids is not None
    ids = pd.RangeIndex(len(edges.offsets) - 1) if edges.edge_ids is None else edges.edge_ids
    if labels.equals(ids):
        return values
    if _labelled.index_role(weights) == "node":
        raise InputError(f"weights belong to hyperedges, but these are indexed by node. {_BY_POSITION}")

    found = _find(labels, ids)
    if (found < 0).any() and all(isinstance(label, tuple | frozenset) for label in labels):
        by_members = _find(label_index(list(map(frozenset, labels))), _member_sets(edges))
        if (by_members >= 0).all():
            return values[by_members]
        if (by_members >= 0).any():
            found = by_members
            named = True
    rows = not mapping and _labelled.may_be_rows(labels)
    if (found >= 0).all():
        if not (named or mapping) and len(labels) == len(ids):
            raise InputError(
                "weights has a shuffled index, and the hyperedges have no ids. Pass weights.to_numpy() to take them "
                "as they stand, or weights.sort_index() if the index gives the position of each hyperedge."
            )
        if len(labels) > len(ids) and (rows or not named):  # spare labels may be the rows of some other table
            raise InputError(
                f"weights has {len(labels):,} values, and needs one for each hyperedge: {len(ids):,}. "
                "If its labels are their ids, pass {id: weights[id] for id in ids}."
            )
        return values[found]
    if not (named or mapping) or (rows and (_labelled.is_default(labels) or ids.dtype.kind not in "iu")):
        return values
    if not labels.is_unique:
        raise InputError(f"weights names hyperedge {labels[labels.duplicated()].tolist()[0]!r} more than once")
    raise InputError(
        f"weights has no value for hyperedge {ids[found < 0].tolist()[0]!r}; its labels begin "
        f"{labels[:3].tolist()}. {_BY_POSITION}"
    )


def _find(labels: pd.Index, wanted: pd.Index) -> NDArray[np.intp]:
    return labels.get_indexer(wanted) if labels.is_unique else np.full(len(wanted), -1)


def _member_sets(edges: Unpacked) -> pd.Index:
    flat = edges.nodes[edges.members].tolist()
    return label_index([frozenset(flat[start:stop]) for start, stop in itertools.pairwise(edges.offsets.tolist())])
