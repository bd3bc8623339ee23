"""A name for this build's random stream, so that a checkpoint can tell when it mixes two."""

from functools import cache
from typing import Any

import numpy as np

from pyhypersis._base._digest import digest

# Raise this whenever a change alters what a seed gives. The probe below is the safety net: it also catches a compiler
# or a library of mathematics that rounds otherwise, but sees only small hypergraphs.
#
# Runs of two streams may end up in one result. So in every release a stream number belongs to the same run: r in
# `simulate`, and (start * models + model) << 32 | r in a window. A task uses only those of the runs that it holds.
STREAM = 2


@cache
def stream_name() -> str:
    import pyhypersis as hs
    from pyhypersis._base._arguments import ALGORITHMS

    sizes = [2] * 50 + [3] * 20 + [5, 7, 12, 30]
    graph = hs.Hypergraph(
        [[(k + j * (1 + k // 31 + k % 3 * 5)) % 31 for j in range(size)] for k, size in enumerate(sizes)]
    )
    model = hs.SIS.linear(0.2)
    found = [
        hs.simulate(graph, model, [0.5, 2], runs=3, initial=0.5, seed=1, jobs=1, algorithm=name).runs.to_numpy()
        for name in ALGORITHMS
    ]
    others: list[Any] = [
        hs.SIS.power_law(0.2, 1.5),
        hs.DiscreteSIS(p_infect=0.2, p_recover=0.3),
        hs.SIRS(0.3, waning=1),
    ]
    for other, moves in zip(others, [None, None, hs.Rewiring(0.5)], strict=True):
        found.append(hs.simulate(graph, other, [1, 4], runs=3, seed=1, jobs=1, rewiring=moves).runs.to_numpy())
    for method in (None, "history"):
        table = hs.sweep(graph, hs.SIS.linear, [0.1, 0.3], t_relax=50, t_average=50, method=method, seed=1, jobs=1)
        found.append(np.round(table["mean"].to_numpy(), 6))
    return f"{STREAM}-{digest(found)}"
