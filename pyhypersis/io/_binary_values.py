"""The labels and attributes of a saved hypergraph, which may be of more types than the values of a result."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from pyhypersis._base._errors import InputTypeError, warn
from pyhypersis._graph._attributes import is_missing
from pyhypersis.io import _archive

_IN_ISO_8601: dict[str, Any] = {"datetime": datetime.datetime, "date": datetime.date, "time": datetime.time}


def take_apart(value: Any) -> tuple[str, dict[str, Any]]:
    if isinstance(value, set):
        return "set", {"items": list(value)}
    if isinstance(value, pd.Timestamp):
        return "timestamp", {"text": value.isoformat()}
    if isinstance(value, datetime.timedelta):
        return "timedelta", {"text": str(pd.Timedelta(value))}
    if isinstance(value, np.datetime64 | np.timedelta64):
        return "scalar", {"cells": np.array([value])}
    for name, kind in _IN_ISO_8601.items():
        if isinstance(value, kind):
            return name, {"text": value.isoformat()}
    return _archive.take_apart(value)


def put_together(kind: str, parts: dict[str, Any]) -> Any:
    match kind:
        case "set":
            return set(parts["items"])
        case "timestamp":
            return pd.Timestamp(parts["text"])
        case "timedelta":
            return pd.Timedelta(parts["text"])
        case "scalar":
            return parts["cells"][0]
    if kind in _IN_ISO_8601:
        return _IN_ISO_8601[kind].fromisoformat(parts["text"])
    return _archive.put_together(kind, parts)


def encode_attributes(table: pd.DataFrame, encoder: _archive.Encoder, path: str) -> list[Any]:
    """For each column: its name, its type and its cells, with None for those that are missing."""
    columns = []
    for name, column in table.items():
        plain = isinstance(column.dtype, np.dtype) and column.dtype != object
        cells = column.to_numpy() if plain else [None if is_missing(cell) else cell for cell in column.tolist()]
        try:
            columns.append(encoder.encode([name, str(column.dtype), cells]))
        except (InputTypeError, RecursionError):
            warn(f"{path}: the attribute {name!r} is left out, since it holds objects that only pickle could store.")
    return columns


def attributes_table(columns: list[Any], length: int) -> pd.DataFrame:
    """From what `encode_attributes` gave, once decoded."""
    made = {}
    for k, (_, dtype, cells) in enumerate(columns):
        _archive.require(len(cells) == length)
        made[k] = pd.Series(cells if isinstance(cells, np.ndarray) else np.fromiter(cells, object, length), dtype=dtype)
    names = pd.Index([name for name, *_ in columns], tupleize_cols=False)
    return pd.DataFrame(made, pd.RangeIndex(length), copy=False).set_axis(names, axis="columns")


def both(nodes: pd.DataFrame, edges: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """With `partial`, a `Loader` that can be pickled."""
    return nodes, edges
