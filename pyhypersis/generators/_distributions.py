"""Hypergraphs whose degrees and sizes are drawn from distributions."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base import _checks, _labelled
from pyhypersis._base._arguments import Seed
from pyhypersis._base._errors import InputError
from pyhypersis._base._progress import Progress
from pyhypersis._base._watch import BLOCK, blocks
from pyhypersis._graph._hypergraph import MOST, Hypergraph
from pyhypersis.generators._parts import Builder, Integers, sequence

Draw = Callable[[int], Integers]


def from_distributions(n_nodes: int, degrees: Any, sizes: Any, *, seed: Seed = None) -> Hypergraph:
    """Make a random hypergraph whose degrees and sizes are drawn from two distributions.

    This is the configuration model. A few values are drawn again, until the degrees and the sizes have equal sums.

    Parameters
    ----------
    n_nodes : int
        The number of nodes.
    degrees : dict or scipy.stats distribution
        The distribution of the number of hyperedges that hold a node: a dict from values to their weights, or a
        discrete distribution such as ``scipy.stats.poisson(3)``.
    sizes : dict or scipy.stats distribution
        The distribution of the number of members of a hyperedge, given in the same way. Sizes start at 2.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same hypergraph. By default a fresh one is drawn, and kept in the result's ``source``.

    Returns
    -------
    Hypergraph

    Examples
    --------
    >>> graph = hs.generators.from_distributions(
    ...     1000, degrees={3: 1}, sizes={2: 0.5, 5: 0.5}, seed=1
    ... )
    >>> graph.summary()["size"].tolist()
    [2, 5]
    """
    builder = Builder("from_distributions", n_nodes, seed)
    return _configure(builder, _sampler(builder, "degrees", degrees, 0), _sampler(builder, "sizes", sizes, 2))


def power_law(
    n_nodes: int,
    degree_exponent: float,
    order_exponent: float,
    *,
    min_degree: int = 3,
    max_degree: int | None = None,
    min_order: int = 1,
    max_order: int | None = None,
    seed: Seed = None,
) -> Hypergraph:
    r"""Make a random hypergraph whose degrees and orders follow power laws.

    A node is in :math:`k` hyperedges with a chance in proportion to :math:`k^{-\gamma_k}`. A hyperedge has the order
    :math:`m` with a chance in proportion to :math:`m^{-\gamma_m}`. The rest is as in `from_distributions`.

    Parameters
    ----------
    n_nodes : int
        The number of nodes.
    degree_exponent : float
        The exponent :math:`\gamma_k`. A smaller one gives more hubs.
    order_exponent : float
        The exponent :math:`\gamma_m`. A smaller one gives more large hyperedges.
    min_degree : int
        The least degree.
    max_degree : int, optional
        The greatest degree, by default the square root of `n_nodes`.
    min_order : int
        The least order. A link has order 1.
    max_order : int, optional
        The greatest order, by default the square root of `n_nodes`.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same hypergraph. By default a fresh one is drawn, and kept in the result's ``source``.

    Returns
    -------
    Hypergraph

    Examples
    --------
    >>> graph = hs.generators.power_law(
    ...     10_000, degree_exponent=2.7, order_exponent=3, seed=1
    ... )
    >>> degrees = graph.degrees().sum(axis=1)
    >>> int(degrees.min()), bool(degrees.max() <= 100)
    (3, True)
    """
    builder = Builder("power_law", n_nodes, seed)

    def law(name: str, exponent: Any, low: Any, high: Any, limit: int, shift: int) -> Draw:
        low = _checks.whole(f"min_{name}", low, 1, limit)
        high = max(low, min(math.isqrt(builder.n_nodes), limit)) if high is None else high
        high = _checks.whole(f"max_{name}", high, low, limit)
        _checks.fits_in_memory(32 * (high - low), f"The distribution up to max_{name}", "Lower it.")
        values = np.arange(low, high + 1)
        weights = (values / low) ** -_checks.real(f"{name}_exponent", exponent)
        return _from_table(builder.rng, values + shift, weights)

    degrees = law("degree", degree_exponent, min_degree, max_degree, MOST, 0)
    return _configure(builder, degrees, law("order", order_exponent, min_order, max_order, builder.n_nodes - 1, 1))


def _sampler(builder: Builder, name: str, given: Any, low: int) -> Draw:
    if hasattr(given, "rvs"):
        if given.support()[0] < low:
            raise InputError(f"the distribution of {name} must start at {low} or above. Shift it with loc=.")
        return lambda count: sequence(name, given.rvs(size=count, random_state=builder.rng), low)
    return _from_table(builder.rng, *_labelled.distribution(name, given, low))


def _from_table(rng: np.random.Generator, values: Integers, weights: NDArray[np.float64]) -> Draw:
    """How often each value comes, and then in what order: for many draws, that is quicker than a search for each."""
    chances = weights / weights.sum()

    def draw(count: int) -> Integers:
        if count < 8 * len(values):
            return rng.choice(values, count, p=chances)
        drawn = np.repeat(values, rng.multinomial(count, chances))
        rng.shuffle(drawn)
        return drawn

    return draw


def _configure(builder: Builder, draw_degrees: Draw, draw_sizes: Draw) -> Hypergraph:
    """All is drawn afresh if the sums cannot be made equal, as happens by chance with few nodes."""
    degrees = np.empty(builder.n_nodes, np.int32)
    for _ in range(1 + min(20, 10**5 // builder.n_nodes)):
        for part in blocks("drawing degrees", len(degrees)):
            degrees[part] = draw_degrees(part.stop - part.start)
        total = int(degrees.sum(dtype=np.int64))
        builder.make_room(total, 4 * total)
        sizes = _sizes_within(total, draw_sizes)
        if _balance(builder.rng, degrees, sizes, draw_degrees, draw_sizes):
            return builder.matched([(degrees, sizes)])
    raise InputError(
        f"no draw of {builder.n_nodes:,} degrees had the same sum as a draw of sizes. If all degrees or all sizes "
        "are equal, choose the number of nodes so that they can."
    )


def _sizes_within(total: int, draw_sizes: Draw) -> Counter[int]:
    """How many hyperedges have each size, when they are drawn until the next would exceed the total."""
    sizes: Counter[int] = Counter()
    missing = total
    with closing(Progress(None, total, 0, "drawing sizes")) as progress:
        while missing > 0:
            progress.show(total - missing)
            drawn = draw_sizes(min(16 + missing // 2, BLOCK))
            room, missing = missing, missing - int(drawn.sum())
            if missing < 0:
                drawn = drawn[np.cumsum(drawn) <= room]
            values, counts = np.unique(drawn, return_counts=True)
            sizes.update(dict(zip(values.tolist(), counts.tolist(), strict=True)))
    return sizes


def _balance(
    rng: np.random.Generator, degrees: Integers, sizes: Counter[int], draw_degrees: Draw, draw_sizes: Draw
) -> bool:
    """Redraw a degree or a size, or add or remove a hyperedge, whenever that does not widen the gap; and now and
    then when it does, since some gaps close only in two steps."""
    gap, tries = int(degrees.sum(dtype=np.int64)) - sum(size * count for size, count in sizes.items()), 5000
    n_edges = sizes.total()
    moves = zip(draw_degrees(tries).tolist(), draw_sizes(tries).tolist(), rng.random((tries, 3)).tolist(), strict=True)
    for degree, size, (kind, where, luck) in moves:
        if gap == 0:
            break
        node = int(where * len(degrees))
        if kind < 0.4:
            change = degree - int(degrees[node])
        else:
            old = _size_of(int(where * n_edges), sizes) if kind < 0.8 else 0
            new = size if kind < 0.6 or kind >= 0.8 else 0
            change = old - new
        if change == 0 or (abs(gap + change) > abs(gap) and luck > 0.01):
            continue
        gap += change
        if kind < 0.4:
            degrees[node] = degree
        else:
            sizes.subtract([old] if old else [])
            sizes.update([new] if new else [])
            n_edges += (new > 0) - (old > 0)
    return gap == 0


def _size_of(edge: int, sizes: Counter[int]) -> int:
    """0 if there are no hyperedges."""
    for size, count in sizes.items():
        if (edge := edge - count) < 0:
            return size
    return 0
