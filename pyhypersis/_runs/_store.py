"""Results in files, without pickle.

It is a zip archive. ``result.json`` holds ``format``, ``version`` and the ``content``, in which anything that
JSON lacks is an object with a ``type``. Each array is a ``.npy`` member. Format 2 adds the compartments of a
simulation, which `SimulationResult` works out for one of format 1.
"""

import dataclasses
import json
import math
import os
import zipfile
import zlib
from typing import Any, BinaryIO, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base._atomic import AnyPath, Writer, write_files
from pyhypersis._base._errors import HypersisError, InputError, InputTypeError, file_error
from pyhypersis._graph._hypergraph import Hypergraph

FORMAT, VERSION = "pyhypersis-result", 2
_INDEX = "result.json"
_COLLECTIONS: dict[str, type[Any]] = {"tuple": tuple, "frozenset": frozenset}
_DAMAGE = (zipfile.BadZipFile, zlib.error, ValueError, LookupError, TypeError, EOFError, RuntimeError, AttributeError)


class Stored:
    """A dataclass that is stored by its name and those of its fields, so none may change. New fields need defaults."""

    _kinds: ClassVar[dict[str, type[Any]]] = {}

    def __init_subclass__(cls) -> None:
        if cls.__module__.startswith("pyhypersis."):
            Stored._kinds[cls.__name__] = cls


class Saved(Stored):
    def save(self, path: AnyPath) -> None:
        """Write the whole result, for `load`."""
        save(self, path)


def save(result: Any, path: AnyPath) -> None:
    """Write a result, such as that of `simulate`, or the table of a `sweep`, with all that made it.

    Examples
    --------
    >>> import tempfile, pyhypersis as hs
    >>> table = hs.sweep([[1, 2]], hs.SIS, [1, 2], t_relax=0, t_average=1, seed=5)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(table, folder + "/sweep.zip")
    ...     load(folder + "/sweep.zip").attrs["seed"]
    5
    """
    if not isinstance(result, Saved | pd.DataFrame):
        raise InputTypeError(f"save takes a result or a table and then a path, not {type(result).__name__} first")
    write_files([(_path(path), writer(result))])


def writer(result: Any) -> Writer:
    encoder = _Encoder()
    text = json.dumps({"format": FORMAT, "version": VERSION, "content": encoder.encode(result)}, allow_nan=False)

    def write(file: BinaryIO) -> None:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(_INDEX, text)
            for name, array in encoder.arrays.items():
                with archive.open(name, "w", force_zip64=True) as member:
                    np.save(member, array, allow_pickle=False)

    return write


def load(path: AnyPath) -> Any:
    """Read what `save` wrote, in this release or an earlier one. Nothing in the file is ever run."""
    try:
        with zipfile.ZipFile(_path(path)) as archive:
            index = json.loads(archive.read(_INDEX))
            if index["format"] == FORMAT and index["version"] > VERSION:
                raise InputError(f"{path}: this result is in format {index['version']}, which needs a newer pyhypersis")
            if index["format"] == FORMAT:
                return _decode(index["content"], archive)
    except HypersisError:
        raise
    except OSError as error:
        raise file_error(path, error) from None
    except (*_DAMAGE, MemoryError):
        pass
    raise InputError(f"{path}: this is damaged, or is not a result that pyhypersis saved. For a hypergraph, use read.")


def _path(path: Any) -> AnyPath:
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"path must be the name of a file, not {type(path).__name__}")
    return path


class _Encoder:
    def __init__(self) -> None:
        self.arrays: dict[str, NDArray[Any]] = {}

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.number | np.bool_):
            value = value.item()
        if value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
            return value
        if isinstance(value, list):
            return list(map(self.encode, value))
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            self.arrays[name := f"{len(self.arrays)}.npy"] = value
            return {"type": "array", "name": name}
        kind, parts = _take_apart(value)
        return {"type": kind, **{name: self.encode(part) for name, part in parts.items()}}


def _take_apart(value: Any) -> tuple[str, dict[str, Any]]:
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


def _decode(node: Any, archive: zipfile.ZipFile) -> Any:
    if isinstance(node, list):
        return [_decode(item, archive) for item in node]
    if not isinstance(node, dict):
        return node
    parts = {name: _decode(part, archive) for name, part in node.items()}
    match kind := parts.pop("type"):
        case "array":
            with archive.open(parts["name"]) as member:
                return np.lib.format.read_array(member, allow_pickle=False)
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
