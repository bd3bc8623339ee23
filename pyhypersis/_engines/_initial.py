"""Who is in which compartment at time 0."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks, _labelled
from pyhypersis._base._errors import InputError, InputTypeError, warn
from pyhypersis._engines._tables import Tables
from pyhypersis._graph import _by_node, _order
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._models import SIR, SIRS, SIS, DiscreteSIS, Model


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
        others = {"initial_counts": counts} if self.goes_beyond_seeds(model) else {}
        return {"n_initial": sum(counts[name] for name in model.infected), **labels, **others}

    def goes_beyond_seeds(self, model: Model) -> bool:
        """Whether it sets more than the first infected compartment."""
        return bool({*self.drawn, *self.named} - {model.infected[0]})

    def numbered(self, tables: Tables, n_nodes: int) -> tuple[list[int], NDArray[np.int32], NDArray[np.int8]]:
        """How many are drawn into each compartment from 1 on; the named nodes; and their compartments."""
        if unknown := {*self.drawn, *self.named} - {*tables.names}:
            raise InputError(f"initial names the compartment {min(unknown)!r}, which one of the models lacks")
        nodes = np.concatenate([np.zeros(0, np.int32), *self.named.values()])
        numbers = np.array([tables.names.index(name) for name in self.named], np.int8)
        drawn = dict.fromkeys(tables.names, 0) | self.drawn
        drawn[tables.compartments[0]] += n_nodes - len(nodes) - sum(drawn.values())
        return list(drawn.values())[1:], nodes, np.repeat(numbers, list(map(len, self.named.values())))

    def population(self, tables: Tables, n_nodes: int) -> NDArray[np.int64]:
        """How many start in each compartment, by number."""
        drawn, _, compartments = self.numbered(tables, n_nodes)
        others = np.bincount(compartments, minlength=len(tables.names))[1:] + drawn
        return np.append(n_nodes - others.sum(), others)


def initial_state(graph: Hypergraph, model: Model, initial: Any, n_initial: Any = None) -> Initial:
    """Everyone is infected, if neither is given."""
    first, seeded = model.compartments[0], model.infected[0]
    if n_initial is not None:
        if initial is not None:
            raise InputError("give initial or n_initial, not both")
        start = Initial({seeded: _checks.whole("n_initial", n_initial, 0, graph.n_nodes)})
    elif initial is None or _checks.is_number(initial):
        fraction = 1.0 if initial is None else _checks.real("initial", initial)
        if fraction > 1:
            raise InputError(
                f"initial is a fraction of the nodes, at most 1, but is {initial}. "
                f"For a count use n_initial={initial}, and for one label initial=[{initial}]."
            )
        start = Initial({seeded: int(_rounded(fraction * graph.n_nodes))})
    elif _goes_by_compartment(graph, model, initial):
        return _by_compartment(graph, model, initial)
    else:
        start = Initial(named=_by_label(graph, model, initial))
    if seeded == first and not start.goes_beyond_seeds(model):
        _warn_of_the_rest(model, graph.n_nodes - start.drawn.get(first, 0) - len(start.named.get(first, ())))
    return start


def _by_label(graph: Hypergraph, model: Model, given: Any) -> dict[str, NDArray[np.int32]]:
    """The nodes in the first infected compartment, and in any but the model's first that has some."""
    names, seeded = model.compartments, model.infected[0]
    codes: dict[Any, int] = {False: -1, True: names.index(seeded)} | {name: k for k, name in enumerate(names)}
    nodes, values = _by_node.states(graph, given, names)
    for value in values:
        if not (np.isscalar(value) and value in codes):
            if isinstance(value, str):
                model._check_compartment(value, f"initial gives a node the state {value!r}, and so")
            raise InputError(
                f"initial gives a node the state {value!r}, but a state is the name of a compartment, or 1 or True "
                "for infected, or 0 or False. To infect some nodes, list their labels: list(mapping), or series.index."
            )
    state = np.full(graph.n_nodes, -1, np.int8)
    state[nodes] = np.fromiter(map(codes.__getitem__, values), np.int8, len(values))
    kept = [name for name in names if name == seeded or name != names[0]]
    named = {name: np.flatnonzero(state == codes[name]).astype(np.int32) for name in kept}
    return {name: found for name, found in named.items() if name == seeded or len(found)}


def _goes_by_compartment(graph: Hypergraph, model: Model, given: Any) -> bool:
    """Whether the keys are meant as compartments. Where they could be labels too, the values tell."""
    if not (isinstance(given, Mapping | pd.Series) and len(given)) or _labelled.index_role(given) == "node":
        return False
    keys = list(given.keys())
    known = [key for key in keys if isinstance(key, str) and key in model.compartments]
    if not known and (isinstance(given, pd.Series) or not isinstance(keys[0], str) or keys[0] in graph.nodes):
        return False
    values = [value for _, value in given.items()]
    if any(map(_is_no_state, values)):
        return True
    if any(key not in graph.nodes for key in known):
        if isinstance(given, Mapping) or given.dtype.kind == "f" or not _by_node.are_nodes(graph, values):
            return True
        warn(f"the values of initial are taken for labels. If {known[0]!r} is a compartment, pass a dict instead.")
        return False
    if known == keys and all(map(_checks.is_number, values)) and [v for v in values if v] == [1]:
        name = keys[values.index(1)]
        if not isinstance(given[name], int | np.integer):
            doubt = (
                f"initial is ambiguous, because {name!r} is both a node and a compartment. "
                f"Write [{name!r}] to infect that node, or {{{name!r}: graph.nodes}} to put every node there."
            )
            if not isinstance(model, SIS | SIR | SIRS | DiscreteSIS):  # with which it has always meant the node
                raise InputError(doubt)
            warn(f"{doubt} It is taken for the node.")
    return False


def _is_no_state(value: Any) -> bool:
    if _checks.is_number(value):
        return bool(0 < value < 1)
    return _labelled.is_collection(value) and not isinstance(value, Mapping)


def _by_compartment(graph: Hypergraph, model: Model, given: Any) -> Initial:
    if len(parts := dict(given.items())) < len(given):
        raise InputError("initial gives a compartment twice")
    for key in parts:
        if key not in model.compartments and key in graph.nodes:
            raise InputError(f"initial has both compartments and nodes, such as {key!r}, for keys. Use one kind.")
        model._check_compartment(key, "initial")
    named: dict[str, NDArray[np.int32]] = {}
    fractions, taken = {}, np.zeros(graph.n_nodes, bool)
    for name in filter(parts.__contains__, model.compartments):
        if not _labelled.is_collection(parts[name]):
            fractions[name] = _fraction(name, parts[name], graph.n_nodes)
            continue
        nodes, values = _by_node.states(graph, parts[name], model.compartments)
        if not all(np.isscalar(value) and value in (0, 1) for value in values):
            raise InputError(f"initial must give {name!r} a fraction, a collection of labels, or a mask")
        chosen = np.zeros(graph.n_nodes, bool)
        chosen[nodes[np.array(values, bool)]] = True
        nodes = np.flatnonzero(chosen)
        if len(twice := nodes[taken[nodes]]):
            other = next(other for other in named if twice[0] in named[other])
            raise InputError(f"initial names node {graph.nodes[twice].tolist()[0]!r} twice: in {other!r} and {name!r}")
        named[name], taken[nodes] = nodes.astype(np.int32), True
    return Initial(_shared_out(model, fractions, graph.n_nodes, graph.n_nodes - sum(map(len, named.values()))), named)


def _fraction(name: str, value: Any, n_nodes: int) -> float:
    if not _checks.is_number(value):
        advice = f" For one label, write [{value!r}]." * isinstance(value, str)
        raise InputTypeError(f"initial must give {name!r} a fraction or a collection of labels, not {value!r}.{advice}")
    fraction = _checks.real(f"initial for {name!r}", value)
    if fraction > 1 or (fraction and isinstance(value, int | np.integer)):
        raise InputError(
            f"initial gives {name!r} the number {value}, but takes a fraction of the nodes, up to 1.0 for all. "
            f"For a count write {value} / {n_nodes}, and for one label [{value}]."
        )
    return fraction


def _shared_out(model: Model, fractions: dict[str, float], n_nodes: int, free: int) -> dict[str, int]:
    """Each is rounded alone, unless together they fill the `free` nodes: then those furthest off give way."""
    if (total := sum(fractions.values())) > 1 + 1e-9:
        raise InputError(f"the fractions in initial add up to {total:.10g}, and must not be above 1 in all")
    first, exact = model.compartments[0], n_nodes * np.array(list(fractions.values()))
    counts, least = _rounded(exact), (exact > 0) & np.array([name != first for name in fractions], bool)
    if (wanted := max(_rounded(exact.sum()), least.sum())) > free:
        raise InputError(f"the fractions in initial ask for {wanted:,} nodes, but only {free:,} are not named")
    while (gap := free - counts.sum()) < 0 or (gap and wanted == free):
        movable = exact > 0 if gap > 0 else counts > least
        counts[np.where(movable, gap * (exact - counts), -np.inf).argmax()] += np.sign(gap)
    if first in fractions:
        _warn_of_the_rest(model, gap)
    return {name: count for name, count in zip(fractions, counts.tolist(), strict=True) if name != first}


def _rounded(exact: Any) -> Any:
    """Halves go up, and whatever is positive gets a node."""
    return np.maximum(np.floor(exact + 0.5), exact > 0).astype(np.int64)


def _warn_of_the_rest(model: Model, rest: int) -> None:
    if rest:
        warn(
            f"the {rest:,} nodes that initial leaves out start in {model.compartments[0]!r} too, as the source of the "
            "model's first transition. Give them a compartment in initial, or put another transition first."
        )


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
    keyed = n_initial is None and (
        _by_node.labelled(graph, given, model.compartments) is not None or _goes_by_compartment(graph, model, given)
    )
    if keyed or not np.iterable(given) or isinstance(given, str):
        items = [given]
    else:
        items = _order.steady(given)
        if n_initial is None and _is_one_condition(items, graph, model):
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
        names = [_name(graph, model, item, start) for item, start in zip(items, starts, strict=True)]
    nodes = [tuple(each.tobytes() for each in start.named.values() if len(each)) for start in starts]
    if len(set(zip(names, nodes, strict=True))) < len(names):
        raise InputError("initial must not repeat a condition. For more samples, ask for more runs.")
    # Conditions may differ only in which nodes they name.
    return [f"{name} (no. {k + 1})" if names.count(name) > 1 else name for k, name in enumerate(names)], tuple(starts)


def _name(graph: Hypergraph, model: Model, given: Any, start: Initial) -> Any:
    """The fraction, the labels of the infected, or text such as "1% I, 2 R", with counts for named nodes."""
    if _checks.is_number(given):
        return float(given)
    if not start.drawn and not start.goes_beyond_seeds(model):
        return tuple(graph.nodes[start.named.get(model.infected[0], [])].tolist())
    parts = {name: f"{100 * given[name]:g}%" for name in start.drawn} | {k: len(v) for k, v in start.named.items()}
    return ", ".join(f"{parts[name]} {name}" for name in model.compartments if parts.get(name))


def _is_one_condition(items: list[Any], graph: Hypergraph, model: Model) -> bool:
    """Whether a flat collection is one set of nodes, as for `simulate`, and not several fractions."""
    pair = len(items) == 2 and all(map(_checks.is_number, items))  # the two ends, even where there are two nodes
    if not pair and _by_node.is_vector(graph, items, model.compartments):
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
