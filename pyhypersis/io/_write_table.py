"""Edge lists and bipartite lists as text. Each is parsed again before it is written, to learn what it loses."""

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from pyhypersis._base._csv import as_text
from pyhypersis._base._errors import HypersisError, HypersisWarning, InputError, warn
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis.io._parse import Options, Parsed, parse

_BARE = re.compile(r"\w[\w.:/@+-]*|-\d+")
_ADVICE = "HIF holds it: end the name in .hif.json."


def table_text(graph: Hypergraph, path: str, format: str, delimiter: str) -> bytes:
    if graph.n_nodes == 0:
        raise InputError(f"{path}: a list cannot hold a hypergraph with no nodes. {_ADVICE}")
    nodes = _cells(graph.nodes, path, delimiter)
    isolated = np.flatnonzero(graph._arrays.degrees() == 0)
    if format == "edgelist":
        pieces = np.full(2 * graph._arrays.n_incidences, delimiter, dtype=object)
        pieces[::2] = nodes[graph._arrays.members]
        pieces[2 * graph._arrays.offsets[1:] - 1] = "\n"
        text = "".join(pieces.tolist()) + "".join(nodes[isolated] + "\n")
    else:
        ends = delimiter + _cells(graph.edge_ids, path, delimiter) + "\n"
        rows = np.column_stack([nodes[graph._arrays.members], ends[graph._arrays.owners()]])
        text = f"node{delimiter}edge\n" + "".join(rows.ravel().tolist()) + "".join(nodes[isolated] + f'{delimiter}""\n')
    content = text.encode(errors="replace")

    lost = []
    if len(isolated):
        how = "a line with one label" if format == "edgelist" else "a row with no hyperedge"
        lost.append(f"each of {len(isolated):,} isolated nodes is {how}, which other programs may misread")
    if graph._arrays.weights is not None:
        lost.append("the weights are left out")
    if graph._attributes and graph._attributes.go_beyond_weights():
        lost.append("the attributes are left out")
    if format == "edgelist" and graph.edge_ids.dtype != np.int64:
        lost.append("the ids of the hyperedges are left out")
    lost += _read_back(content, graph, np.append(graph._arrays.members, isolated), path, format, delimiter)
    if lost:
        warn(f"{path}: {'; '.join(lost)}. HIF holds everything.")
    return content


def _cells(labels: pd.Index, path: str, delimiter: str) -> np.ndarray:
    def cell(label: Any) -> str:
        text = str(label)
        if _BARE.fullmatch(text) and not (isinstance(label, str) and as_text(text) != text):
            return text
        if not text.strip() or re.search(r"[\x00-\x08\n-\x1f]", text):
            raise InputError(f"{path}: a list cannot hold the label {label!r}. {_ADVICE}")
        if as_text(text) == text:
            return '"' + text.replace('"', '""') + '"'
        # Within single quotes a spreadsheet takes it for text, but would split it at a delimiter.
        if re.search(r"[,;\t]", text):
            raise InputError(f"{path}: a spreadsheet would run the label {label!r} as a formula. {_ADVICE}")
        return "'" + text.replace("'", "''") + "'"

    return np.array(list(map(str if labels.dtype == np.int64 else cell, labels.tolist())), dtype=object)


def _read_back(
    content: bytes, graph: Hypergraph, order: np.ndarray, path: str, format: str, delimiter: str
) -> list[str]:
    """What a reader would get wrong. `order` lists the nodes as they were written."""
    listed = format == "edgelist"
    used = pd.unique(order)
    n_edges = graph.n_edges + listed * (len(order) - graph._arrays.n_incidences)

    def attempt(options: Options) -> Parsed | None:
        try:
            with warnings.catch_warnings(action="ignore", category=HypersisWarning):
                parsed = parse(content, path, options)
        except HypersisError:
            return None
        shape = (parsed.chose["format"], len(parsed.nodes), len(parsed.offsets) - 1)
        return parsed if shape == (format, len(used), n_edges) else None

    notes = []
    if not (parsed := attempt(Options())):
        parsed = attempt(Options(format, delimiter, header=int(not listed)))
        told = f'format="{format}", delimiter={delimiter!r}' + ", header=False" * listed
        notes.append(f"the content looks like something else, so read it with {told}")
    if not parsed:
        raise InputError(f'{path}: a list would confuse some labels, such as 1 and "1". {_ADVICE}')
    pairs = [(graph.nodes[used], parsed.nodes)]
    if parsed.edge_ids is not None:
        pairs.append((graph.edge_ids, parsed.edge_ids))
    for written, read in pairs:
        if not written.equals(read):
            old, new = next((a, b) for a, b in zip(written.tolist(), read.tolist(), strict=True) if a != b)
            notes.append(f"labels change when read, such as {old!r} to {new!r}")
    return notes
