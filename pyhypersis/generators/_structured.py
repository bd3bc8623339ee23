"""Links with one kind of group on top: the hyperblob, the hyperstar, and links with triangles."""

import numpy as np
from numpy.typing import ArrayLike

from pyhypersis._base import _checks
from pyhypersis._base._arguments import Seed
from pyhypersis._base._errors import InputError
from pyhypersis._graph._hypergraph import MOST, Hypergraph
from pyhypersis.generators._parts import Builder, Integers, as_part, sequence


def hyperblob(n_nodes: int, degree: int, *, seed: Seed = None) -> Hypergraph:
    """Make a random regular graph, and add one hyperedge that holds all the nodes.

    Parameters
    ----------
    n_nodes : int
        The number of nodes, from 3 up.
    degree : int
        The number of links of each node. The product ``n_nodes * degree`` must be even.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same hypergraph. By default a fresh one is drawn, and kept in the result's ``source``.

    Returns
    -------
    Hypergraph

    Examples
    --------
    >>> graph = hs.generators.hyperblob(100, degree=6, seed=1)
    >>> graph.summary()["n_edges"].to_dict()
    {1: 300, 99: 1}
    """
    builder = Builder("hyperblob", _checks.whole("n_nodes", n_nodes, 3), seed)
    degrees = np.full(builder.n_nodes, _checks.whole("degree", degree, 0, MOST), np.int32)
    return builder.matched([builder.uniform(degrees, 2), (np.ones_like(degrees), {builder.n_nodes: 1})])


def hyperstar(n_nodes: int) -> Hypergraph:
    """Make a star of links around node 0, and add one hyperedge that holds all the nodes.

    Parameters
    ----------
    n_nodes : int
        The number of nodes, from 3 up. The centre is one of them.

    Returns
    -------
    Hypergraph

    Examples
    --------
    >>> list(hs.generators.hyperstar(3).edges())
    [(0, 1), (0, 2), (0, 1, 2)]
    """
    builder = Builder("hyperstar", _checks.whole("n_nodes", n_nodes, 3), 0)
    builder.make_room(3 * builder.n_nodes - 2)
    nodes = np.arange(builder.n_nodes)
    return builder.graph([as_part(np.outer(nodes[1:], [0, 1])), as_part(nodes[None])])


def links_and_triangles(
    degrees: ArrayLike, *, correlated: bool = True, mean_triangle_degree: float | None = None, seed: Seed = None
) -> Hypergraph:
    """Make random links with the given degrees, and triangles, as in Landry and Restrepo (2020).

    Up to two random nodes get one more link or triangle, so that the totals come out whole. Equal hyperedges may occur,
    and each one acts.

    Parameters
    ----------
    degrees : sequence of int
        The number of links of each node.
    correlated : bool
        With True, each node is in as many triangles as links. With False, each triangle is three uniformly random
        nodes.
    mean_triangle_degree : float, optional
        With ``correlated=False``, the mean number of triangles at a node. By default it is the mean of `degrees`.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same hypergraph. By default a fresh one is drawn, and kept in the result's ``source``.

    Returns
    -------
    Hypergraph

    See Also
    --------
    pyhypersis.theory.HyperdegreeMeanField : The theory of that paper.

    Examples
    --------
    >>> graph = hs.generators.links_and_triangles(
    ...     [4] * 30, correlated=False, mean_triangle_degree=2, seed=1
    ... )
    >>> graph.summary()["n_edges"].to_dict()
    {1: 60, 2: 20}
    """
    wanted = sequence("degrees", degrees, 0)
    builder = Builder("links_and_triangles", _checks.whole("the number of degrees", len(wanted), 3), seed)
    if correlated and mean_triangle_degree is not None:
        raise InputError("mean_triangle_degree is for uncorrelated triangles. Correlated ones follow the degrees.")

    def padded(size: int) -> Integers:
        extra = builder.rng.choice(len(wanted), -wanted.sum() % size, replace=False)
        return wanted + np.bincount(extra, minlength=len(wanted))

    links = builder.match_with_duplicates(padded(2), 2)
    if correlated:
        return builder.graph([links, builder.match_with_duplicates(padded(3), 3)])
    mean = wanted.mean() if mean_triangle_degree is None else _checks.real("mean_triangle_degree", mean_triangle_degree)
    builder.make_room(len(wanted) * mean)
    return builder.graph([links, as_part(builder.subsets(round(len(wanted) * mean / 3), 3))])
