"""What the user gave, as plain data. Checkpoints know a job by this alone, so its form must outlast every refactoring.

hypergraph  ``n_nodes``, ``offsets`` (int64), ``members`` (int32) and, if a model uses them, ``weights``. A temporal
            one has ``contacts``: their ``starts``, ``ends``, ``edges`` and ``period``.
models      For each: its ``compartments``, the ``infected`` ones, its ``transitions``, ``in_steps`` and ``rewiring``.
            Unless they are those of SIS or SIR, ``order`` has the compartments by number, and that of the start.
            Transitions that cannot happen are left out, but for the first. Any may have ``factors`` by node.
            A transition has a ``source``, a ``target`` and a ``rate``. A contagion has ``steps`` in place of the rate,
            counts those in ``by`` among a ``"hyperedge"`` or among all of a node's ``"neighbours"``, and may be
            ``weighted``. The steps are three arrays: a node that faces so many others has, from this count of them
            on, this rate. Each row starts at the count 0, and goes on only where the rate changes.
            A ``duration`` (``law``, ``shape``, ``loc``, ``scale``) may stand in place of a rate. A ``schedule`` has
            ``starts``, a ``period``, and the ``transitions`` of each step; those of the model are then their greatest.
settings    The ``call``, its options, and the ``initial`` conditions, each from a compartment to a number of random
            nodes or to the positions of named ones.
seed
silent      For each model, the ``(beta, theta)`` that were written for orders that never infect. They change no run
            and are no part of the identity, but format 1 cannot be recognized without them.

None stands for a flag that is off, or a choice that is left to the release, and is the same as no entry.
"""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from pyhypersis._engines._initial import Initial
from pyhypersis._engines._tables import BY_NEIGHBOURS, ON_ITS_OWN, Row, Tables
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._work import Description


def describe(
    graph: Hypergraph, models: Sequence[Tables], initials: Sequence[Initial], seed: int, **settings: Any
) -> Description:
    structure = {"n_nodes": graph.n_nodes, "offsets": graph._arrays.offsets, "members": graph._arrays.members}
    weighted = any(each.weighted for each in models)
    initial = [
        {name: count or None for name, count in each.drawn.items()} | {k: v for k, v in each.named.items() if len(v)}
        for each in initials
    ]
    return {
        "hypergraph": structure
        | {"weights": graph._arrays.weights if weighted else None, "contacts": graph._arrays.timeline},
        "models": [_model(each) for each in models],
        "settings": settings | {"initial": initial},
        "seed": seed,
        "silent": [_silent(each.rows[0]) for each in models],
    }


def _model(tables: Tables) -> dict[str, Any]:
    usual = tables.names == tables.compartments and "".join(tables.names) in ("SI", "SIR")
    return {
        "compartments": sorted(tables.names),
        "order": None if usual else [tables.names, tables.compartments[0]],
        "infected": tables.names_in(tables.infected),
        "transitions": [_transition(tables, row) for row in tables.changes],
        "in_steps": tables.in_steps or None,
        "rewiring": tables.rewiring and asdict(tables.rewiring),
        "schedule": tables.schedule
        and {
            "starts": tables.schedule.starts,
            "period": tables.schedule.period,
            "transitions": [[_transition(tables, row) for row in rows] for rows in tables.schedule.rows],
        },
    }


def _transition(tables: Tables, row: Row) -> dict[str, Any]:
    told: dict[str, Any] = {
        "source": tables.names[row.source],
        "target": tables.names[row.target],
        "factors": row.factors,
    }
    if row.kind == ON_ITS_OWN:
        return told | ({"duration": row.duration} if row.duration else {"rate": row.rate})
    among = "neighbours" if row.kind == BY_NEIGHBOURS else "hyperedge"
    return told | {
        "steps": list(row.steps.tidy()),
        "by": tables.names_in(row.by),
        "among": among,
        "weighted": row.weighted or None,
    }


def _silent(row: Row) -> dict[int, tuple[float, int]]:
    faced, counts, rates = row.steps
    places = np.flatnonzero((counts > 0) & ((rates == 0) | (counts > faced)))
    return {int(faced[k]): (float(rates[k]), int(counts[k])) for k in places}
