"""Random simplicial complexes."""

import itertools
import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from pyhypersis._base import _checks
from pyhypersis._base._arguments import Seed
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis.generators._parts import Builder, Integers, as_part


def random_simplicial_complex(n_nodes: int, mean_degrees: Mapping[int, float], *, seed: Seed = None) -> Hypergraph:
    """Make a random simplicial complex with a given expected degree at each order.

    Every set of nodes is selected independently, with a chance that depends on its order. Then all the faces of the
    selected sets are added. The chances allow exactly for those faces.

    Parameters
    ----------
    n_nodes : int
        The number of nodes.
    mean_degrees : dict
        From each order to the expected number of its hyperedges at a node, as in ``{1: 20, 2: 6}`` for links and
        triangles. An order that is left out has only faces.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same hypergraph. By default a fresh one is drawn, and kept in the result's ``source``.

    Returns
    -------
    Hypergraph
        Its degrees scatter about the targets. `Hypergraph.summary` gives those of the sample.

    Examples
    --------
    >>> graph = hs.generators.random_simplicial_complex(2000, {1: 20, 2: 6}, seed=1)
    >>> graph.summary()["mean_degree"].round().to_dict()
    {1: 20.0, 2: 6.0}
    """
    builder = Builder("random_simplicial_complex", n_nodes, seed)
    n = builder.n_nodes
    if not isinstance(mean_degrees, Mapping) or not mean_degrees:
        raise InputTypeError("mean_degrees must map orders to mean degrees, as {1: 20, 2: 6} does")
    targets = {
        _checks.whole("an order in mean_degrees", order, 1, min(n - 1, 22)): _checks.real(
            f"mean_degrees at order {order}", k
        )
        for order, k in mean_degrees.items()
    }
    chances = selection_chances(n, targets)
    builder.make_room(sum(p * math.comb(n, w + 1) * (w + 1) * (2**w - 1) for w, p in chances.items()))
    selected = builder.graph([as_part(_select(builder, w + 1, p)) for w, p in chances.items()])
    closed = selected.simplicial_closure()
    return builder.graph([(closed._arrays.sizes(), closed._arrays.members)])


def selection_chances(n_nodes: int, targets: Mapping[int, float]) -> dict[int, float]:
    """A set is absent only if neither it nor a superset was selected. That is solved from the top order down."""
    logs: dict[int, float] = {}  # of the chance not to be selected
    for order in sorted(targets, reverse=True):
        most = math.comb(n_nodes - 1, order)
        if targets[order] > most:
            raise InputError(f"mean_degrees at order {order} must be at most {most:,} with {n_nodes:,} nodes")
        uncovered = sum(math.comb(n_nodes - order - 1, higher - order) * log for higher, log in logs.items())
        absent = math.log1p(-targets[order] / most) if targets[order] < most else -math.inf
        if absent > uncovered * (1 - 1e-9):
            raise InputError(
                f"mean_degrees at order {order} must be at least {-most * math.expm1(uncovered):.6g}, "
                f"which the faces of the higher orders give, but is {targets[order]:g}"
            )
        logs[order] = 0.0 if uncovered == -math.inf else min(absent - uncovered, 0.0)
    return {order: -math.expm1(log) for order, log in sorted(logs.items())}


def _select(builder: Builder, size: int, chance: float) -> Integers:
    """Each subset of this size with this chance, at a cost in proportion to the number selected."""
    n_subsets = math.comb(builder.n_nodes, size)
    if chance > 0.25:
        every = itertools.chain.from_iterable(itertools.combinations(range(builder.n_nodes), size))
        return np.fromiter(every, np.int32).reshape(-1, size)[builder.rng.random(n_subsets) < chance]
    # Past 2**53 subsets the chance is below 1e-7, and the binomial law is the Poisson law to that accuracy.
    count = builder.rng.binomial(n_subsets, chance) if n_subsets < 2**53 else builder.rng.poisson(n_subsets * chance)
    rows: Integers = np.empty((0, size), np.int32)
    while len(rows) < count:
        rows = np.vstack([rows, builder.subsets(count - len(rows), size)])
        rows = rows[~pd.DataFrame(rows).duplicated().to_numpy()]
    return rows
