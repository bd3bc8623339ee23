"""Snapshots of random groups, which persist from one to the next."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pyhypersis._base import _checks
from pyhypersis._base._arguments import Seed
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._graph._cleaning import Unpacked
from pyhypersis._graph._clock import Floats
from pyhypersis._graph._hypergraph import MOST
from pyhypersis._graph._temporal import TemporalHypergraph
from pyhypersis._graph._timed import Timed
from pyhypersis.generators._parts import Builder, as_part


def persistent_groups(
    n_nodes: int, mean_degrees: Mapping[int, float], n_steps: int, persistence: float, *, seed: Seed = None
) -> TemporalHypergraph:
    """Make a temporal hypergraph of random groups, which outlast each step by chance.

    A hyperedge that ends gives way to a uniformly random one of the same size. No faces are added, and equal hyperedges
    may occur.

    Parameters
    ----------
    n_nodes : int
        The number of nodes.
    mean_degrees : dict
        From each order to the mean number of its hyperedges at a node. Every snapshot has the number of hyperedges that
        comes nearest to this.
    n_steps : int
        The number of snapshots. Each is one unit of time long.
    persistence : float
        The chance that a hyperedge stays for the next snapshot. With 0 the snapshots are independent, and with 1
        nothing ever changes.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same hypergraph. By default a fresh one is drawn, and kept in the result's ``source``.

    Returns
    -------
    TemporalHypergraph

    Examples
    --------
    >>> contacts = hs.generators.persistent_groups(
    ...     300, {1: 12, 2: 5}, n_steps=20, persistence=0.7, seed=1
    ... )
    >>> contacts.summary()["mean_degree"].round(6).to_dict()
    {1: 12.0, 2: 5.0}
    """
    builder = Builder("persistent_groups", n_nodes, seed)
    n_steps, persistence = _checks.whole("n_steps", n_steps, 1, MOST), _checks.real("persistence", persistence, 0, 1)
    if not isinstance(mean_degrees, Mapping) or not mean_degrees:
        raise InputTypeError("mean_degrees must map orders to mean degrees, as {1: 20, 2: 6} does")
    counts = {}
    for order, degree in mean_degrees.items():
        size = _checks.whole("an order in mean_degrees", order, 1, builder.n_nodes - 1) + 1
        counts[size] = round(_checks.real(f"mean_degrees at order {order}", degree, 0, MOST) * builder.n_nodes / size)
        if degree and not counts[size]:
            raise InputError(f"mean_degrees at order {order} is too small for one hyperedge among {n_nodes:,} nodes")
    builder.make_room(sum(size * count for size, count in counts.items()) * (1 + (n_steps - 1) * (1 - persistence)))
    parts = []
    for size, count in sorted(counts.items()):
        times = _lives(builder.rng, count, n_steps, persistence)
        parts.append((*times, *as_part(builder.subsets(len(times[0]), size))))
    starts, ends, sizes, members = map(np.concatenate, zip(*parts, strict=True))
    groups = Unpacked(pd.RangeIndex(builder.n_nodes), np.append(0, np.cumsum(sizes)), members)
    return TemporalHypergraph._from_timed(Timed(groups, starts, ends), builder.source, float(n_steps))


def _lives(rng: np.random.Generator, count: int, n_steps: int, persistence: float) -> tuple[Floats, Floats]:
    """The starts and ends of the hyperedges that follow each other in each of `count` places."""
    chances = count * (n_steps - 1)
    chosen = rng.choice(chances, rng.binomial(chances, 1 - persistence), replace=False, shuffle=False)
    places, steps = np.divmod(chosen, max(n_steps - 1, 1))
    # With the places laid end to end in time, each hyperedge lasts until the next one starts.
    births = np.sort(np.append(np.arange(count) * n_steps, places * n_steps + steps + 1))
    starts = (births % n_steps).astype(np.float64)
    return starts, starts + np.diff(births, append=count * n_steps)
