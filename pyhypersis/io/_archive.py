"""Values in a zip archive, without pickle: JSON, in which anything that JSON lacks is an object with a ``type``, and a
``.npy`` member for each array."""

import dataclasses
import math
import struct
import tokenize
import zipfile
import zlib
from collections.abc import Callable
from typing import IO, Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base._errors import InputTypeError
from pyhypersis._graph._hypergraph import Hypergraph

_UNREADABLE = (zipfile.BadZipFile, zlib.error, struct.error, tokenize.TokenError, SyntaxError)
DAMAGE = (*_UNREADABLE, ValueError, LookupError, TypeError, EOFError, RuntimeError, AttributeError)
_COLLECTIONS: dict[str, type[Any]] = {"tuple": tuple, "frozenset": frozenset}
_PLAIN = {str, int, bool, type(None)}

TakeApart = Callable[[Any], tuple[str, dict[str, Any]]]  # gives the name of a value's type, and its parts
PutTogether = Callable[[str, dict[str, Any]], Any]


class Stored:
    """A dataclass that is stored by its name and those of its fields, so none may change. New fields need defaults."""

    _kinds: ClassVar[dict[str, type[Any]]] = {}

    def __init_subclass__(cls) -> None:
        if cls.__module__.startswith("pyhypersis."):
            Stored._kinds[cls.__name__] = cls


class Encoder:
    """Makes values fit for JSON, and keeps the arrays that they name."""

    def __init__(self, take_apart: TakeApart) -> None:
        self.arrays: dict[str, NDArray[Any]] = {}
        self._take_apart = take_apart

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.number | np.bool_) and not isinstance(value, np.timedelta64):
            value = value.item()
        if value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
            return value
        if isinstance(value, list):
            return value if set(map(type, value)) <= _PLAIN else list(map(self.encode, value))
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            self.arrays[name := f"{len(self.arrays)}.npy"] = value
            return {"type": "array", "name": name}
        kind, parts = self._take_apart(value)
        return {"type": kind, **{name: self.encode(part) for name, part in parts.items()}}


def decode(node: Any, open_member: Callable[[str], IO[bytes]], put_together: PutTogether) -> Any:
    if isinstance(node, list):
        return node if set(map(type, node)) <= _PLAIN else [decode(item, open_member, put_together) for item in node]
    if not isinstance(node, dict):
        return node
    parts = {name: decode(part, open_member, put_together) for name, part in node.items()}
    if (kind := parts.pop("type")) != "array":
        return put_together(kind, parts)
    with open_member(parts["name"]) as member:
        array = np.lib.format.read_array(member, allow_pickle=False)
        require(not member.read(1))  # the checksum is tested only at the end
        return array


def require(condition: Any) -> None:
    if not condition:
        raise ValueError("the archive is damaged")


def take_apart(value: Any) -> tuple[str, dict[str, Any]]:
    if isinstance(value, float):
        return "float", {"text": repr(value)}
    if isinstance(value, bytes):
        return "bytes", {"text": value.hex()}
    if isinstance(value, tuple | frozenset):
        return "tuple" if isinstance(value, tuple) else "frozenset", {"items": list(value)}
    if isinstance(value, dict):
        return "dict", {"keys": list(value), "values": list(value.values())}
    if isinstance(value, pd.RangeIndex):
        return "range", {"start": value.start, "stop": value.stop, "step": value.step, "name": value.name}
    if isinstance(value, pd.Index) and not isinstance(value, pd.MultiIndex):
        return "index", {"cells": _cells(value), "name": value.name}
    if isinstance(value, pd.Series):
        return "series", {"cells": _cells(value), "index": value.index, "name": value.name}
    if isinstance(value, pd.DataFrame):
        floats = all(dtype == np.float64 for dtype in set(value.dtypes))
        cells = value.to_numpy(np.float64) if floats else [_cells(column) for _, column in value.items()]
        return "table", {"cells": cells, "index": value.index, "columns": value.columns, "attrs": value.attrs}
    if isinstance(value, Hypergraph):
        arrays = {"offsets": value._arrays.offsets, "members": value._arrays.members, "weights": value._arrays.weights}
        return "hypergraph", {"nodes": value.nodes, "edge_ids": value.edge_ids, **arrays}
    if type(value) in Stored._kinds.values():
        return type(value).__name__, {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    raise InputTypeError(
        f"cannot save {value!r:.60}, of type {type(value).__name__}. "
        "Labels and values must be numbers, text, bytes, or tuples or frozensets of these."
    )


def _cells(column: Any) -> Any:
    return column.to_numpy() if isinstance(column.dtype, np.dtype) and column.dtype != object else column.tolist()


def _column(cells: Any) -> Any:
    """Text gets the type that pandas now gives it."""
    if isinstance(cells, np.ndarray) or (cells and all(isinstance(cell, str) for cell in cells)):
        return cells
    return np.fromiter(cells, object, len(cells))


def _series(cells: Any) -> "pd.Series[Any]":
    """Text with gaps stays as it was, where pandas would turn None into NaN."""
    column = _column(cells)
    return pd.Series(column, dtype=getattr(column, "dtype", None))


def put_together(kind: str, parts: dict[str, Any]) -> Any:
    match kind:
        case "float":
            return float(parts["text"])
        case "bytes":
            return bytes.fromhex(parts["text"])
        case "tuple" | "frozenset":
            return _COLLECTIONS[kind](parts["items"])
        case "dict":
            return dict(zip(parts["keys"], parts["values"], strict=True))
        case "range":
            return pd.RangeIndex(**parts)
        case "index":
            return pd.Index(_column(parts["cells"]), name=parts["name"], tupleize_cols=False)
        case "series":
            return _series(parts["cells"]).set_axis(parts["index"]).rename(parts["name"])
        case "table":
            cells = parts["cells"]
            table = pd.DataFrame(cells if isinstance(cells, np.ndarray) else dict(enumerate(map(_series, cells))))
            table.index, table.columns, table.attrs = parts["index"], parts["columns"], parts["attrs"]
            return table
        case "hypergraph":
            offsets, members = parts["offsets"], parts["members"]
            laid_out = offsets[0] == 0 and offsets[-1] == len(members) and (np.diff(offsets) >= 0).all()
            if not laid_out or ((members < 0) | (members >= len(parts["nodes"]))).any():
                raise ValueError("the arrays are no hypergraph")
            return Hypergraph._from_arrays(**parts, quiet=True)
    return Stored._kinds[kind](**parts)
