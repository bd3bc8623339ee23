"""From a graph to hyperedges: the links, or in a two-mode graph the vertices of one mode."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base._errors import InputError, warn
from pyhypersis._base._labels import from_text, label_index
from pyhypersis.io import _records
from pyhypersis.io._parse import Parsed
from pyhypersis.io._records import EDGES_FIRST, LINKS, NODES_FIRST, Record
from pyhypersis.io._request import Request

_FLAGS = {"0": False, "0.0": False, "false": False, "1": True, "1.0": True, "true": True}


@dataclass(frozen=True)
class Graph:
    format: str
    nodes: dict[Hashable, Record]  # by id
    ends: Sequence[Sequence[Hashable]]  # of each link
    links: list[Record]
    directed: bool
    names: tuple[str, ...] = ()  # the attributes that may hold better labels than the ids
    node_defaults: Record = field(default_factory=dict)
    link_defaults: Record = field(default_factory=dict)


def from_graph(graph: Graph, request: Request) -> Parsed:
    path, roles = request.path, _records.roles_of(request)
    parsed = _records.collected(graph.nodes, graph.ends, graph.format)
    if len(parsed.nodes) > len(graph.nodes):
        raise InputError(f"{path}: a link names {str(parsed.nodes[len(graph.nodes)])[:40]!r}, which is no node's id")
    if roles != "nn" and (second := _second_mode(graph, parsed, roles, path)) is not None:
        sides = [np.flatnonzero(~second), np.flatnonzero(second)][:: -1 if roles == "en" else 1]
        pairs = parsed.members.reshape(-1, 2)
        if graph.directed and len(set(second[pairs[:, 0]])) > 1:
            _records.require_merge(request)
        note_absent(_weights(graph.links, graph.link_defaults, path), path)
        pairs = np.where((second[pairs[:, :1]] == (roles == "en")), pairs, pairs[:, ::-1])
        items = list(graph.nodes.items())
        (nodes, node_data), (ids, edge_data) = (_named(dict(items[k] for k in side), graph, path) for side in sides)
        members, owners = (np.searchsorted(side, ends) for side, ends in zip(sides, pairs.T, strict=True))
        parsed, defaults = _records.grouped(nodes, ids, members, owners, graph.format), graph.node_defaults
        weights = _weights(edge_data, defaults, path, ("weight",))
    else:
        if graph.directed:
            _records.require_merge(request)
        (nodes, node_data), edge_data, defaults = _named(graph.nodes, graph, path), graph.links, graph.link_defaults
        weights = _weights(edge_data, defaults, path)
    parsed = replace(parsed, nodes=nodes, weights=weights)
    return _records.with_attributes(
        parsed, dict(enumerate(node_data)), dict(enumerate(edge_data)), (graph.node_defaults, defaults)
    )


def note_absent(values: NDArray[Any] | None, path: str) -> None:
    """The model has no weights of memberships, and most can go unsaid."""
    if values is not None and (count := np.count_nonzero(values <= 0)):
        warn(f"{path}: {count:,} memberships have a value of 0 or less, and count like the others. Remove any unmeant.")


def _second_mode(graph: Graph, parsed: Parsed, roles: str, path: str) -> NDArray[np.bool_] | None:
    """Which vertices are of the second mode, if an attribute marks two and every link joins them."""
    pairs = parsed.members.reshape(-1, 2) if graph.ends and (np.diff(parsed.offsets) == 2).all() else None
    for name in ("bipartite", "type", "Type", "mode", "kind"):
        values = [str(node.get(name, graph.node_defaults.get(name))) for node in graph.nodes.values()]
        if pairs is None or len(kinds := sorted(set(values))) != 2:
            continue
        second = np.array([value == kinds[1] for value in values])
        if (second[pairs[:, 0]] == second[pairs[:, 1]]).any():
            continue
        if roles:
            return second
        first = f"those with {name} {kinds[0][:40]}"
        if name == "bipartite" or [_FLAGS.get(kind.lower()) for kind in kinds] == [False, True]:
            warn(
                f"{path}: the graph has two modes, and {first} were taken for the nodes, the others for hyperedges. "
                f"Pass {NODES_FIRST} to confirm that, {EDGES_FIRST} for the reverse, or {LINKS} for plain links."
            )
            return second
        warn(
            f"{path}: read as plain links, though each joins two kinds of vertex. Pass {LINKS} to confirm that. "
            f"For memberships, pass {NODES_FIRST} if {first} are the nodes, or else {EDGES_FIRST}."
        )
        return None
    if roles:
        raise InputError(f"{path}: columns= needs two modes, marked by 'bipartite' or 'type', that every link joins")
    if any("bipartite" in node for node in graph.nodes.values()) and pairs is not None:
        warn(f"{path}: read as plain links, since 'bipartite' does not part their ends. Pass {LINKS} to confirm that.")
    return None


def _named(nodes: dict[Hashable, Record], graph: Graph, path: str) -> tuple[pd.Index, list[Record]]:
    """Names serve as labels if each node has its own. Otherwise the ids do."""
    for name in graph.names:
        words = [str(node[name]) for node in nodes.values() if node.get(name) not in (None, "")]
        if words and len(set(words)) == len(nodes):
            return from_text(words), [{k: v for k, v in node.items() if k != name} for node in nodes.values()]
        if len(set(words)) < len(words):
            warn(f"{path}: some vertices share a {name}, so all go by their ids. The {name} is kept as an attribute.")
            break
    texts = graph.format != "nodelink" and all(isinstance(node, str) for node in nodes)
    return (from_text(list(map(str, nodes))) if texts else label_index(list(nodes))), list(nodes.values())


def _weights(
    records: list[Record], defaults: Record, path: str, names: tuple[str, ...] = ("weight", "Weight", "value")
) -> NDArray[np.float64] | None:
    for name in names:
        given = [record.get(name, defaults.get(name)) for record in records]
        if name == "value" and not all(isinstance(value, int | float | None) for value in given):
            continue  # only numbers under that name are weights
        if (weights := _records.weights_of(given, path)) is not None:
            return weights
    return None
