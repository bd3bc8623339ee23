"""A few small runs of every kind, by whose results a checkpoint knows this build's random stream."""

from typing import Any

import numpy as np

from pyhypersis._base._arguments import ALGORITHMS
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._graph._temporal import TemporalHypergraph
from pyhypersis._models import SIRS, SIS, Contagion, DiscreteSIS, Model, Rewiring, Schedule, Transition
from pyhypersis._models._durations import LAWS, Duration
from pyhypersis._runs._series import simulate
from pyhypersis._runs._stationary import sweep
from pyhypersis._work._stream import PROBES


@PROBES.append
def _small_runs() -> list[Any]:
    sizes = [2] * 50 + [3] * 20 + [5, 7, 12, 30]
    graph = Hypergraph(
        [[(k + j * (1 + k // 31 + k % 3 * 5)) % 31 for j in range(size)] for k, size in enumerate(sizes)]
    )
    model = SIS.linear(0.2)
    found = [
        simulate(graph, model, [0.5, 2], runs=3, initial=0.5, seed=1, jobs=1, algorithm=name).runs.to_numpy()
        for name in ALGORITHMS
    ]
    others: list[Any] = [
        SIS.power_law(0.2, 1.5),
        DiscreteSIS(p_infect=0.2, p_recover=0.3),
        SIRS(0.3, waning=1),
    ]
    for other, moves in zip(others, [None, None, Rewiring(0.5)], strict=True):
        found.append(simulate(graph, other, [1, 4], runs=3, seed=1, jobs=1, rewiring=moves).runs.to_numpy())
    for method in (None, "history"):
        table = sweep(graph, SIS.linear, [0.1, 0.3], t_relax=50, t_average=50, method=method, seed=1, jobs=1)
        found.append(np.round(table["mean"].to_numpy(), 6))
    return found


@PROBES.append
def _runs_in_time() -> list[Any]:
    edges = [[(k + j * (1 + k % 3 * 5)) % 31 for j in range(size)] for k, size in enumerate([2] * 20 + [3] * 9 + [12])]
    contacts = TemporalHypergraph([(k % 3, k % 3 + (1 if k % 4 else 500), edge) for k, edge in enumerate(edges)])
    stays = (Transition("I", "S", duration=Duration(law, 1.5, 0.5, 2.0)) for law in LAWS[1:])
    models = [Schedule({0: SIS(0.8), 1: SIS(0.3)}, period=2), Model(Contagion("S", "I", beta=0.8), *stays)]
    return [
        simulate(graph, model, [1, 4], runs=3, initial=0.5, seed=1, jobs=1).runs.to_numpy()
        for graph in (Hypergraph(edges), contacts)
        for model in models
    ]
