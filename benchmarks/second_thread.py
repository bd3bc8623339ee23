"""What a second thread gains for one run on a large hypergraph."""

import time
from functools import partial

import timing
import versus

import pyhypersis as hs

N_NODES = 3_000_000


def table() -> str:
    graphs = {
        "homogeneous": partial(hs.generators.degrees_by_order, N_NODES, {1: 6, 2: 3, 3: 2}, seed=1),
        "pl3": partial(hs.generators.power_law, N_NODES, 2.7, 3, seed=1),
    }
    rows = []
    for name, generate in graphs.items():
        cell = versus.CELLS[name]
        run = partial(hs.simulate, generate(), hs.SIS.linear(cell.beta1, cell.b, cell.theta0), [2], seed=1)
        calls = {jobs: partial(run, jobs=jobs) for jobs in (1, 2)}
        one, two = timing.least_seconds(calls, 4, clock=time.perf_counter).values()
        rows.append([name, timing.digits(one), timing.digits(two), f"{one / two:.2f}x"])
    return timing.markdown(["Hypergraph", "`jobs=1`, s", "`jobs=2`, s", "Ratio"], rows)
