"""What the user gave, as plain data. Checkpoints know a job by this alone, so its form must outlast every refactoring.

hypergraph  ``n_nodes``, ``offsets`` (int64), ``members`` (int32) and, if a model uses them, ``weights``.
models      For each: its ``compartments``, the ``infected`` ones, its ``transitions``, ``in_steps`` and ``rewiring``.
            A transition has a ``source``, a ``target`` and a ``rate``. A contagion has ``steps`` in place of the rate,
            counts those in ``by`` among a ``"hyperedge"`` or among all of a node's ``"neighbours"``, and may be
            ``weighted``. The steps are three arrays: a node that faces so many others has, from this count of them
            on, this rate. Each row starts at the count 0, and goes on only where the rate changes.
settings    The ``call``, its options, and the ``initial`` conditions, each from a compartment to a number of random
            nodes or to the positions of named ones.
seed
silent      For each model, the ``(beta, theta)`` that were written for orders that never infect. They change no run
            and are no part of the identity, but format 1 cannot be recognized without them.

None stands for a flag that is off, or a choice that is left to the release, and is the same as no entry.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base._digest import digest
from pyhypersis._engines._initial import Initial
from pyhypersis._engines._tables import Rates
from pyhypersis._graph._hypergraph import Hypergraph

Description = dict[str, Any]
_Row = tuple[int, Any, Any]  # how many others a node faces, the counts at which its rate changes, and the new rates


def describe(
    graph: Hypergraph, models: Sequence[Rates], initials: Sequence[Initial], seed: int, **settings: Any
) -> Description:
    structure = {"n_nodes": graph.n_nodes, "offsets": graph._arrays.offsets, "members": graph._arrays.members}
    initial = [{"I": each.nodes if len(each.nodes) else each.n_random or None} for each in initials]
    return {
        "hypergraph": structure | {"weights": graph._arrays.weights if any(each.weighted for each in models) else None},
        "models": [_model(each) for each in models],
        "settings": settings | {"initial": initial},
        "seed": seed,
        "silent": [_silent(each) for each in models],
    }


def identity(description: Description) -> dict[str, Any]:
    """What a checkpoint's manifest says of the job: single values as they are, and digests of the rest."""
    settings = {name: value for name, value in description["settings"].items() if value is not None}
    return {
        "hypergraph": digest(description["hypergraph"]),
        "model": digest(description["models"]),
        "seed": description["seed"],
        "settings": {name: v if isinstance(v, str | int | float) else digest(v) for name, v in settings.items()},
    }


def _model(rates: Rates) -> dict[str, Any]:
    """Infection comes first. The others follow by source, contagion first, and only if they can happen."""
    recovered = "S" if rates.waning is None else "R"
    among = "neighbours" if rates.table and rates.table.by_node else "hyperedge"
    contagion = {"by": ["I"], "among": among, "weighted": rates.weighted or None}
    transitions: list[dict[str, Any]] = [
        {"source": "S", "target": "I", "steps": _steps(_infection(rates)), **contagion}
    ]
    if rates.table and rates.table.recovery.any():
        healing = _steps(_changes(faced, row) for faced, (_, row) in rates.table.rows().items())
        transitions.append({"source": "I", "target": recovered, "steps": healing, **contagion})
    for source, target, rate in [("I", recovered, rates.alpha), ("R", "S", rates.waning)]:
        if rate:
            transitions.append({"source": source, "target": target, "rate": rate})
    moves = ("rate", "accuracy", "scale", "infected_rate", "max_size")
    return {
        "compartments": sorted({"S", "I", recovered}),
        "infected": ["I"],
        "transitions": transitions,
        "in_steps": rates.in_steps or None,
        "rewiring": rates.rewiring and {name: getattr(rates.rewiring, name) for name in moves},
    }


def _infection(rates: Rates) -> list[_Row]:
    if rates.table:
        return [_changes(faced, row) for faced, (row, _) in rates.table.rows().items()]
    silent, rows = _silent(rates), zip(rates.orders.tolist(), rates.beta, rates.theta, strict=True)
    return [(order, [0], [0.0]) if order in silent else (order, [0, theta], [0.0, beta]) for order, beta, theta in rows]


def _silent(rates: Rates) -> dict[int, tuple[float, int]]:
    rows = () if rates.table else zip(rates.orders.tolist(), rates.beta.tolist(), rates.theta.tolist(), strict=True)
    return {order: (beta, theta) for order, beta, theta in rows if beta == 0 or theta > order}


def _changes(faced: int, row: NDArray[np.float64]) -> _Row:
    counts = np.flatnonzero(np.diff(row, prepend=-1))
    return faced, counts, row[counts]


def _steps(rows: Iterable[_Row]) -> list[NDArray[Any]]:
    columns = [(np.full(len(counts), faced), counts, rates) for faced, counts, rates in rows]
    kinds = enumerate([np.int64, np.int64, np.float64])
    return [np.concatenate([np.zeros(0, kind), *(each[k] for each in columns)], dtype=kind) for k, kind in kinds]
