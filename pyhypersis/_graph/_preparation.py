"""The usual preparation of data: which hyperedges and nodes to keep, and which hyperedges to add."""

import itertools
import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks, _labelled
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._base._native import Handle, call, core
from pyhypersis._graph._arrays import Arrays
from pyhypersis._graph._cleaning import clean

Mask = NDArray[np.bool_]

_MOST_MEMBERS = 2e8  # most_members in hypersis_faces


def of_orders(arrays: Arrays, orders: Any, min_order: Any, max_order: Any) -> Mask:
    """Which hyperedges have these orders."""
    present = arrays.sizes() - 1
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
    return keep


def largest_component(arrays: Arrays) -> tuple[Mask, Mask]:
    """Which hyperedges are in it, and which nodes."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    anchors = arrays.members[arrays.offsets[:-1]]
    stars = (np.ones(len(arrays.members), bool), (anchors[arrays.owners()], arrays.members))
    _, component = connected_components(sparse.coo_array(stars, shape=(arrays.n_nodes,) * 2), directed=False)
    inside = component == np.bincount(component).argmax()
    return inside[anchors], inside


def closure(arrays: Arrays) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """The offsets and members of the hyperedges, followed by their missing faces."""
    try:
        address, sizes = call(core.py_read.new_closure, arrays.offsets, arrays.members)
    except InputError as error:
        raise type(error)(f"{error} Pass a smaller max_order=.") from None
    dataset = Handle(address, core.py_read.free_dataset)
    offsets, members = core.py_read.copy_edges(dataset.address, *sizes)
    return offsets, members


def skeleton(arrays: Arrays, size: int) -> tuple[NDArray[np.int64], NDArray[np.int32], Mask]:
    """The offsets and members of the hyperedges, followed by the faces of this size; and which of them all to keep.

    Those are the hyperedges up to this size, and the faces that are not yet there.
    """
    sizes = arrays.sizes()
    large = {n: arrays.offsets[:-1][sizes == n] for n in (arrays.orders + 1).tolist() if n > size}
    if sum(len(rows) * size * math.comb(n, size) for n, rows in large.items()) > _MOST_MEMBERS:
        raise InputError(
            f"the simplicial closure is too large: the faces of order {size - 1} have over 200 million members "
            "in all. Pass a smaller max_order=, or drop the largest hyperedges with restrict_orders."
        )
    faces = []
    for n, rows in large.items():
        subsets = np.fromiter(itertools.chain.from_iterable(itertools.combinations(range(n), size)), np.int32)
        faces.append(arrays.members[rows[:, None] + np.arange(n)][:, subsets].ravel())
    members = np.concatenate([arrays.members, *faces])
    offsets = np.append(arrays.offsets, np.arange(len(arrays.members), len(members), size) + size)
    _, _, keep, _ = clean(arrays.n_nodes, offsets, members, drop=True)
    keep[: arrays.n_edges] = sizes <= size
    return offsets, members, keep
