"""The binary form of a hypergraph, which needs no parsing and no cleaning.

It is a zip archive with no compression, as in `_archive`. Its first member, ``hypergraph.json``, holds ``format``,
``version`` and the ``content``:

nodes, edge_ids, source, cleaning, former_order   as in `Hypergraph`
attributes                                        null, or the columns of the nodes and those of the hyperedges
offsets, members, weights                         as in `Arrays`; or else
class_sizes, counts                               as in `Grouped`, whose rows are the member ``rows.npy``
contacts                                          null, or ``starts``, ``ends``, ``edges``, ``period`` and ``duration``
"""

import errno
import json
import os
import re
import zipfile
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import IO, Any, BinaryIO, Self, cast

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._base._atomic import AnyPath, Writer
from pyhypersis._base._errors import InputError, TooLargeError, file_error
from pyhypersis._base._progress import Progress
from pyhypersis._base._threads import interruptible
from pyhypersis._base._watch import BLOCK
from pyhypersis._graph import _weights
from pyhypersis._graph._arrays import Arrays, Timeline
from pyhypersis._graph._attributes import Attributes
from pyhypersis._graph._cleaning import FINDINGS
from pyhypersis._graph._grouped import Grouped
from pyhypersis._graph._hypergraph import MOST, Hypergraph
from pyhypersis._graph._temporal import TemporalHypergraph
from pyhypersis.io import _binary_values
from pyhypersis.io._archive import DAMAGE, Encoder, decode, require
from pyhypersis.io._bytes import SAVED_HYPERGRAPH

FORMAT, VERSION = "pyhypersis-hypergraph", 1
_INDEX, _ROWS = "hypergraph.json", "rows.npy"


def is_saved(path: AnyPath) -> bool:
    """A pipe is not looked into, since that would use up its first bytes."""
    if not os.path.isfile(path):
        return False
    try:
        with open(path, "rb") as file:
            return re.match(SAVED_HYPERGRAPH, file.read(64)) is not None
    except OSError:  # which whoever reads it will meet, and tell
        return False


def writer(given: Hypergraph | TemporalHypergraph, path: str) -> Writer:
    graph = given if isinstance(given, Hypergraph) else given._graph
    encoder, arrays = Encoder(_binary_values.take_apart), graph._arrays
    parts = {"nodes": graph.nodes, "edge_ids": graph.edge_ids, "source": graph._source, "cleaning": graph._cleaning}
    parts |= {"former_order": graph._former_order, "contacts": None}
    if isinstance(arrays, Grouped):
        parts |= {"class_sizes": arrays.class_sizes, "counts": arrays.counts}
    else:
        parts |= {"offsets": arrays.offsets, "members": arrays.members, "weights": arrays.weights}
    if isinstance(given, TemporalHypergraph):
        parts["contacts"] = {**vars(given._timeline), "duration": given.duration}
    content = {name: encoder.encode(part) for name, part in parts.items()}
    content["attributes"] = graph._attributes and [
        _binary_values.encode_attributes(table, encoder, path) for table in graph._attributes()
    ]
    text = json.dumps({"format": FORMAT, "version": VERSION, "content": content}, allow_nan=False)
    members = encoder.arrays | ({_ROWS: arrays.rows} if isinstance(arrays, Grouped) else {})

    def write(file: BinaryIO) -> None:
        n_bytes = sum(array.nbytes for array in members.values())
        with zipfile.ZipFile(file, "w") as archive, closing(Progress(None, 1 + n_bytes, 0, "saving")) as progress:
            archive.writestr(zipfile.ZipInfo(_INDEX), text)  # with no date, so that equal hypergraphs stay equal
            followed = _Followed(progress)
            for name, array in members.items():
                with followed.through(archive.open(name, "w", force_zip64=True)) as member:
                    np.lib.format.write_array(member, array, allow_pickle=False)

    return write


def load(path: AnyPath) -> Hypergraph | TemporalHypergraph:
    try:
        n_bytes = os.path.getsize(path)
        with zipfile.ZipFile(path) as archive, closing(Progress(None, n_bytes, 0, "loading")) as progress:
            require(all(member.compress_type == zipfile.ZIP_STORED for member in archive.infolist()))
            _checks.fits_in_memory(n_bytes, f"Loading {path}", "Use a machine with more.")
            index = json.loads(archive.read(_INDEX))
            require(index["format"] == FORMAT and index["version"] >= 1)
            if index["version"] <= VERSION:
                return _hypergraph(index["content"], archive, _Followed(progress))
    except TooLargeError:
        raise
    except (*DAMAGE, OSError, OverflowError, MemoryError) as error:
        if isinstance(error, OSError) and error.errno != errno.EINVAL:  # which is a seek to a place that cannot be
            raise file_error(path, error) from None
        raise InputError(f"{path}: this saved hypergraph is cut short or damaged. Copy or save it again.") from None
    raise InputError(f"{path}: this hypergraph is in format {index['version']}, which needs a newer pyhypersis")


def _hypergraph(content: Any, archive: zipfile.ZipFile, followed: "_Followed") -> Hypergraph | TemporalHypergraph:
    """Checksums find damage. The checks here keep a file from any other source from leading the core astray."""

    def open_member(name: str) -> IO[bytes]:
        return followed.through(archive.open(name))

    parts = {name: decode(part, open_member, _binary_values.put_together) for name, part in content.items()}
    n_nodes, n_edges = len(parts["nodes"]), len(parts["edge_ids"])
    require(max(n_nodes, n_edges) <= MOST)
    arrays: Arrays
    if "counts" in parts:
        sizes, counts = _vector(parts["class_sizes"], np.int64), _vector(parts["counts"], np.int64)
        require(_within(sizes, 2, n_nodes) and _within(counts, 1, n_edges) and not parts["contacts"])
        require(4 * (sizes @ counts.astype(float)) <= os.path.getsize(archive.filename or ""))
        arrays = Grouped(n_nodes, sizes, counts)
        with open_member(_ROWS) as member:
            _read_into(arrays.rows, member)
        require(interruptible(arrays.is_sound))
    else:
        arrays = _arrays(n_nodes, parts)
    require(arrays.n_edges == n_edges)

    graph = Hypergraph._from_clean(arrays, parts["source"], parts["nodes"], parts["edge_ids"])
    graph._cleaning, graph._former_order = {name: parts["cleaning"][name] for name in FINDINGS}, parts["former_order"]
    if parts["attributes"]:
        tables = map(_binary_values.attributes_table, parts["attributes"], (n_nodes, n_edges))
        graph._attributes = Attributes.of(partial(_binary_values.both, *tables), n_nodes, n_edges)
    if not parts["contacts"]:
        return graph
    contacts = TemporalHypergraph.__new__(TemporalHypergraph)
    graph._arrays = replace(arrays, timeline=_timeline(parts["contacts"], n_edges))
    contacts._graph, contacts._duration = graph, float(parts["contacts"]["duration"])
    return contacts


def _arrays(n_nodes: int, parts: dict[str, Any]) -> Arrays:
    offsets, members = _vector(parts["offsets"], np.int64), _vector(parts["members"], np.int32)
    require(offsets[0] == 0 and offsets[-1] == len(members) and _within(members, 0, n_nodes - 1))
    require(all(_within(np.diff(offsets[k : k + BLOCK + 1]), 2, n_nodes) for k in range(0, len(offsets), BLOCK)))
    weights = None if parts["weights"] is None else _weights.checked(parts["weights"], len(offsets) - 1)
    return Arrays(n_nodes, offsets, members, weights)


def _timeline(parts: dict[str, Any], n_edges: int) -> Timeline:
    starts, ends = _vector(parts["starts"], np.float64), _vector(parts["ends"], np.float64)
    edges, period = _vector(parts["edges"], np.int32), parts["period"]
    require(len(starts) == len(ends) == len(edges) and _within(edges, 0, n_edges - 1))
    require(np.isfinite(starts).all() and (np.diff(starts, prepend=0) >= 0).all() and (ends >= starts).all())
    require(period is None or _within(ends, 0, _checks.positive("period", period)))
    return Timeline(starts, ends, edges, period)


def _vector(array: NDArray[Any], dtype: type[np.generic]) -> NDArray[Any]:
    """In this machine's order of bytes."""
    require(array.ndim == 1)
    return array.astype(dtype, casting="equiv", copy=False)


def _within(values: NDArray[Any], low: float, high: float) -> bool:
    return not len(values) or bool(low <= values.min() and values.max() <= high)


def _read_into(rows: NDArray[np.int32], member: IO[bytes]) -> None:
    require(np.lib.format.read_magic(member) == (1, 0))
    shape, _, dtype = np.lib.format.read_array_header_1_0(member)
    require(shape == rows.shape and np.can_cast(dtype, np.int32, "equiv"))
    for first in range(0, len(rows), BLOCK):
        part = rows[first : first + BLOCK]
        part[:] = np.frombuffer(member.read(part.nbytes), dtype, len(part))
    require(not member.read(1))


class _Followed:
    """Stands in for one member of the archive after another, and shows how many bytes have passed."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._n_bytes = progress, 0

    def through(self, member: IO[bytes]) -> IO[bytes]:
        self._member = member
        return cast(IO[bytes], self)

    def read(self, size: int) -> bytes:
        self._count(len(data := self._member.read(size)))
        return data

    def write(self, data: bytes) -> None:
        self._count(self._member.write(data))

    def _count(self, n_bytes: int) -> None:
        self._n_bytes += n_bytes
        self._progress.show(self._n_bytes)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._member.close()
