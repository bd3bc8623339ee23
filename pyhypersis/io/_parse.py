"""The Fortran parsers: UTF-8 bytes in, flat arrays and labels out."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pyhypersis._base._errors import InputError, warn
from pyhypersis._base._labels import extend_ids, label_index
from pyhypersis._base._native import Handle, check, core
from pyhypersis._graph._cleaning import Unpacked

_INTEGER, _LONG_INTEGER, _STRING = range(3)  # the kinds of label in hypersis_labels


@dataclass(frozen=True)
class Options:
    """As `read_options_t` in hypersis_read_options. The defaults leave everything to detection."""

    format: str = ""
    delimiter: str = "\0"
    comment: str | None = None
    columns: str = ""
    header: int = -1
    skip_lines: int = 0
    merge_directed: bool = False
    skip_labels: tuple[str, ...] | None = None
    padding: str = ""


@dataclass(frozen=True)
class Parsed(Unpacked):
    chose: dict[str, Any] = field(kw_only=True)  # the format, and what else the parser settled


class LookalikeError(InputError):
    """The content seems to be in a `format` that has no Fortran parser."""

    format = ""


def parse(text: bytes, path: str, options: Options) -> Parsed:
    """Parse a text, and issue the parser's warnings. `path` is for messages."""
    comment, labels = (options.comment or "").encode(), "\n".join(options.skip_labels or ()).encode()
    *results, code, message = core.py_read.new_dataset(
        np.frombuffer(text, np.uint8).ctypes.data,
        len(text),
        options.format,
        ord(options.delimiter),
        comment,
        -1 if options.comment is None else len(comment),
        options.columns,
        options.header,
        options.skip_lines,
        options.merge_directed,
        labels,
        -1 if options.skip_labels is None else len(labels),
        options.padding.encode(),
    )
    address, sizes, format, delimiter, typed, notes = results
    format = format.decode().strip()
    try:
        check(code, message, where=f"{path}, ")
    except InputError as error:
        if format in ("", "edgelist", "bipartite", "incidence", "hif", "xgi"):
            raise
        lookalike = LookalikeError(*error.args)
        lookalike.format = format
        raise lookalike from None
    dataset = Handle(address, core.py_read.free_dataset)
    n_edges, n_members, n_nodes, node_bytes, n_ids, id_bytes, n_weights = sizes.tolist()
    offsets, members = core.py_read.copy_edges(dataset.address, n_edges, n_members)
    nodes = _labels(dataset, False, n_nodes, node_bytes, typed)
    edge_ids = _labels(dataset, True, n_ids, id_bytes, typed) if n_ids else None
    if edge_ids is not None and format != "contacts":
        edge_ids = extend_ids(edge_ids, n_edges)
    weights = None
    if n_weights:
        weights = np.append(core.py_read.copy_weights(dataset.address, n_weights), np.ones(n_edges - n_weights))
    for note in notes.decode("utf-8", "replace").strip().split("\n"):
        if note:
            warn(f"{path}, {note}")
    chose = {"format": format} | ({"delimiter": chr(delimiter)} if delimiter else {})
    return Parsed(nodes, offsets, members, edge_ids, weights, chose=chose)


def _labels(dataset: Handle, of_edges: bool, count: int, n_bytes: int, typed: bool) -> pd.Index:
    kinds, values, pool, n_used = core.py_read.copy_labels(dataset.address, of_edges, count, n_bytes)
    if not n_used:
        return pd.Index(np.asarray(values, np.int64), copy=False)
    texts = pool[: n_used - 1].tobytes().decode("utf-8", "surrogateescape").split("\udcff")
    if (kinds == _STRING).all():
        return label_index(texts)
    labels = values.astype(object)
    labels[kinds != _INTEGER] = np.array(texts, dtype=object)
    if not typed and (kinds == _STRING).any():
        return label_index(list(map(str, labels)))
    long = kinds == _LONG_INTEGER
    labels[long] = np.array(list(map(int, labels[long])), dtype=object)
    return label_index(labels.tolist())
