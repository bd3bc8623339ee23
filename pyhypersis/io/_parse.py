"""The Fortran parsers: UTF-8 bytes in, flat arrays and labels out."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pyhypersis._base._errors import InputError, warn
from pyhypersis._base._labels import extend_ids, label_index
from pyhypersis._base._native import Handle, check, core
from pyhypersis._graph._cleaning import Unpacked
from pyhypersis._graph._clock import Column, Stamps

_INTEGER, _LONG_INTEGER, _STRING = range(3)  # the kinds of label in hypersis_labels
_NODES, _EDGES, _START, _END, _DURATION, _ID = range(-1, 5)  # the sets of labels in py_read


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
    with_times: bool = False


@dataclass(frozen=True)
class Parsed(Unpacked):
    chose: dict[str, Any] = field(kw_only=True)  # the format, and what else the parser settled
    stamps: Stamps | None = None  # of each hyperedge, if they were asked for and are not among the attributes
    has_times: bool = False  # whether the file has any, asked for or not
    metadata: bytes = b""  # of HIF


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
        options.with_times,
    )
    address, sizes, format, delimiter, typed, has_times, notes = results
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
    n_edges, n_members, n_weights = sizes.tolist()
    offsets, members = core.py_read.copy_edges(dataset.address, n_edges, n_members)
    nodes = _labels(dataset, _NODES, typed)
    edge_ids = extend_ids(_labels(dataset, _EDGES, typed), n_edges) if _count(dataset, _EDGES) else None
    weights = None
    if n_weights:
        weights = np.append(core.py_read.copy_weights(dataset.address, n_weights), np.ones(n_edges - n_weights))
    for note in notes.decode("utf-8", "replace").strip().split("\n"):
        if note:
            warn(f"{path}, {note}")
    chose = {"format": format} | ({"delimiter": chr(delimiter)} if delimiter else {})
    return Parsed(
        nodes,
        offsets,
        members,
        edge_ids,
        weights,
        chose=chose,
        stamps=_stamps(dataset, n_edges, path),
        has_times=bool(has_times),
    )


def _count(dataset: Handle, which: int) -> int:
    return int(core.py_read.count_labels(dataset.address, which)[0])


def _stamps(dataset: Handle, n_rows: int, path: str) -> Stamps | None:
    def rows(which: int) -> Any:
        return core.py_read.copy_stamps(dataset.address, which, n_rows) if _count(dataset, which) else None

    def column(which: int) -> Column | None:
        count, n_bytes = core.py_read.count_labels(dataset.address, which)
        if not count:
            return None
        numbers, are_numbers = (
            core.py_read.copy_numbers(dataset.address, which, count) if n_bytes else (np.zeros(0), False)
        )
        if are_numbers and count <= 10**6 and numbers.max() < 1000:
            _doubt_thousands(_labels(dataset, which, False), path)
        return Column(numbers if are_numbers else _labels(dataset, which, False), rows(which))

    start = column(_START)
    return Stamps(start, column(_END), column(_DURATION), rows(_ID)) if start else None


def _doubt_thousands(times: pd.Index, path: str) -> None:
    """No writer of decimals puts 20 beside 1.020."""
    texts = times.astype(str)
    marked = texts[~texts.str.isdigit()]
    if (
        len(marked) < len(texts)
        and marked.str.fullmatch(r"[1-9]\d{0,2}\.\d{3}").all()
        and marked.str.endswith("0").any()
    ):
        warn(f"{path}: times such as {marked[0]} were read as decimals. If the point marks thousands, remove it.")


def _labels(dataset: Handle, which: int, typed: bool) -> pd.Index:
    sizes = core.py_read.count_labels(dataset.address, which)
    kinds, values, pool, n_used = core.py_read.copy_labels(dataset.address, which, *sizes)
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
