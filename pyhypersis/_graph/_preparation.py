"""New hypergraphs from old: the usual preparation of data. Labels, ids and weights carry over."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks, _labelled
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._base._labels import extend_ids
from pyhypersis._base._native import Handle, call, core

if TYPE_CHECKING:
    from pyhypersis._graph._hypergraph import Hypergraph

_MOST_MEMBERS = 2e8  # most_members in hypersis_faces


def restrict_orders(graph: Hypergraph, orders: Any, min_order: Any, max_order: Any) -> Hypergraph:
    present = graph._arrays.sizes() - 1
    low = _checks.whole("min_order", min_order, 1)
    keep = present >= low
    if max_order is not None:
        keep &= present <= _checks.whole("max_order", max_order, low)
    if orders is not None:
        if not _labelled.is_collection(orders):
            raise InputTypeError(f"orders must be a collection, such as [{orders!r}]. See also max_order.")
        _labelled.refuse_table("orders", orders)
        if _labelled.index_role(orders) == "order" and not orders.index.equals(pd.Index(orders)):
            raise InputError("orders is a Series with a value for each order. For its orders, pass its index.")
        keep &= np.isin(present, [_checks.whole("an order", order, 1) for order in orders])
    return _part(graph, keep, np.ones(graph.n_nodes, bool))


def largest_component(graph: Hypergraph) -> Hypergraph:
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    if graph.n_nodes == 0:
        return graph
    anchors = graph._arrays.members[graph._arrays.offsets[:-1]]
    stars = (np.ones(len(graph._arrays.members), bool), (anchors[graph._arrays.owners()], graph._arrays.members))
    _, component = connected_components(sparse.coo_array(stars, shape=(graph.n_nodes,) * 2), directed=False)
    inside = component == np.bincount(component).argmax()
    return _part(graph, inside[anchors], inside)


def drop_duplicates(graph: Hypergraph) -> Hypergraph:
    return _extended(graph, graph._arrays.offsets, graph._arrays.members, duplicates="drop")


def simplicial_closure(graph: Hypergraph, max_order: Any) -> Hypergraph:
    if max_order is not None:
        graph = _skeleton(graph, _checks.whole("max_order", max_order, 1) + 1)
    if graph.n_edges == 0:
        return graph
    try:
        address, sizes = call(core.py_read.new_closure, graph._arrays.offsets, graph._arrays.members)
    except InputError as error:
        raise type(error)(f"{error} Pass a smaller max_order=.") from None
    closure = Handle(address, core.py_read.free_dataset)
    return _extended(graph, *core.py_read.copy_edges(closure.address, *sizes))


def _skeleton(graph: Hypergraph, size: int) -> Hypergraph:
    """Hyperedges above this size give way to those of their subsets of this size that are not yet there."""
    sizes = graph._arrays.sizes()
    large = {n: graph._arrays.offsets[:-1][sizes == n] for n in (graph._arrays.orders + 1).tolist() if n > size}
    if sum(len(rows) * size * math.comb(n, size) for n, rows in large.items()) > _MOST_MEMBERS:
        raise InputError(
            f"the simplicial closure is too large: the faces of order {size - 1} have over 200 million members "
            "in all. Pass a smaller max_order=, or drop the largest hyperedges with restrict_orders."
        )
    faces = []
    for n, rows in large.items():
        subsets = np.fromiter(itertools.chain.from_iterable(itertools.combinations(range(n), size)), np.int32)
        faces.append(graph._arrays.members[rows[:, None] + np.arange(n)][:, subsets].ravel())
    members = np.concatenate([graph._arrays.members, *faces])
    offsets = np.append(graph._arrays.offsets, np.arange(len(graph._arrays.members), len(members), size) + size)
    widened = _extended(graph, offsets, members)
    keep = widened._edge_ids.isin(drop_duplicates(widened)._edge_ids)
    keep[: graph.n_edges] = sizes <= size
    return _part(widened, keep, np.ones(graph.n_nodes, bool))


def _extended(graph: Hypergraph, offsets: NDArray[Any], members: NDArray[Any], **options: Any) -> Hypergraph:
    """From arrays that begin with the hyperedges of `graph`."""
    n_edges = len(offsets) - 1
    weights = (
        None if graph._arrays.weights is None else np.append(graph._arrays.weights, np.ones(n_edges - graph.n_edges))
    )
    ids = extend_ids(graph._edge_ids, n_edges)
    return graph._from_arrays(graph._nodes, offsets, members, edge_ids=ids, weights=weights, quiet=True, **options)


def _part(graph: Hypergraph, edges: NDArray[np.bool_], nodes: NDArray[np.bool_]) -> Hypergraph:
    sizes = graph._arrays.sizes()
    return graph._from_arrays(
        graph._nodes[nodes],
        np.append(0, np.cumsum(sizes[edges])),
        (np.cumsum(nodes) - 1)[graph._arrays.members[np.repeat(edges, sizes)]],
        edge_ids=graph._edge_ids[edges],
        weights=None if graph._arrays.weights is None else graph._arrays.weights[edges],
        quiet=True,
    )
