"""The costs of threads, of the other processes, and of the theory."""

import time
from functools import partial

import numpy as np
import timing

import pyhypersis as hs


def ratios_table() -> str:
    graph, model, _ = timing.workload("pl3")
    many = partial(hs.simulate, graph, model, t_max=20, runs=64, seed=1)
    wall = timing.least_seconds({jobs: partial(many, jobs=jobs) for jobs in (1, 2)}, 3, clock=time.perf_counter)
    rows = [["Speed of two threads over one: 64 runs of pl3", f"{wall[1] / wall[2]:.2f}x"]]

    ratios = []
    for name in timing.CELLS:
        graph, model, t_max = timing.workload(name)
        rows_of = {order + 1: rule for order, rule in model.table(graph.summary().index).iterrows()}
        steps = {size: (rule["beta"], rule["theta"]) for size, rule in rows_of.items()}
        tilted = hs.SIS.from_rate(lambda n, i, steps=steps: steps[n][0] * (i >= steps[n][1]) * (0.9 + 0.2 * i / n))
        runs = [partial(hs.simulate, graph, each, [t_max], seed=1, jobs=1) for each in (model, tilted)]
        least, events = timing.least_seconds(dict(enumerate(runs)), 3), [run().info["real_events"] for run in runs]
        ratios.append(least[1] / events[1] / (least[0] / events[0]))
    rows.append(
        [
            "Cost of an event with a table of rates over that with thresholds: all cells",
            f"{min(ratios):.1f}x to {max(ratios):.1f}x",
        ]
    )

    for n in (10_000, 1_000_000):
        graph = hs.generators.regular(n, 3, 5, seed=1)
        costs = []
        # With no recovery and no contagion, every event of the second is a move.
        for model, moves in ((hs.SIS(0.4), None), (hs.SIS(0, alpha=0), hs.Rewiring(0.4, 0, max_size=10))):
            run = partial(
                hs.simulate, graph, model, initial=0.5, rewiring=moves, algorithm="rate-classes", seed=1, jobs=1
            )
            run([0])
            took, result = timing.seconds(partial(run, [2e6 / n]))
            costs.append(1e9 * (took - timing.seconds(partial(run, [0]))[0]) / result.info["real_events"])
        rows.append(
            [
                f"A move, and an infection or recovery, under `rate-classes`: {n:,} nodes",
                f"{costs[1]:.0f} ns, {costs[0]:.0f} ns",
            ]
        )

    def game(delta: float) -> hs.theory.GAME:
        return hs.theory.GAME({5: 1}, {3: 1}, hs.SIS.threshold_linear(delta, 2))

    took, _ = timing.seconds(partial(hs.theory.curve, game, np.linspace(0.15, 0.3, 50)), time.perf_counter)
    rows.append(["A GAME curve of 50 rates, both branches", f"{took:.1f} s"])
    for n in (10_000, 100_000):
        graph = hs.generators.random_simplicial_complex(n, {1: 20, 2: 6}, seed=1)
        solver = hs.theory.MMCA(graph, hs.DiscreteSIS(p_infect={1: 0.004, 2: 0.02}, p_recover=0.05))
        took = timing.least_seconds({0: partial(solver.trajectory, 0.1, [20])}, 3)[0]
        rows.append(
            [f"An MMCA step, for each incidence: {n:,} nodes", f"{1e9 * took / 20 / graph.to_scipy().nnz:.0f} ns"]
        )
    return timing.markdown(["Measure", "Result"], rows)
