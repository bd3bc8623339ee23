"""Hyperedges from objects in memory: lists, mappings, tables and matrices."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Mapping, Set
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks, _labelled
from pyhypersis._base._errors import InputError, InputTypeError, warn
from pyhypersis._base._labelled import is_collection, role
from pyhypersis._base._labels import label_index
from pyhypersis._graph import _libraries, _order, _weights
from pyhypersis._graph._attributes import from_snapshots
from pyhypersis._graph._cleaning import Unpacked


def unpack(given: Any, nodes: Any, merge: bool, bipartite: Any, weights: Any) -> Unpacked:
    """`nodes` come first, `merge` lets a directed object pass, and `weights` replace its own."""
    first = [] if nodes is None else listed_nodes(nodes)
    if found := _libraries.listed(given, merge, bipartite):
        result = of_listed(found if weights is None else found._replace(weights=()), first)
    else:
        result = _from_plain(given, nodes, first, own_weights=weights is None)
    if weights is not None:  # before any sorting, since they may go by position
        result = replace(result, weights=_weights.aligned(weights, result))
    if found:
        return _order.rearranged(result, first, found.sorting)
    if _order.is_unsteady(given):  # a set has no positions, so the ids count the sorted hyperedges
        sorting = _order.Sorting(sorted(result.nodes.tolist(), key=_order.sort_key), edges=True)
        return replace(_order.rearranged(result, first, sorting), edge_ids=None, former_order=None)
    return result


def of_listed(found: _libraries.Listed, first: list[Any]) -> Unpacked:
    result = from_collections(found.edges, [*first, *found.nodes])
    if found.node_records or found.edge_records:
        load = partial(from_snapshots, result.nodes, found.node_records or {}, found.edge_records or {})
        result = replace(result, attributes=load)
    return replace(result, weights=_weights.of_object(found.weights))


def _from_plain(given: Any, nodes: Any, first: list[Any], own_weights: bool) -> Unpacked:
    if isinstance(given, Mapping) and len(given) <= 3 and {"node", "edge"} <= set(given):
        raise InputError("the keys 'node' and 'edge' look like the columns of a table. Pass pandas.DataFrame(it).")
    if isinstance(given, pd.DataFrame):
        return _from_table(given, first, own_weights)
    if hasattr(type(given), "columns"):
        raise InputTypeError("a table of memberships must be a DataFrame of pandas. Pass table.to_pandas().")
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(given):
        if isinstance(nodes, set | frozenset):
            raise InputTypeError("nodes must be in the order of the rows of the matrix, and a set has no order")
        return _from_matrix(given, nodes if nodes is None else first)
    if isinstance(given, np.ndarray) and given.ndim == 2 and given.size > 2 and np.isin(given, (0, 1)).all():
        raise InputError(
            "an array of zeros and ones looks like an incidence matrix. "
            "Pass it as scipy.sparse.csc_array(matrix), with a row for each node."
        )
    result = from_collections(given, first)
    _refuse_weights_as_members(result)
    return result


def listed_nodes(nodes: Any) -> list[Any]:
    if not is_collection(nodes):
        raise InputTypeError(f"nodes must be a collection of labels, not {nodes!r}")
    _labelled.refuse_table("nodes", nodes)
    if _labelled.index_role(nodes) == "node" and role(nodes.name) != "node":
        return list(nodes.index)
    if _libraries.is_view(nodes) and type(nodes).__name__.endswith(("DegreeView", "DataView", "Stat")):
        return [pair[0] for pair in nodes]
    return _order.steady(_within_memory(nodes, "nodes"))


def from_collections(edges: Any, nodes: list[Any]) -> Unpacked:
    if not is_collection(edges):
        raise InputTypeError(
            f"edges must be a collection of hyperedges, not a {type(edges).__name__}. For a file, use read()."
        )
    ids = None
    if isinstance(edges, Mapping):
        ids, edges = label_index(list(edges)), edges.values()
    elif isinstance(edges, pd.Series) and edges.index.is_unique and not edges.index.to_flat_index().hasnans:
        ids = edges.index if isinstance(edges.index, pd.RangeIndex) else label_index(edges.index.tolist())
    flat, offsets = list(nodes), [len(nodes)]
    for position, edge in enumerate(edges.tolist() if isinstance(edges, np.ndarray) else edges):
        flat.extend(edge if type(edge) in (list, tuple) else _members(edge, position))
        offsets.append(len(flat))
    labels, members = _number(flat)
    return Unpacked(labels, np.array(offsets) - offsets[0], members[offsets[0] :], ids)


def _members(edge: Any, position: int) -> Any:
    if isinstance(edge, set | frozenset):  # or the nodes, and so a seed's result, would vary by process
        return sorted(edge, key=_order.sort_key)
    if not is_collection(edge) or isinstance(edge, pd.DataFrame):
        raise InputTypeError(f"hyperedge {position} must be a collection of labels, not {edge!r}")
    if isinstance(edge, Mapping) and not isinstance(edge, Set):
        for key, value in edge.items():
            if key in ("weight", "members", "nodes", "node") or (np.isscalar(value) and value == 0):
                raise InputError(
                    f"hyperedge {position} is a mapping with {key!r}: {value!r}, so its keys are not plainly its "
                    "members. Give each hyperedge as a list of its members, and any weights as weights=."
                )
    return _within_memory(edge, f"hyperedge {position}")


def _within_memory(labels: Any, name: str) -> Any:
    """A range takes no room until its labels are listed and numbered."""
    if isinstance(labels, range):
        count = min((labels.stop - labels.start) // labels.step, 2**63)  # len() would overflow
        _checks.fits_in_memory(128 * count, f"The labels of {name}", "A SciPy sparse incidence matrix takes less.")
    return labels


def _refuse_weights_as_members(edges: Unpacked) -> None:
    """The sign is that fractions end the rows, and stand nowhere else."""
    if edges.nodes.dtype != object or len(sizes := np.diff(edges.offsets)) < 2 or sizes.min() < 3:
        return
    if not isinstance(edges.nodes[edges.members[sizes[0] - 1]], float | int | np.number):
        return
    fraction = np.array([isinstance(label, float | np.floating) and label % 1 != 0 for label in edges.nodes])
    if 0 < fraction[edges.members[edges.offsets[1:] - 1]].sum() == fraction[edges.members].sum():
        raise InputError(
            f"the rows end in numbers such as {edges.nodes[fraction][0]}, which look like weights. Pass "
            "Hypergraph([row[:-1] for row in rows], weights=[row[-1] for row in rows]). "
            "If they are nodes, put one of them first in its row."
        )


def _number(labels: list[Any]) -> tuple[pd.Index, NDArray[np.int64]]:
    """The distinct labels in order of first appearance, and the position of each label among them."""
    numbers: dict[Hashable, int] = {}
    try:
        positions = np.array([numbers.setdefault(label, len(numbers)) for label in labels], dtype=np.int64)
    except TypeError as error:
        raise InputTypeError(
            f"node labels must be hashable, as numbers and strings are ({error}). "
            "A hyperedge holds its members and nothing else: give any weights as weights=."
        ) from None
    return label_index(list(numbers)), positions


def _from_table(table: pd.DataFrame, first: list[Any], own_weights: bool) -> Unpacked:
    def columns(wanted: str) -> list[pd.Series[Any]]:
        return [table.iloc[:, k] for k, name in enumerate(table) if role(name) == wanted]

    def column(wanted: str) -> list[Any]:
        if len(found := columns(wanted)) != 1:
            raise InputError(
                f"a DataFrame of memberships needs one column named 'node' and one named 'edge', but has "
                f"{list(table.columns)[:8]}. Rename them; or, if each row is a hyperedge, name the columns of its "
                "members and no others: Hypergraph(table[[u, v, ...]].to_numpy(), weights=table[weight].to_numpy())."
            )
        [values] = found
        if values.isna().any():
            raise InputError(f"column {values.name!r} is empty in row {values.index[values.isna()][0]!r}")
        return values.tolist()

    labels, members = _number(first + column("node"))
    ids, owners = _number(column("edge"))
    offsets = np.append(0, np.cumsum(np.bincount(owners)))
    result = Unpacked(labels, offsets, members[len(first) :][np.argsort(owners, kind="stable")], ids)
    if not own_weights or not (found := columns("weight")):
        return result
    return replace(result, weights=_by_hyperedge(min(found, key=lambda each: each.name != "weight"), owners, ids))


def _by_hyperedge(column: pd.Series[Any], owners: NDArray[np.int64], ids: pd.Index) -> NDArray[np.float64] | None:
    """Weights that differ within a hyperedge belong to its memberships, which the model does not weigh."""
    weights = pd.to_numeric(column, errors="coerce").to_numpy(np.float64, na_value=np.nan)
    known, by_edge = ~np.isnan(weights), np.full(len(ids), np.nan)
    by_edge[owners[known]] = weights[known]
    if column.isna().all() or (by_edge[owners] != weights)[known].any():
        return None
    if (missing := np.isnan(by_edge)).any():
        warn(
            f"column {column.name!r} has no number for {missing.sum():,} of {len(ids):,} hyperedges, first for "
            f"{ids[missing].tolist()[0]!r}. Each of those weighs 1."
        )
    return np.where(missing, 1.0, by_edge)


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
