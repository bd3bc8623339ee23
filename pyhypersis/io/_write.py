"""`write`: a hypergraph to a file, whole or not at all."""

import json
import os
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from pyhypersis._base import _checks
from pyhypersis._base._atomic import COMPRESSORS, compressed, write_files
from pyhypersis._base._errors import InputError
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._graph._libraries import is_temporal
from pyhypersis._graph._temporal import TemporalHypergraph
from pyhypersis.io import _binary
from pyhypersis.io._coerce import as_hypergraph
from pyhypersis.io._read import file_name
from pyhypersis.io._temporal import as_hif
from pyhypersis.io._write_attributes import json_members
from pyhypersis.io._write_table import table_text

FORMATS = ("edgelist", "bipartite", "hif", "binary")
_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_EDGE_LISTS = (".txt", ".csv", ".tsv", ".edges", ".edgelist", ".dat")


def write(graph: Any, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write a hypergraph to a file.

    HIF and the binary form of `save` hold everything. Where a list cannot hold something, a warning says what is lost.
    A label that would be read back as another node is an error. An old file is replaced only once the new one is
    complete.

    Parameters
    ----------
    graph : Hypergraph, TemporalHypergraph or list of hyperedges
        The hypergraph, or anything that `Hypergraph` takes. A temporal one needs HIF or the binary form.
    path : str or Path
        The name of the file. One that ends in ``.gz``, ``.bz2`` or ``.xz`` is compressed. Lists have commas in
        ``.csv``, tabs in ``.tsv``, and otherwise spaces.
    format : {"hif", "binary", "edgelist", "bipartite"}, optional
        By default the name tells. ``.json`` and ``.hif`` mean HIF, and ``.zip`` means the binary form. ``.txt``,
        ``.csv`` and the like mean an edge list, or a bipartite list if the name holds that word.

    See Also
    --------
    read : Read the file back.

    Examples
    --------
    >>> from pathlib import Path
    >>> hs.write([[1, 2], [2, 3, 4]], "groups.txt")
    >>> print(Path("groups.txt").read_text(), end="")
    1 2
    2 3 4
    """
    name = file_name(path)
    format, delimiter = format_for(name, format)
    if not isinstance(graph, TemporalHypergraph):
        graph = TemporalHypergraph(graph) if is_temporal(graph) else as_hypergraph(graph)
    if format == "binary":
        write_files([(os.path.expanduser(name), _binary.writer(graph, name))])
        return
    if isinstance(graph, TemporalHypergraph):
        if format != "hif":
            raise InputError(
                f"{name}: only HIF and the binary form can hold the times of a temporal hypergraph. "
                "End the name in .hif.json or .zip."
            )
        chunks = _hif(*as_hif(graph), name)
    elif format == "hif":
        chunks = _hif(graph, graph.edge_attributes, {}, name)
    else:
        chunks = iter([table_text(graph, name, format, delimiter)])

    def content(file: BinaryIO) -> None:
        with compressed(file, name) as target:
            target.writelines(chunks)

    write_files([(os.path.expanduser(name), content)])


def format_for(path: str, format: str | None) -> tuple[str, str]:
    """The format to write, and the delimiter of a list."""
    stem, suffix = os.path.splitext(os.path.basename(path).lower())
    if packed := suffix[1:] in COMPRESSORS:
        stem, suffix = os.path.splitext(stem)
    if format == "binary" or (format is None and suffix == ".zip"):
        if packed:
            raise InputError(f"{path}: the binary form is not compressed. End the name in .zip.")
        format = "binary"
    elif format is None and suffix in (".json", ".hif") and not stem.endswith(".xgi"):
        format = "hif"
    elif format is None and (suffix in _EDGE_LISTS or suffix == ".bipartite"):
        format = "bipartite" if "bipartite" in stem + suffix else "edgelist"
    elif format is None:
        raise InputError(
            f"{path}: the name does not tell a format that can be written ({', '.join(FORMATS)}). "
            "End it in .hif.json, .txt, .csv or .zip, or name the format."
        )
    return _checks.choice("the format to write", format, FORMATS), _DELIMITERS.get(suffix, " ")


def _hif(graph: Hypergraph, edge_attributes: pd.DataFrame, metadata: dict[str, Any], path: str) -> Iterator[bytes]:
    nodes, edges = _json_ids(graph.nodes, path), _json_ids(graph.edge_ids, path)
    yield (
        b'{\n"network-type": "undirected",\n"metadata": %s,\n"nodes": [\n'
        % json.dumps({"hif-schema": "0.1.0"} | metadata).encode()
    )
    yield _records("node", nodes, graph.node_attributes, None, path)
    yield b'\n],\n"edges": [\n'
    arrays = graph._arrays
    yield _records("edge", edges, edge_attributes, arrays.weights, path)
    yield b'\n],\n"incidences": [\n'
    owners, step = arrays.owners(), 2**16
    for first in range(0, len(owners), step):
        pairs = zip(edges[owners[first : first + step]], nodes[arrays.members[first : first + step]], strict=True)
        records = ",\n".join([f'{{"edge": {edge}, "node": {node}}}' for edge, node in pairs])
        yield (",\n" * (first > 0) + records).encode()
    yield b"\n]\n}\n"


def _records(key: str, ids: np.ndarray, attributes: pd.DataFrame, weights: np.ndarray | None, path: str) -> bytes:
    if weights is not None:  # HyperNetX reads the field, and XGI the attribute
        attributes = attributes.assign(weight=weights)
        ids = ids + np.array([f', "weight": {weight}' for weight in weights.tolist()], object)
    if len(attributes.columns):
        ids = ids + np.array([each and f', "attrs": {{{each}}}' for each in json_members(attributes, path)], object)
    return ",\n".join([f'{{"{key}": {each}}}' for each in ids]).encode()


def _json_ids(labels: pd.Index, path: str) -> np.ndarray:
    def text(label: Any) -> str:
        if isinstance(label, int | np.integer) and not isinstance(label, bool) and abs(int(label)) < 10**200:
            return str(label)
        if isinstance(label, str) and label.encode(errors="replace").decode() == label:
            return json.dumps(label, ensure_ascii=False)
        raise InputError(f"{path}: HIF ids are integers and strings, so it cannot hold the label {label!r}")

    return np.array(list(map(str if labels.dtype == np.int64 else text, labels.tolist())), dtype=object)
