"""Digests that tell one job, or any nest of arrays and dataclasses, from another."""

import dataclasses
import hashlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from pyhypersis._hypergraph import Hypergraph


def identity(job: Any, pieces: Sequence[Any]) -> dict[str, Any]:
    """All that fixes the outcomes of a job's pieces, apart from the code."""
    fields = _given_fields(job)
    graph, models = fields.pop("graph"), fields["rates"]
    weighted = any(rates.weighted for rates in (models if isinstance(models, tuple) else [models]))
    return {
        "hypergraph": digest([graph, graph._weights] if weighted else graph),
        "model": digest(fields.pop("rates")),
        "seed": fields.pop("seed"),
        "settings": digest([sorted(fields.items()), pieces]),
    }


def digest(value: Any) -> str:
    """The same on any machine. That of a hypergraph covers its structure, and not its labels or weights."""
    state = hashlib.sha256()
    for part in _parts(value):
        state.update(part)
    return state.hexdigest()[:32]


def _parts(value: Any) -> Iterator[Any]:
    if isinstance(value, Hypergraph):
        value = [value.n_nodes, value._offsets, value._members]
    elif dataclasses.is_dataclass(value):
        value = sorted(_given_fields(value).items())
    if isinstance(value, np.ndarray):
        yield f"{value.dtype.name}{value.shape}".encode()
        yield np.ascontiguousarray(value, value.dtype.newbyteorder("<"))
    elif isinstance(value, list | tuple):
        yield f"[{len(value)}".encode()
        for item in value:
            yield from _parts(item)
    else:
        yield f"{value.item() if isinstance(value, np.generic) else value!r},".encode()


def _given_fields(instance: Any) -> dict[str, Any]:
    """Fields at their default are left out, so that adding one does not disown older checkpoints."""
    values = ((field, getattr(instance, field.name)) for field in dataclasses.fields(instance))
    return {f.name: value for f, value in values if type(value) is not type(f.default) or value != f.default}
