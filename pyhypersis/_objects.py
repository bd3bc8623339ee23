"""Hyperedges from objects in memory: lists, mappings, tables, matrices, and the classes of other libraries.

No library is imported to recognise its objects: whoever has one has imported it already.
"""

from __future__ import annotations

import importlib
import sys
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis import _checks
from pyhypersis._errors import InputError, InputTypeError, MissingLibraryError
from pyhypersis._labels import label_index

if TYPE_CHECKING:
    from pyhypersis._hypergraph import Hypergraph

_NODE_COLUMNS = ("node", "nodes", "node_id", "vertex", "member")
_EDGE_COLUMNS = ("edge", "edges", "edge_id", "hyperedge", "hyperedge_id", "group")


@dataclass(frozen=True)
class Unpacked:
    """Hyperedges not yet cleaned."""

    nodes: pd.Index
    offsets: NDArray[np.integer]
    members: NDArray[np.integer]
    edge_ids: pd.Index | None = None
    weights: Any = None


def unpack(given: Any, nodes: Any, merge: bool, bipartite: bool) -> Unpacked:
    """`nodes` come first, and `merge` lets a directed object pass."""
    if nodes is not None and not _is_collection(nodes):
        raise InputTypeError(f"nodes must be a collection of labels, not {nodes!r}")
    first = [] if nodes is None else list(nodes)
    if _is(given, "networkx", "Graph"):
        _require_undirected(given.is_directed(), merge)
        return _from_memberships_graph(given, first) if bipartite else _from_networkx(given, first)
    if bipartite:
        raise InputError("bipartite=True is for NetworkX graphs")
    if _is(given, "xgi", "Hypergraph") or _is(given, "xgi", "DiHypergraph"):
        _require_undirected(_is(given, "xgi", "DiHypergraph"), merge)
        edges = given.edges.members(dtype=dict)
        weights = [given.edges[edge].get("weight") for edge in edges]
        return _from_collections(_in_order(edges, given.nodes), [*first, *given.nodes], weights)
    if _is(given, "hypernetx", "Hypergraph"):
        edges = given.incidence_dict
        weights = given.edges.to_dataframe["weight"].to_dict()
        return _from_collections(edges, [*first, *given.nodes], [weights.get(edge) for edge in edges], True)
    if any(kind.__module__.partition(".")[0] == "hypergraphx" for kind in type(given).__mro__):
        return _from_hypergraphx(given, first, merge)
    if isinstance(given, pd.DataFrame):
        return _from_table(given, first)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(given):
        return _from_matrix(given, nodes if nodes is None else first)
    if isinstance(given, np.ndarray) and given.ndim == 2 and given.size > 2 and np.isin(given, (0, 1)).all():
        raise InputError(
            "an array of zeros and ones looks like an incidence matrix. "
            "Pass it as scipy.sparse.csc_array(matrix), with a row for each node."
        )
    return _from_collections(given, first)


def import_xgi(purpose: str) -> Any:
    try:
        return importlib.import_module("xgi")
    except ImportError:
        raise MissingLibraryError(f"{purpose} needs XGI. Run: pip install xgi") from None


def to_xgi(graph: Hypergraph) -> Any:
    result, ids = import_xgi("to_xgi").Hypergraph(), graph.edge_ids.tolist()
    for node in graph.nodes.tolist():  # add_nodes_from would take a tuple for a node and its attributes
        result.add_node(node)
    result.add_edges_from(dict(zip(ids, map(list, graph.edges()), strict=True)))
    if graph._weights is not None:
        result.set_edge_attributes(dict(zip(ids, graph._weights.tolist(), strict=True)), name="weight")
    return result


def _is(given: object, library: str, name: str) -> bool:
    return library in sys.modules and isinstance(given, getattr(sys.modules[library], name, ()))


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _require_undirected(directed: bool, merge: bool) -> None:
    if directed and not merge:
        raise InputError(
            "the object is directed, and the model is not. To join each head and tail, "
            'pass Hypergraph(it, directed="merge").'
        )


def _in_order(edges: Mapping[Any, Any], nodes: Iterable[Hashable]) -> dict[Any, list[Any]]:
    """The order within a set of strings changes from one Python process to the next."""
    rank = {node: position for position, node in enumerate(nodes)}
    return {edge: sorted(members, key=rank.__getitem__) for edge, members in edges.items()}


def _from_collections(
    edges: Any, nodes: list[Any], weights: list[Any] | None = None, ones_are_none: bool = False
) -> Unpacked:
    """A weight that is no number counts as 1. `ones_are_none` is for libraries that fill in that default."""
    if not _is_collection(edges):
        raise InputTypeError(
            f"edges must be a collection of hyperedges, not a {type(edges).__name__}. For a file, use read()."
        )
    ids = None
    if isinstance(edges, Mapping):
        ids, edges = label_index(list(edges)), edges.values()
    flat, offsets = list(nodes), [len(nodes)]
    for position, edge in enumerate(edges.tolist() if isinstance(edges, np.ndarray) else edges):
        if type(edge) not in (list, tuple):
            if not _is_collection(edge):
                raise InputTypeError(f"hyperedge {position} must be a collection of labels, not {edge!r}")
            if isinstance(edge, set | frozenset):  # or the nodes, and so a seed's result, would vary by process
                edge = sorted(edge, key=lambda label: (0, label) if type(label) is int else (1, repr(label)))
        flat.extend(edge)
        offsets.append(len(flat))
    labels, members = _number(flat)
    known = [weight for weight in weights or () if _checks.is_number(weight)]
    values = None
    if weights and known and not (ones_are_none and set(known) == {1}):
        values = [weight if _checks.is_number(weight) else 1.0 for weight in weights]
    return Unpacked(labels, np.array(offsets) - offsets[0], members[offsets[0] :], ids, values)


def _number(labels: list[Any]) -> tuple[pd.Index, NDArray[np.int64]]:
    """The distinct labels in order of first appearance, and the position of each label among them."""
    numbers: dict[Hashable, int] = {}
    try:
        positions = np.array([numbers.setdefault(label, len(numbers)) for label in labels], dtype=np.int64)
    except TypeError as error:
        raise InputTypeError(f"node labels must be hashable, as numbers and strings are ({error})") from None
    return label_index(list(numbers)), positions


def _from_networkx(graph: Any, first: list[Any]) -> Unpacked:
    links = list(graph.edges(data="weight"))
    return _from_collections([link[:2] for link in links], [*first, *graph.nodes], [link[2] for link in links])


def _from_memberships_graph(graph: Any, first: list[Any]) -> Unpacked:
    side = dict(graph.nodes(data="bipartite"))
    for node, value in side.items():
        if value not in (0, 1):
            raise InputError(f"node {node!r} needs the attribute bipartite: 0 for a node, 1 for a hyperedge")
    edges: dict[Any, list[Any]] = {node: [] for node, value in side.items() if value == 1}
    for one, other in graph.edges():
        if side[one] == side[other]:
            raise InputError(f"the graph is not bipartite: {one!r} and {other!r} are linked, on one side")
        edges[one if side[one] else other].append(other if side[one] else one)
    nodes = [node for node, value in side.items() if value == 0]
    return _from_collections(edges, first + nodes, [graph.nodes[edge].get("weight") for edge in edges])


def _from_hypergraphx(graph: Any, first: list[Any], merge: bool) -> Unpacked:
    edges = graph.get_edges()
    if _is(graph, "hypergraphx", "DirectedHypergraph"):
        _require_undirected(True, merge)
        members = [(*sources, *targets) for sources, targets in edges]
    elif _is(graph, "hypergraphx", "Hypergraph"):
        members = edges
    else:
        raise InputTypeError(
            f"a {type(graph).__name__} is not one static hypergraph. Pass the Hypergraph of one time or layer, "
            "or an aggregate."
        )
    weights = [graph.get_weight(edge) for edge in edges]
    return _from_collections(members, [*first, *graph.get_nodes()], weights, True)


def _from_table(table: pd.DataFrame, first: list[Any]) -> Unpacked:
    def column(names: tuple[str, ...]) -> pd.Series[Any]:
        found = [k for k, name in enumerate(table) if str(name).strip().lower().replace(" ", "_") in names]
        if len(found) != 1:
            raise InputError(
                f"a DataFrame of memberships needs one column named 'node' and one named 'edge', but has "
                f"{list(table.columns)[:8]}. Rename them; or, if each row is a hyperedge, pass table.to_numpy()."
            )
        values = table.iloc[:, found[0]]
        if values.isna().any():
            raise InputError(f"column {values.name!r} is empty in row {values.index[values.isna()][0]!r}")
        return values

    labels, members = _number(first + column(_NODE_COLUMNS).tolist())
    ids, owners = _number(column(_EDGE_COLUMNS).tolist())
    order = np.argsort(owners, kind="stable")
    offsets = np.append(0, np.cumsum(np.bincount(owners)))
    result = Unpacked(labels, offsets, members[len(first) :][order], ids)
    if "weight" not in table:
        return result
    # Weights that differ within a hyperedge belong to its memberships, which the model does not weigh.
    weights = table["weight"].to_numpy()
    by_edge = weights[order[offsets[:-1]]]
    return replace(result, weights=by_edge) if (by_edge[owners] == weights).all() else result


def _from_matrix(matrix: Any, nodes: list[Any] | None) -> Unpacked:
    if matrix.ndim != 2:
        raise InputError("an incidence matrix has two dimensions: nodes and hyperedges")
    columns = matrix.tocsc(copy=True)
    columns.sum_duplicates()
    columns.eliminate_zeros()
    if len(odd := columns.data[columns.data != 1]):
        raise InputError(f"an incidence matrix holds zeros and ones, not {odd[0]}. If meant, pass matrix != 0.")
    hollow = matrix.shape[0] == matrix.shape[1] > 2 and columns.nnz and not columns.diagonal().any()
    if hollow and (columns != columns.T).nnz == 0:
        raise InputError(
            "the matrix is symmetric with an empty diagonal, like an adjacency matrix. For its links, pass "
            "zip(*scipy.sparse.triu(matrix).nonzero()); for its columns, matrix.T.tolil().rows."
        )
    labels = pd.RangeIndex(matrix.shape[0]) if nodes is None else _number(nodes)[0]
    if len(labels) != matrix.shape[0] or (nodes is not None and len(nodes) != len(labels)):
        raise InputError(f"nodes must be {matrix.shape[0]:,} distinct labels, one for each row of the matrix")
    return Unpacked(labels, columns.indptr, columns.indices)
