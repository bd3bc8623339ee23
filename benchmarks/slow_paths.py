"""What the clock and the roster cannot run: discrete time, and `rate-classes`, beside plain SIS."""

from functools import partial
from typing import Any

import numpy as np
import timing

import pyhypersis as hs

CELLS = [name for name in ("homogeneous", "pl3", "school") if name in timing.CELLS]


def half(order: int) -> int:
    return order // 2 + 1


def calls(cell: str) -> dict[str, partial[Any]]:
    graph, sis, t_max = timing.workload(cell)
    beta, span = timing.CELLS[cell].beta1, t_max // 30
    weights = np.random.default_rng(1).exponential(size=graph.n_edges)
    weighted = hs.Hypergraph(list(graph.edges()), weights=weights)
    run = partial(hs.simulate, initial=0.5, seed=1, jobs=1)
    classes = partial(run, times=[span], algorithm="rate-classes")
    steps_sis = hs.DiscreteSIS(p_infect=0.3 * beta, p_recover=0.2, theta=half)
    steps_sir = hs.DiscreteSIR(p_infect=0.4 * beta, p_recover=0.2, theta=half)
    by_node = hs.SIS.from_node_rates(lambda degree, infected: 3 * infected / max(degree, 1))
    return {
        "Plain SIS under `auto`, for scale": partial(run, graph, sis, [10 * span]),
        "`DiscreteSIS`": partial(run, graph, steps_sis, [20 * span]),
        "`DiscreteSIR`": partial(run, graph, steps_sir, [100], initial=0.05, runs=2 * span),
        "`rate-classes`: SIRS": partial(classes, graph, hs.SIRS.linear(2 * beta, waning=2)),
        "`rate-classes`: weighted SIS": partial(classes, weighted, hs.SIS.linear(beta, weighted=True)),
        "`rate-classes`: rewiring": partial(classes, graph, sis, rewiring=hs.Rewiring(beta / 2, 0.5)),
        "`rate-classes`: node-based rates": partial(classes, graph, by_node),
    }


def table() -> str:
    rows: dict[str, list[str]] = {}
    for cell in CELLS:
        jobs = calls(cell)
        for name, took in timing.least_seconds(jobs, 3).items():
            rows.setdefault(name, [name]).append(timing.digits(1e9 * took / jobs[name]().info["real_events"]))
    return timing.markdown(["ns an event", *CELLS], rows.values())
