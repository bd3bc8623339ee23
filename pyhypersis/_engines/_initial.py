"""Who is in which compartment at time 0."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks, _labelled
from pyhypersis._base._errors import InputError
from pyhypersis._graph import _by_node
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._models import Model


@dataclass(frozen=True)
class Initial:
    """Nodes that neither field places are in the model's first compartment."""

    drawn: dict[str, int] = field(default_factory=dict)  # so many for each run, among those that are not named
    named: dict[str, NDArray[np.int32]] = field(default_factory=dict)  # their positions, rising

    def counts(self, model: Model, n_nodes: int) -> dict[str, int]:
        """How many start in each compartment."""
        counts = {name: self.drawn.get(name, 0) + len(self.named.get(name, ())) for name in model.compartments}
        counts[model.compartments[0]] += n_nodes - sum(counts.values())
        return counts

    def describe(self, graph: Hypergraph, model: Model) -> dict[str, Any]:
        counts, seeds = self.counts(model, graph.n_nodes), self.named.get(model.infected[0], ())
        labels = {"initial_nodes": tuple(graph.nodes[seeds].tolist())} if len(seeds) else {}
        return {"n_initial": sum(counts[name] for name in model.infected), **labels}

    @property
    def n_random(self) -> int:
        return self.drawn.get("I", 0)

    @property
    def nodes(self) -> NDArray[np.int32]:
        return self.named.get("I", np.zeros(0, np.int32))

    @property
    def count(self) -> int:
        return self.n_random + len(self.nodes)


def initial_state(graph: Hypergraph, model: Model, initial: Any, n_initial: Any = None) -> Initial:
    """Everyone, if neither is given."""
    seeded = model.infected[0]
    if n_initial is not None:
        if initial is not None:
            raise InputError("give initial or n_initial, not both")
        return Initial({seeded: _checks.whole("n_initial", n_initial, 0, graph.n_nodes)})
    if initial is None:
        return Initial({seeded: graph.n_nodes})
    if _checks.is_number(initial):
        fraction = _checks.real("initial", initial)
        if fraction > 1:
            raise InputError(
                f"initial is a fraction of the nodes, at most 1, but is {initial}. "
                f"For a count use n_initial={initial}, and for one label initial=[{initial}]."
            )
        return Initial({seeded: max(math.floor(fraction * graph.n_nodes + 0.5), int(fraction > 0))})
    return Initial(named={seeded: np.flatnonzero(_by_node.chances(graph, initial, certain=True)).astype(np.int32)})


def initial_states(
    graph: Hypergraph, model: Model, initial: Any, n_initial: Any
) -> tuple[list[Any], tuple[Initial, ...]]:
    """The name of each initial condition in the table, and the condition."""
    if initial is not None and n_initial is not None:
        raise InputError("give initial or n_initial, not both")
    given = n_initial if n_initial is not None else 1.0 if initial is None else initial
    if n_initial is not None and (_labelled.is_mapping(given) or _labelled.index_role(given) == "node"):
        raise InputError("n_initial takes counts. To name the nodes, use initial.")
    _labelled.refuse_table("initial" if n_initial is None else "n_initial", given)
    by_label = n_initial is None and _by_node.labelled(graph, given) is not None
    if by_label or not np.iterable(given) or isinstance(given, str):
        items = [given]
    else:
        items = list(given)
        if n_initial is None and _is_one_condition(items, graph):
            items = [given if isinstance(given, pd.Series) else items]
    if not items or any(item is None or isinstance(item, str) for item in items):
        raise InputError(
            f"initial must hold one or more conditions, each a fraction or a collection of labels, not be {given!r}. "
            "For one set of labels, write initial=[[label, ...]]."
        )
    if n_initial is not None:
        starts = [initial_state(graph, model, None, item) for item in items]
        names: list[Any] = [start.drawn[model.infected[0]] for start in starts]
    else:
        starts = [initial_state(graph, model, item) for item in items]
        names = [
            float(item) if _checks.is_number(item) else tuple(graph.nodes[start.named[model.infected[0]]].tolist())
            for item, start in zip(items, starts, strict=True)
        ]
    if len(set(names)) < len(names):
        raise InputError("initial must not repeat a condition. For more samples, ask for more runs.")
    return names, tuple(starts)


def _is_one_condition(items: list[Any], graph: Hypergraph) -> bool:
    """Whether a flat collection is one set of nodes, as for `simulate`, and not several fractions."""
    pair = len(items) == 2 and all(map(_checks.is_number, items))  # the two ends, even where there are two nodes
    if not pair and _by_node.is_vector(graph, items):
        return True
    if not items or not all(isinstance(item, str | int | np.integer) for item in items):
        return False
    if not set(items) <= {0, 1}:
        return True
    if all(item in graph.nodes for item in items):
        raise InputError(
            f"initial={items} is ambiguous. Write [{items}] for labels, or {list(map(float, items))} for fractions."
        )
    return False
