"""What a long lifetime costs, and how that grows with its logarithm."""

from collections.abc import Callable
from functools import partial

import numpy as np
import timing

import pyhypersis as hs


def simple(size: int, count: int) -> float:
    return 1.5 * count / size


def bistable(size: int, count: int) -> float:
    """All links and triangles, so x² is the share of the pairs of others."""
    return count / (size - 1) * (0.75 + 2.5 * (count - 1) / (size - 2))


def exact_log10(n: int, rate: Callable[[int, int], float]) -> float:
    """Of the chain of births and deaths, from the top."""
    step = total = -np.inf
    for count in range(n, 0, -1):
        births = np.log((n - count) * rate(n, count)) + step if count < n else -np.inf
        step = np.logaddexp(0, births) - np.log(count)
        total = np.logaddexp(total, step)
    return float(total / np.log(10))


def _row(name: str, graph: hs.Hypergraph, model: hs.Model, rtol: float, exact: str) -> list[str]:
    took, life = timing.seconds(partial(hs.lifetime, graph, model, rtol=rtol, seed=1, jobs=1))
    cost = took * (life.relative_error / 0.1 / life.log10) ** 2
    return [
        name,
        exact,
        f"{life.mean:.3g}",
        f"{life.relative_error:.0%}",
        timing.digits(took),
        timing.digits(1e3 * cost),
    ]


def table() -> str:
    rows = []
    for words, rate, sizes in [("1.5 x", simple, (250, 500, 1000)), ("0.75 x + 2.5 x²", bistable, (2000, 5000))]:
        model = hs.SIS.from_rate(rate)
        for n in sizes:
            name = f"One hyperedge of {n:,}, rate {words}"
            rows.append(_row(name, hs.Hypergraph([range(n)]), model, 0.1, f"{10 ** exact_log10(n, rate):.3g}"))
    graph = hs.generators.power_law(10_000, 2.7, 3, max_order=10, seed=1)
    rows.append(_row("Power law, 10,000 nodes", graph, hs.SIS(0.069), 0.2, ""))
    return timing.markdown(["Hypergraph", "Exact", "Found", "Error", "Seconds", "ms at 10%, over log10²"], rows)
