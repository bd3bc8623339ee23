"""A model as a result's `info` tells it: the numbers that it came to on the hypergraph."""

from dataclasses import asdict
from typing import Any

import numpy as np

from pyhypersis._engines._tables import BY_HYPEREDGE, BY_NEIGHBOURS, ON_ITS_OWN, Row, Tables


def summarize(tables: Tables) -> dict[str, Any]:
    moves = {"rewiring": asdict(tables.rewiring)} if tables.rewiring else {}
    if tables.classic is not None:
        return _classic(tables) | tables.classic | moves
    told: dict[str, Any] = {"compartments": list(tables.compartments), "infected": tables.names_in(tables.infected)}
    if not tables.schedule:
        return told | {"transitions": [_transition(tables, row, _spread(row)) for row in tables.changes]} | moves
    starts, steps, period = tables.schedule
    spreads = list(map(_spread, tables.rows))
    by_time = {
        start: [_transition(tables, *pair) for pair in zip(rows, spreads, strict=True)]
        for start, rows in zip(starts, steps, strict=True)
    }
    return told | {"transitions_by_time": by_time, "period": period}


def _spread(row: Row) -> dict[str, float] | None:
    return (
        None if row.factors is None else {name: float(getattr(row.factors, name)()) for name in ("min", "mean", "max")}
    )


def _transition(tables: Tables, row: Row, spread: dict[str, float] | None) -> dict[str, Any]:
    told: dict[str, Any] = {"source": tables.names[row.source], "target": tables.names[row.target]}
    if row.duration:
        return told | {"duration": asdict(row.duration)}
    if row.kind == ON_ITS_OWN:
        return told | {"rate": (row.rate and spread) or row.rate}
    rule = _thresholds(row) or {"rate_by_order_and_count": {n: each.tolist() for n, each in row.steps.spread().items()}}
    more = {"weighted": row.weighted, "susceptibility": spread}
    return told | {"by": tables.names_in(row.by)} | rule | {name: value for name, value in more.items() if value}


def _classic(tables: Tables) -> dict[str, Any]:
    """For the critical-mass model, the arguments of an `SIS` that is the same on this hypergraph."""
    infection, *healing = [row for row in tables.changes if row.kind != ON_ITS_OWN]
    alpha = sum((row.rate for row in tables.changes if row.source == 1), 0.0)
    plain = infection.kind == BY_HYPEREDGE and not (healing or tables.rewiring)
    if plain and (rule := _thresholds(infection)):
        names = ("p_infect", "theta", "p_recover") if tables.in_steps else ("beta", "theta", "alpha")
        told = dict(zip(names, [*rule.values(), alpha], strict=True))
    else:
        key, cures = (
            "degree" if infection.kind == BY_NEIGHBOURS else "order",
            healing[0].steps.spread() if healing else {},
        )
        rows = {n: [each.tolist(), cures.get(n, 0 * each).tolist()] for n, each in infection.steps.spread().items()}
        told = {f"infection_and_recovery_by_{key}_and_infected_others": rows, "alpha": alpha}
    return told | ({"weighted": True} if infection.weighted else {})


def _thresholds(row: Row) -> dict[str, Any] | None:
    """Beta and theta by order, if the rate is one step up from 0 at each."""
    faced, counts, rates = row.steps
    if rates[counts == 0].any() or (np.bincount(faced) > 2).any():
        return None
    orders, theta = faced.tolist(), np.where(counts, counts, faced + 1).tolist()
    return {"beta": dict(zip(orders, rates.tolist(), strict=True)), "theta": dict(zip(orders, theta, strict=True))}
