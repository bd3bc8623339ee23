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
    """Make a random hypergraph with exactly the given degrees and sizes.

    No node is twice in a hyperedge, and no two hyperedges are equal. Degrees and sizes that cannot be met are an error.

    Parameters
    ----------
    degrees : sequence of int
        For each node, the number of hyperedges that hold it.
    sizes : sequence of int
        For each hyperedge, its number of members, from 2 up. The sizes must have the same sum as the degrees.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same hypergraph. By default a fresh one is drawn, and kept in the result's ``source``.

    Returns
    -------
    Hypergraph

    See Also
    --------
    from_distributions : Draw the degrees and sizes at random.

    Examples
    --------
    >>> graph = hs.generators.bipartite_configuration(
    ...     [2, 2, 2, 1], [2, 2, 3], seed=1
    ... )
    >>> graph.degrees().sum(axis=1).tolist()
    [2, 2, 2, 1]
    >>> [len(edge) for edge in graph.edges()]
    [2, 2, 3]
    """
    node_degrees, edge_sizes = sequence("degrees", degrees, 0), sequence("sizes", sizes, 2)
    builder = Builder("bipartite_configuration", len(node_degrees), seed)
    members = builder.match(node_degrees, edge_sizes, seed=builder.seed)[1]
    offsets = np.append(0, edge_sizes)
    return Hypergraph._from_clean(Arrays(builder.n_nodes, np.cumsum(offsets, out=offsets), members), builder.source)


def regular(n_nodes: int, degree: int, size: int, *, seed: Seed = None) -> Hypergraph:
    """Make a random hypergraph in which all nodes have one degree, and all hyperedges one size.

    Parameters
    ----------
    n_nodes : int
        The number of nodes.
    degree : int
        The number of hyperedges that hold each node.
    size : int
        The number of members of each hyperedge. It must divide ``n_nodes * degree``.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same hypergraph. By default a fresh one is drawn, and kept in the result's ``source``.

    Returns
    -------
    Hypergraph

    See Also
    --------
    degrees_by_order : Mix several sizes.

    Examples
    --------
    >>> hs.generators.regular(100, degree=3, size=5, seed=1)
    <Hypergraph: 100 nodes, 60 hyperedges>
    """
    builder = Builder("regular", n_nodes, seed)
    degrees = np.full(builder.n_nodes, _checks.whole("degree", degree, 0, MOST), np.int32)
    return builder.matched([builder.uniform(degrees, _checks.whole("size", size, 2, MOST))])


def degrees_by_order(n_nodes: int, degrees: Mapping[int, ArrayLike], *, seed: Seed = None) -> Hypergraph:
    """Make a random hypergraph with exactly the given degrees at each order.

    Parameters
    ----------
    n_nodes : int
        The number of nodes.
    degrees : dict
        From each order to the number of its hyperedges that hold a node: one number for all the nodes, or a sequence
        with one for each. At each order, the sum over the nodes must be a multiple of the size, which is the order + 1.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same hypergraph. By default a fresh one is drawn, and kept in the result's ``source``.

    Returns
    -------
    Hypergraph

    Examples
    --------
    Each node is in 6 links and 3 triangles:

    >>> graph = hs.generators.degrees_by_order(100, {1: 6, 2: 3}, seed=1)
    >>> graph.summary()["n_edges"].to_dict()
    {1: 300, 2: 100}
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
