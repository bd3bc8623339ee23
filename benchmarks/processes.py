"""Models beyond SIS: `auto` beside `rate-classes`, where thinning pays and where not, and what an outbreak costs."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import timing

import pyhypersis as hs


def jobs() -> dict[str, tuple[hs.Hypergraph, hs.Model, dict[str, Any]]]:
    graph, rng = hs.generators.degrees_by_order(32_000, {1: 6, 2: 3, 3: 2}, seed=1), np.random.default_rng(1)
    links = hs.generators.random_simplicial_complex(100_000, {1: 10}, seed=1)
    endemic, outbreak = {"t_max": 5, "initial": 0.5}, {"t_max": 20, "initial": 0.01}

    def weighted(weights: Any) -> tuple[hs.Hypergraph, hs.Model, dict[str, Any]]:
        heavy = hs.Hypergraph(list(graph.edges()), weights=weights / weights.mean())
        return heavy, hs.SIS.linear(0.3, weighted=True), endemic

    def recovering(fastest: float) -> tuple[hs.Hypergraph, hs.Model, dict[str, Any]]:
        rates = pd.Series(np.append(fastest, np.ones(graph.n_nodes - 1)), graph.nodes)
        return graph, hs.Model(hs.SIS.linear(0.3).transitions[0], hs.Transition("I", "S", rates)), endemic

    majority = hs.Model(hs.Contagion("A", "B", beta=1, theta="all"), hs.Contagion("B", "A", beta=1, theta="all"))
    return {
        "SIS, equal weights": weighted(np.ones(graph.n_edges)),
        "SIS, weights over six orders of magnitude": weighted(10 ** rng.uniform(0, 6, graph.n_edges)),
        "SIS, one node recovers 10,000 times as fast": recovering(1e4),
        "SIS with a log": (graph, hs.SIS.linear(0.3), endemic | {"record_infections": True}),
        "SIRS": (graph, hs.SIRS.linear(0.4, waning=2), endemic),
        "SIRS, waning 0.02": (graph, hs.SIRS.linear(0.4, waning=0.02), {"t_max": 100, "initial": 0.1}),
        "Majority rule": (graph, majority, {"t_max": 2, "initial": 0.5}),
        "SIR on 100,000 nodes with links of rate 0.3": (links, hs.SIR(0.3), outbreak),
        "The same with rate 300": (links, hs.SIR(300), outbreak),
        "SEIR on the same, rate 0.3": (links, hs.SEIR(0.3, incubation=2), outbreak),
    }


def table() -> str:
    rows = []
    for name, (graph, model, options) in jobs().items():
        run = partial(hs.simulate, graph, model, seed=1, jobs=1, **options)
        costs, engine = [], run().info["engine"]
        for algorithm in ("auto", "rate-classes"):
            events = run(algorithm=algorithm).info["real_events"]
            costs.append(1e9 * timing.least_seconds({0: partial(run, algorithm=algorithm)}, 3)[0] / events)
        rows.append([name, f"`{engine}`", f"{costs[0]:.0f}", f"{costs[1] / costs[0]:.1f}x"])
    return timing.markdown(["Job", "`auto` takes", "ns an event", "Speed over `rate-classes`"], rows)


def outbreaks_table() -> str:
    calls = {}
    for n in (10_000, 1_000_000):
        graph = hs.generators.regular(n, 10, 2, seed=1)
        calls[n] = partial(hs.simulate, graph, hs.SIR(0.05), [1], n_initial=1, runs=10_000, seed=1, jobs=1)
        calls[n]()
    rows = [[f"{n:,}", f"{1e3 * took:.0f} ms"] for n, took in timing.least_seconds(calls, 5).items()]
    return timing.markdown(["Nodes", "10,000 SIR runs from one seed, below the threshold"], rows)
