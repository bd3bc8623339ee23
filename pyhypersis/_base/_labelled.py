"""Arguments that carry labels, such as a Series or a mapping: what their labels stand for."""

from collections.abc import Mapping, Set
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._base._labels import label_index

_ROLES = {
    **dict.fromkeys(("node", "nodes", "node_id", "vertex", "member"), "node"),
    **dict.fromkeys(("edge", "edges", "edge_id", "hyperedge", "hyperedge_id", "group"), "edge"),
    **dict.fromkeys(("weight", "weights"), "weight"),
    **{name: name for name in ("order", "size", "run", "time")},
}


def role(name: object) -> str | None:
    """What a column or an index of this name holds, if the name tells."""
    return _ROLES.get(str(name).strip().lower().replace(" ", "_"))


def index_role(given: object) -> str | None:
    """What a Series has a value for, if it tells."""
    return role(given.index.name) if isinstance(given, pd.Series) else None


def is_collection(value: object) -> bool:
    return np.iterable(value) and not isinstance(value, str | bytes)


def library(given: object) -> str:
    return type(given).__module__.partition(".")[0]


def is_mapping(given: object) -> bool:
    """XGI's statistics count. Views of nodes or edges, which are sets too, stand for their keys and do not."""
    return (isinstance(given, Mapping) and not isinstance(given, Set)) or (
        library(given) == "xgi" and hasattr(given, "asdict")
    )


def as_series(mapping: Any) -> "pd.Series[Any]":
    """With neither the keys nor the values altered."""
    items = mapping if isinstance(mapping, Mapping) else mapping.asdict()
    return pd.Series(np.fromiter(items.values(), object, len(items)), label_index(list(items)), dtype=object)


def is_default(index: pd.Index) -> bool:
    """Whether this is the index that pandas gives to values that have no labels."""
    return isinstance(index, pd.RangeIndex) and (index.start, index.step, index.name) == (0, 1, None)


def may_be_rows(index: pd.Index) -> bool:
    """Whether these may be no more than the numbers of some rows of a table."""
    return index.name is None and index.dtype.kind in "iu"


def is_numbering(index: pd.Index) -> bool:
    """Whether these are 0, 1, 2 and so on, in any order."""
    return index.dtype.kind in "iu" and np.array_equal(np.sort(index), np.arange(len(index)))


def refuse_table(name: str, given: object) -> None:
    """To iterate over a table gives its columns or their names, which would pass for the values."""
    if hasattr(type(given), "columns"):
        raise InputTypeError(f"{name} cannot be a whole table. Pass one of its columns, or its index.")


def distribution(name: str, given: Any, low: int) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """From a mapping of whole numbers to weights: the rising values of positive weight, and their chances.

    A value for each node or hyperedge is counted, and orders become sizes.
    """
    if library(given) == "xgi" and is_mapping(given):
        given = as_series(given).value_counts()
    elif index_role(given) == ("edge" if name == "sizes" else "node"):
        given = given.value_counts()
    elif index_role(given) == "order" and name == "sizes":
        given = given.set_axis(given.index + 1)
    if not hasattr(given, "items"):
        raise InputTypeError(f"{name} must map values to weights, as {{2: 0.7, 5: 0.3}} does, not be {given!r}")
    value = f"a value in {name}"
    pairs = [(_checks.whole(value, key, 0, 2**31 - 2), _checks.real(f"{name} at {key}", w)) for key, w in given.items()]
    pairs = sorted((_checks.whole(value, key, low), weight) for key, weight in pairs if weight > 0)
    if not pairs:
        raise InputError(f"{name} is empty: no value has a positive weight")
    weights = np.array([weight for _, weight in pairs])
    weights /= weights.max()
    return np.array([key for key, _ in pairs], np.int64), weights / weights.sum()
