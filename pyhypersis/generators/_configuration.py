"""Hypergraphs with given degrees."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyhypersis._base import _checks, _labelled
from pyhypersis._base._arguments import Seed
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._graph._arrays import Arrays
from pyhypersis._graph._hypergraph import MOST, Hypergraph
from pyhypersis.generators._parts import Builder, Integers, sequence


def bipartite_configuration(degrees: ArrayLike, sizes: ArrayLike, *, seed: Seed = None) -> Hypergraph:
    """A random hypergraph in which node v has ``degrees[v]`` hyperedges, and hyperedge e ``sizes[e]`` nodes.

    No node is twice in a hyperedge, and no two hyperedges are equal. Sequences that cannot be met are an error.

    Examples
    --------
    >>> graph = bipartite_configuration([2, 2, 2, 1], [2, 2, 3], seed=1)
    >>> graph.degrees().sum(axis=1).tolist(), [len(edge) for edge in graph.edges()]
    ([2, 2, 2, 1], [2, 2, 3])
    """
    node_degrees, edge_sizes = sequence("degrees", degrees, 0), sequence("sizes", sizes, 2)
    builder = Builder("bipartite_configuration", len(node_degrees), seed)
    members = builder.match(node_degrees, edge_sizes, seed=builder.seed)[1]
    offsets = np.append(0, edge_sizes)
    return Hypergraph._from_clean(Arrays(builder.n_nodes, np.cumsum(offsets, out=offsets), members), builder.source)


def regular(n_nodes: int, degree: int, size: int, *, seed: Seed = None) -> Hypergraph:
    """A random hypergraph in which every node has `degree` hyperedges, all of `size` nodes.

    Examples
    --------
    >>> regular(100, degree=3, size=5, seed=1)
    <Hypergraph: 100 nodes, 60 hyperedges>
    """
    builder = Builder("regular", n_nodes, seed)
    degrees = np.full(builder.n_nodes, _checks.whole("degree", degree, 0, MOST), np.int32)
    return builder.matched([builder.uniform(degrees, _checks.whole("size", size, 2, MOST))])


def degrees_by_order(n_nodes: int, degrees: Mapping[int, ArrayLike], *, seed: Seed = None) -> Hypergraph:
    """A random hypergraph with fixed degrees at each order: one for all nodes, or one for each.

    Examples
    --------
    >>> degrees_by_order(6, {1: 3, 2: [2, 1, 1, 1, 1, 0]}, seed=1).degrees().loc[0].to_dict()
    {1: 3, 2: 2}
    """
    builder = Builder("degrees_by_order", n_nodes, seed)
    if not isinstance(degrees, Mapping) or not degrees:
        raise InputTypeError("degrees must map orders to degrees, as {1: 6, 2: 3} does")
    layers = []
    labels = next((each.index for each in degrees.values() if isinstance(each, pd.Series)), pd.Index([]))
    for order in sorted(_checks.whole("an order in degrees", order, 1, MOST) for order in degrees):
        name, given = f"degrees at order {order}", degrees[order]
        if isinstance(given, pd.Series) and not given.index.equals(labels):
            given = _for_the_same_nodes(name, given, labels)
        values: Integers
        if _checks.is_number(given):
            values = np.broadcast_to(np.int32(_checks.whole(name, given, 0, MOST)), builder.n_nodes)
        elif len(values := sequence(name, given, 0)) != builder.n_nodes:
            raise InputError(f"{name} must be one number, or one for each of the {builder.n_nodes:,} nodes")
        layers.append(builder.uniform(values, order + 1))
    return builder.matched(layers)


def _for_the_same_nodes(name: str, given: "pd.Series[int]", labels: pd.Index) -> "pd.Series[int]":
    if _labelled.is_default(given.index) or _labelled.is_default(labels):
        return given
    if not given.index.is_unique or set(given.index) != set(labels):
        raise InputError(f"{name} has other labels than the first Series. To go by position, pass arrays.")
    return given.reindex(labels)
