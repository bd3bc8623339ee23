"""What a notebook shows of a hypergraph."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pyhypersis._base._card import Card, origin
from pyhypersis._base._words import MEMBERSHIPS, clipped
from pyhypersis._graph._arrays import Arrays

_LABELS_SHOWN = 5


def static(arrays: Arrays, nodes: pd.Index, source: Mapping[str, Any]) -> Card:
    """The table is that of `summary`, without the greatest degrees, which take a pass over all the members."""
    facts = {
        "nodes": _nodes(nodes),
        "hyperedges": f"{arrays.n_edges:,}{_weights(arrays)}",
        "source": origin(source),
    }
    rows = [
        (order, order + 1, count, count * (order + 1) / len(nodes))
        for order, count in zip(arrays.orders.tolist(), arrays.counts.tolist(), strict=True)
    ]
    return Card(facts, ("order", "size", "n_edges", "mean_degree"), rows, [MEMBERSHIPS] if rows else [])


def temporal(arrays: Arrays, nodes: pd.Index, source: Mapping[str, Any], when: str) -> Card:
    assert arrays.timeline is not None
    sizes = " to ".join(f"{order + 1:,}" for order in sorted({*arrays.orders[:1], *arrays.orders[-1:]}))
    facts = {
        "nodes": _nodes(nodes),
        "contacts": f"{len(arrays.timeline.starts):,}{_weights(arrays)}",
        "members of each": sizes or None,
        "time": when,
        "time 0 is": str(source["origin"]) if source.get("origin") else None,
        "source": origin(source),
    }
    return Card(facts, notes=["A model's rates are per unit of these times, or per second if the data had dates."])


def _nodes(nodes: pd.Index) -> str:
    labels = [clipped(repr(label), 24) for label in nodes[:_LABELS_SHOWN].tolist()]
    return f"{len(nodes):,}" + f" ({', '.join(labels + ['...'] * (len(nodes) > len(labels)))})" * bool(labels)


def _weights(arrays: Arrays) -> str:
    return "" if arrays.weights is None else ", with weights for a model with weighted=True"
