"""Links with one kind of group on top: the hyperblob, the hyperstar, and links with triangles."""

import numpy as np
from numpy.typing import ArrayLike

from pyhypersis._base import _checks
from pyhypersis._base._arguments import Seed
from pyhypersis._base._errors import InputError
from pyhypersis._graph._hypergraph import MOST, Hypergraph
from pyhypersis.generators._parts import Builder, Integers, as_part, sequence


def hyperblob(n_nodes: int, degree: int, *, seed: Seed = None) -> Hypergraph:
    """A random regular graph of this degree, plus one hyperedge of all nodes.

    Examples
    --------
    >>> hyperblob(100, degree=6, seed=1).summary()["n_edges"].to_dict()
    {1: 300, 99: 1}
    """
    builder = Builder("hyperblob", _checks.whole("n_nodes", n_nodes, 3), seed)
    degrees = np.full(builder.n_nodes, _checks.whole("degree", degree, 0, MOST), np.int32)
    return builder.matched([builder.uniform(degrees, 2), (np.ones_like(degrees), {builder.n_nodes: 1})])


def hyperstar(n_nodes: int) -> Hypergraph:
    """A star around node 0, plus one hyperedge of all nodes.

    Examples
    --------
    >>> list(hyperstar(3).edges())
    [(0, 1), (0, 2), (0, 1, 2)]
    """
    builder = Builder("hyperstar", _checks.whole("n_nodes", n_nodes, 3), 0)
    builder.make_room(3 * builder.n_nodes - 2)
    nodes = np.arange(builder.n_nodes)
    return builder.graph([as_part(np.outer(nodes[1:], [0, 1])), as_part(nodes[None])])


def links_and_triangles(
    degrees: ArrayLike, *, correlated: bool = True, mean_triangle_degree: float | None = None, seed: Seed = None
) -> Hypergraph:
    """Links with the given degrees, and triangles, as in Landry and Restrepo (2020).

    Up to two stubs go to random nodes, to make the totals divisible. Equal hyperedges may occur, and each acts.

    Parameters
    ----------
    degrees
        The number of links of each node.
    correlated
        If true, a node has as many triangles as links. If false, triangles are uniform triples.
    mean_triangle_degree
        For uncorrelated triangles; the mean of `degrees` by default.

    Examples
    --------
    >>> links_and_triangles([4] * 30, correlated=False, mean_triangle_degree=2, seed=1).summary()["n_edges"].tolist()
    [60, 20]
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
