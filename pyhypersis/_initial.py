"""Who is infected at time 0."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhypersis import _checks
from pyhypersis._errors import InputError, InputTypeError
from pyhypersis._hypergraph import Hypergraph
from pyhypersis._labels import label_index


@dataclass(frozen=True)
class Initial:
    """Who is infected at time 0: `n_random` nodes drawn for each run, or the `nodes` at these positions."""

    n_random: int = 0
    nodes: NDArray[np.int32] = field(default_factory=lambda: np.zeros(0, np.int32))

    @property
    def count(self) -> int:
        return self.n_random + len(self.nodes)

    def describe(self, graph: Hypergraph) -> dict[str, Any]:
        labels = {"initial_nodes": tuple(graph.nodes[self.nodes].tolist())} if len(self.nodes) else {}
        return {"n_initial": self.count, **labels}


def initial_state(graph: Hypergraph, initial: Any, n_initial: Any = None) -> Initial:
    """Everyone, if neither is given."""
    if n_initial is not None:
        if initial is not None:
            raise InputError("give initial or n_initial, not both")
        return Initial(_checks.whole("n_initial", n_initial, 0, graph.n_nodes))
    if initial is None:
        return Initial(graph.n_nodes)
    if _checks.is_number(initial):
        fraction = _checks.real("initial", initial)
        if fraction > 1:
            raise InputError(
                f"initial is a fraction of the nodes, at most 1, but is {initial}. "
                f"For a count use n_initial={initial}, and for one label initial=[{initial}]."
            )
        return Initial(max(math.floor(fraction * graph.n_nodes + 0.5), int(fraction > 0)))
    if isinstance(initial, str | bytes) or not isinstance(initial, Iterable):
        raise InputTypeError(f"initial must be a fraction or a collection of labels, such as [{initial!r}]")
    return Initial(nodes=np.unique(positions(graph, list(initial))))


def positions(graph: Hypergraph, labels: list[Any]) -> NDArray[np.int32]:
    if graph.nodes.dtype != object and any(isinstance(label, bool | np.bool_) for label in labels):
        raise InputTypeError("initial takes labels, not True and False. For a mask, pass graph.nodes[mask].")
    try:
        found = graph.nodes.get_indexer(label_index(labels))
    except TypeError:
        raise InputTypeError("initial must hold node labels, not collections of them") from None
    if unknown := [label for label, position in zip(labels, found, strict=True) if position < 0]:
        more = f" and {len(unknown) - 5} more" if len(unknown) > 5 else ""
        raise InputError(
            f"initial names unknown labels: {', '.join(map(repr, unknown[:5]))}{more}. "
            f"The labels of this hypergraph begin {', '.join(map(repr, graph.nodes[:3].tolist()))}."
        )
    return found.astype(np.int32)


def initial_states(graph: Hypergraph, initial: Any, n_initial: Any) -> tuple[list[Any], tuple[Initial, ...]]:
    """The name of each initial condition in the table, and the condition."""
    if initial is not None and n_initial is not None:
        raise InputError("give initial or n_initial, not both")
    given = n_initial if n_initial is not None else 1.0 if initial is None else initial
    items = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
    if n_initial is None and np.iterable(given) and not isinstance(given, str) and _are_labels(items, graph):
        items = [items]
    if not items or any(item is None or isinstance(item, str) for item in items):
        raise InputError(
            f"initial must hold one or more conditions, each a fraction or a collection of labels, not be {given!r}. "
            "For one set of labels, write initial=[[label, ...]]."
        )
    if n_initial is not None:
        starts = [initial_state(graph, None, item) for item in items]
        names: list[Any] = [start.count for start in starts]
    else:
        starts = [initial_state(graph, item) for item in items]
        names = [
            float(item) if _checks.is_number(item) else tuple(graph.nodes[start.nodes].tolist())
            for item, start in zip(items, starts, strict=True)
        ]
    if len(set(names)) < len(names):
        raise InputError("initial must not repeat a condition. For more samples, ask for more runs.")
    return names, tuple(starts)


def _are_labels(items: list[Any], graph: Hypergraph) -> bool:
    """Whether a flat collection is one set of nodes, as for `simulate`, and not several fractions."""
    if not items or not all(isinstance(item, str | int | np.integer) for item in items):
        return False
    if not set(items) <= {0, 1}:
        return True
    if all(item in graph.nodes for item in items):
        raise InputError(
            f"initial={items} is ambiguous. Write [{items}] for labels, or {list(map(float, items))} for fractions."
        )
    return False
