"""From a model and a hypergraph to tables. Every function that the user gave is called here, and nowhere later."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._base._labels import label_index
from pyhypersis._engines._envelope import align, greatest
from pyhypersis._engines._tables import (
    BY_HYPEREDGE,
    BY_NEIGHBOURS,
    ELSEWHERE,
    LEAST_RATE,
    ON_ITS_OWN,
    Array,
    Row,
    Steps,
    Tables,
    Timetable,
    reach,
)
from pyhypersis._graph._arrays import Arrays
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._models import Classic, Contagion, Model, Rewiring, Schedule, Transition
from pyhypersis._models._rules import GREATEST_RATE
from pyhypersis._models._transitions import ByNeighbours

_MOST_ENTRIES = 20_000_000  # of a table, each of which is a call of the user's function


def compile_model(model: Any, graph: Hypergraph, rewiring: Any = None) -> Tables:
    if not isinstance(model, Model):
        advice = " Put it in a Model(...)." * isinstance(model, Contagion | Transition)
        raise InputTypeError(f"model must be a model, such as SIS(beta=0.1), not {model!r}.{advice}")
    if graph.n_nodes == 0:
        raise InputError("the hypergraph has no nodes")
    if rewiring is not None:
        rewiring = _checked_rewiring(rewiring, model, graph._arrays)
    healthy = next(name for name in model.compartments if name not in model.infected)
    names = tuple(dict.fromkeys([healthy, model.infected[0], *model.compartments]))
    infected, start = _bits(names, model.infected), _bits(names, model.compartments[:1])

    models = model.steps.values() if isinstance(model, Schedule) else [model]
    steps = [[_row(arrow, names, graph, rewiring) for arrow in each.transitions] for each in models]
    rows = steps[0]
    if isinstance(model, Schedule):
        steps = align(steps)
        rows = [greatest(versions) for versions in zip(*steps, strict=True)]
    own = [
        (row.target, row.source)
        for row in rows
        if row.kind == ON_ITS_OWN and row.possible[1] and 1 << row.source != start
    ]
    latent = reach(own, infected) & ~infected
    # A rate of recovery of 0 makes no model one of lasting immunity.
    arrows = [
        (row.source, row.target) for row in rows if row.possible[1] or row.source == 0 or infected >> row.source & 1
    ]
    lasting = len(names) > 2 and not any(reach(arrows, 1 << k) & infected & 1 << k for k in range(len(names)))

    rows = [replace(row, logged=_is_infection(row, infected, infected | latent)) for row in rows]
    rows += _moves(rewiring, graph._arrays, infected, start, len(names)) if rewiring else []
    kept = [k for k, row in enumerate(rows) if k == 0 or row.possible[1]]
    others = {name: getattr(model, name) for name in ("waning", "incubation") if hasattr(model, name)}
    classic = (
        ({"waning": 0.0} if len(names) > 2 else {}) | others if isinstance(model, Classic) or model._IN_STEPS else None
    )
    orders, temporal = graph._arrays.orders, graph._arrays.timeline is not None
    table = (names, model.compartments, infected, latent, tuple(rows[k] for k in kept), orders)
    tables = Tables(*table, model._IN_STEPS, rewiring, lasting, classic, temporal=temporal)
    if isinstance(model, Schedule):
        _check_timing(tables, "a Schedule")
        by_step = tuple(tuple(replace(step[k], factors=None, logged=rows[k].logged) for k in kept) for step in steps)
        return replace(tables, schedule=Timetable(tuple(model.steps), by_step, model.period))
    _check_timing(tables, tables.timing)
    return tables


def _check_timing(tables: Tables, timing: str | None) -> None:
    by_node = any(row.kind == BY_NEIGHBOURS for row in tables.rows)
    for words, holds in {
        "rewiring": tables.rewiring,
        "discrete time": tables.in_steps,
        "node-based rates": by_node,
    }.items():
        if timing and holds:
            raise InputError(f"{words} cannot go with {timing}: no engine runs the two together")


def _bits(names: tuple[str, ...], chosen: Iterable[str]) -> int:
    return sum(1 << names.index(name) for name in chosen)


def _is_infection(row: Row, infected: int, carrying: int) -> bool:
    """A contagion is, unless it heals. A transition is if it makes a carrier of a node that was none."""
    if row.kind == ON_ITS_OWN:
        return bool(carrying >> row.target & 1 and not carrying >> row.source & 1)
    return bool((infected | row.by) >> row.target & 1 or not infected >> row.source & 1)


def _row(given: Contagion | Transition, names: tuple[str, ...], graph: Hypergraph, rewiring: Rewiring | None) -> Row:
    source, target, arrow = (
        names.index(given.source),
        names.index(given.target),
        f"from {given.source!r} to {given.target!r}",
    )
    if isinstance(given, Transition) and given.duration:
        return Row(source, target, ON_ITS_OWN, 1 / given.duration.typical, duration=given.duration)
    if isinstance(given, Transition):
        rate, factors = _by_node(f"the rate {arrow}", given.rate, graph, None)
        return Row(source, target, ON_ITS_OWN, rate, factors=factors)
    if given.weighted:
        _check_weights(graph)
    by_node = isinstance(given, ByNeighbours)
    steps = _steps(given, _faced(graph._arrays, by_node, rewiring))
    factor, factors = _by_node(f"the susceptibility {arrow}", given.susceptibility, graph, 1.0)
    if steps.rates.max(initial=0) * (factor if factors is None else factors.max()) > GREATEST_RATE:
        raise InputError(f"the rate {arrow}, times the susceptibility, must be at most 1e100")
    kind, steps = BY_NEIGHBOURS if by_node else BY_HYPEREDGE, steps._replace(rates=steps.rates * factor)
    return Row(source, target, kind, 0.0, _bits(names, given._by), steps, given.weighted, factors)


def _steps(given: Contagion, faced: NDArray[np.int64]) -> Steps:
    """A hyperedge that rewiring has left with one member does nothing. Thresholds stay as they were written."""
    lone = [(0, [0], [0.0])] * int(0 in faced and not isinstance(given, ByNeighbours))
    faced = faced[len(lone) :]
    rows: list[tuple[int, Any, Any]]
    if given.rate is None:
        _, betas, thetas = given._thresholds(faced.tolist()).values()
        rows = [(n, [0, int(theta)], [0.0, beta]) for n, beta, theta in zip(faced, betas, thetas, strict=True)]
    elif (entries := int((faced + 1).sum())) > _MOST_ENTRIES:
        raise InputError(
            f"the table of rates would have {entries:,} entries, and can have {_MOST_ENTRIES:,}. "
            "Leave out the largest hyperedges or, with rewiring, lower max_size."
        )
    else:
        rows = []
        for number in faced.tolist():
            rates = given._row(number)
            rates[rates < LEAST_RATE] = 0
            counts = np.flatnonzero(np.diff(rates, prepend=-1))
            rows.append((number, counts, rates[counts]))
    return _joined([*lone, *rows])


def _joined(rows: list[tuple[int, Any, Any]]) -> Steps:
    columns = zip(
        Steps(), *((np.full(len(counts), faced), counts, rates) for faced, counts, rates in rows), strict=True
    )
    return Steps(*map(np.concatenate, columns))


def _by_node(name: str, given: Any, graph: Hypergraph, default: float | None) -> tuple[float, Array | None]:
    """A number, and what multiplies it for each node unless all are alike."""
    if not isinstance(given, pd.Series):
        return (1.0 if given is None else given), None
    found = graph.nodes.get_indexer(label_index(given.index.tolist()) if given.index.dtype == object else given.index)
    if (found < 0).any():
        raise InputError(
            f"{name} names the label {given.index[found < 0].tolist()[0]!r}, which the hypergraph lacks. "
            f"Its labels begin {', '.join(map(repr, graph.nodes[:3].tolist()))}."
        )
    values = np.full(graph.n_nodes, np.nan if default is None else default)
    values[found] = given.to_numpy()
    if missing := int(np.isnan(values).sum()):
        more = f" and {missing - 1:,} more" * (missing > 1)
        raise InputError(f"{name} has no value for node {graph.nodes[np.isnan(values)].tolist()[0]!r}{more}")
    values[values < LEAST_RATE] = 0
    return (float(values[0]), None) if np.ptp(values) == 0 else (1.0, values)


def _faced(arrays: Arrays, by_node: bool, rewiring: Rewiring | None) -> NDArray[np.int64]:
    """The orders, or the degrees, that can occur. No hyperedge shrinks below the scale."""
    if not (rewiring or by_node):
        return arrays.orders
    if not rewiring:
        sizes = arrays.sizes()
        return np.unique(np.bincount(arrays.members, np.repeat(sizes - 1, sizes), arrays.n_nodes)).astype(np.int64)
    least, most = min(rewiring.scale - 1, int(arrays.orders[0])), rewiring._cap(0) - 1
    counts = np.unique(arrays.degrees()).tolist() if by_node else [1]
    _checks.fits_in_memory(16 * most * sum(counts), "The table of rates", "Lower max_size.")
    faced = np.unique(np.concatenate([np.arange(count * least, count * most + 1) for count in counts]))
    _checks.fits_in_memory(32 * int(faced.sum()), "The table of rates", "Lower max_size.")
    return faced


def _moves(rewiring: Rewiring, arrays: Arrays, infected: int, start: int, n_compartments: int) -> list[Row]:
    """The infected leave at their rate, and the nodes of the model's first compartment at the other."""
    rates = {k: rewiring.rate for k in range(n_compartments) if start >> k & 1}
    rates |= {k: rewiring.infected_rate for k in range(n_compartments) if infected >> k & 1}
    faced = _faced(arrays, False, rewiring).tolist()
    steps = {k: _joined([(order, [0, rewiring.scale], [0.0, rate]) for order in faced]) for k, rate in rates.items()}
    return [Row(k, ELSEWHERE, BY_HYPEREDGE, 0.0, infected, each) for k, each in steps.items()]


def _checked_rewiring(rewiring: Any, model: Model, arrays: Arrays) -> Rewiring:
    if not isinstance(rewiring, Rewiring):
        raise InputTypeError(f"rewiring must be a Rewiring, such as Rewiring(rate=0.5), not {rewiring!r}")
    if model._IN_STEPS:
        raise InputError("rewiring has rates in continuous time, and cannot go with a model in steps")
    if arrays.n_edges == 0:
        raise InputError("rewiring needs hyperedges, and the hypergraph has none")
    return replace(rewiring, max_size=min(rewiring._cap(int(arrays.orders[-1]) + 1), arrays.n_nodes))


def _check_weights(graph: Hypergraph) -> None:
    if (weights := graph._arrays.weights) is None:
        raise InputError("the model is weighted, but the hypergraph has no weights. Give Hypergraph(..., weights=).")
    if len(bad := np.flatnonzero((weights < 0) | (weights > GREATEST_RATE))):
        raise InputError(
            f"weights must be from 0 to 1e100 to multiply rates, but hyperedge {graph.edge_ids[bad].tolist()[0]!r} "
            f"has {weights[bad[0]]}"
        )
