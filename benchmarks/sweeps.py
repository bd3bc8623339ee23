"""Sweeps beyond plain SIS: value by value and in one shared run, beside `simulate` of the same models."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import timing

import pyhypersis as hs

RUNS = 64  # so many leave no room for spare runs, which `simulate` has no match for

Family = Callable[[float], hs.Model]


def jobs() -> dict[str, tuple[hs.Hypergraph, Family, Any, dict[str, Any]]]:
    """The hypergraph, the models, the values and the options."""
    graph, rng = hs.generators.degrees_by_order(1000, {1: 6, 2: 3, 3: 2}, seed=1), np.random.default_rng(1)
    heavy = hs.Hypergraph(list(graph.edges()), weights=rng.exponential(size=graph.n_edges))
    links = hs.generators.regular(10_000, 10, 2, seed=1)
    recovery, frailty = (pd.Series(rng.uniform(0.5, 1.5, graph.n_nodes), graph.nodes) for _ in range(2))
    rates, endemic = np.linspace(0.2, 0.4, 12), {"t_max": 2, "initial": 0.5, "runs": RUNS}

    def by_node(beta: float) -> hs.Model:
        return hs.Model(hs.Contagion("S", "I", beta=beta, susceptibility=frailty), hs.Transition("I", "S", recovery))

    def seirs(beta: float) -> hs.Model:
        return hs.Model(*hs.SEIR(beta, incubation=2).transitions, hs.Transition("R", "S", 2))

    return {
        "SIS": (graph, hs.SIS, rates, endemic),
        "SIS with weights": (heavy, partial(hs.SIS, weighted=True), rates, endemic),
        "SIS, recovery and susceptibility by node": (graph, by_node, rates, endemic),
        "SIRS": (graph, partial(hs.SIRS, waning=2), rates, endemic),
        "SEIRS": (graph, seirs, rates, endemic),
        "SIR": (graph, hs.SIR, rates, {"t_max": 100, "initial": 0.01, "runs": RUNS}),
        "SIR from one seed, below the threshold": (
            links,
            hs.SIR,
            np.linspace(0.05, 0.1, 4),
            {"t_max": 100, "n_initial": 1, "runs": 2000},
        ),
    }


def row(graph: hs.Hypergraph, family: Family, values: Any, options: dict[str, Any]) -> list[str]:
    shared = {"seed": 1, "jobs": 1} | options
    t_max = shared.pop("t_max")

    def simulate() -> int:
        return sum(hs.simulate(graph, family(value), [t_max], **shared).info["real_events"] for value in values)

    sweep = partial(hs.sweep, graph, family, values, t_relax=0, t_average=t_max, **shared)
    calls: dict[str, Callable[[], Any]] = {"simulate": simulate, "separate": partial(sweep, coupled=False)}
    if sweep().attrs["coupled"]:
        calls["coupled"] = sweep
    events, least = simulate(), timing.least_seconds(calls, 2)
    costs = {name: timing.digits(1e9 * took / events) for name, took in least.items()}
    return [costs.get(name, "") for name in ("simulate", "separate", "coupled")]


def table() -> str:
    rows = [[name, *row(*job)] for name, job in jobs().items()]
    return timing.markdown(["Model", "`simulate`", "`sweep`, value by value", "`sweep`, one run"], rows)
