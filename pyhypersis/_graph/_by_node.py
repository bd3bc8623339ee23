"""The ways to give nodes their first state: their labels, a value by label, or a value for each node in turn.

Throughout, `names` are the compartments that a value may name. Where there are none, it may be a chance instead.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks, _labelled
from pyhypersis._base._errors import InputError, InputTypeError, warn
from pyhypersis._base._labels import label_index
from pyhypersis._graph import _order
from pyhypersis._graph._hypergraph import Hypergraph

_CODES = {0, 1, 2, "S", "E", "I", "R"}  # known for states, if only to be refused. False and True are 0 and 1.
_SAY_WHICH = "Pass series.tolist() for its values, series.index for its index, or series.to_dict() for a state by node."


def states(graph: Hypergraph, given: Any, names: Sequence[str]) -> tuple[NDArray[np.intp], list[Any]]:
    """The positions of the nodes that are given, and the value of each: 1 if it is merely listed."""
    if not _labelled.is_collection(given):
        raise InputTypeError(f"initial must be a fraction or a collection of labels, such as [{given!r}]")
    _labelled.refuse_table("initial", given)
    if (series := labelled(graph, given, names)) is not None:
        if not series.index.is_unique:
            raise InputError(f"initial gives node {series.index[series.index.duplicated()].tolist()[0]!r} twice")
        found = positions(graph, series.index.tolist())
        return found, [1] * len(found) if _only_selects(graph, series) else series.tolist()
    items = given.tolist() if isinstance(given, np.ndarray | pd.Series | pd.Index) else _order.steady(given)
    if _says_labels(given) or not is_vector(graph, items, names):
        return positions(graph, items), [1] * len(items)
    if len(items) != graph.n_nodes:
        raise InputError(
            f"initial looks like a mask, but has {len(items):,} values for {graph.n_nodes:,} nodes. "
            "Give one for each of graph.nodes, or a dict by label; or, if these are labels, pass set(initial)."
        )
    if graph.nodes.dtype.kind == "i" and items != [items[k] for k in graph.nodes.argsort()]:
        raise InputError(
            f"initial has a value for each node, but the nodes are not in rising order: they begin "
            f"{graph.nodes[:3].tolist()}. Say which order is meant, with pandas.Series(initial, graph.nodes) or "
            "pandas.Series(initial, sorted(graph.nodes))."
        )
    if graph._former_order is not None and graph._unseen:
        return graph._former_order, items
    if graph._former_order is not None and items != [items[k] for k in graph._former_order]:
        raise InputError(
            "initial has a value for each node, but the nodes were sorted, since the object's own order may have come "
            "from sets. Say which order is meant, with pandas.Series(initial, list(its_nodes)) or "
            "pandas.Series(initial, graph.nodes)."
        )
    return np.arange(graph.n_nodes), items


def labelled(graph: Hypergraph, given: Any, names: Sequence[str]) -> pd.Series[Any] | None:
    """As a Series by node, if it is the keys or the index that name the nodes, and not the values."""
    if _labelled.is_mapping(given):
        return _labelled.as_series(given)
    if _labelled.index_role(given) == "node" and (gaps := given.isna()).any() and set(given[gaps]) != {None}:
        raise InputError(
            f"initial has no value for {gaps.sum():,} of {len(given):,} nodes, first for "
            f"{given.index[gaps].tolist()[0]!r}. Say what they are, as with .fillna(False), or leave them out."
        )
    return given if isinstance(given, pd.Series) and _index_names_nodes(graph, given, names) else None


def is_vector(graph: Hypergraph, items: list[Any], names: Sequence[str]) -> bool:
    """Whether these are the states of the nodes in turn. Labels have no reason to repeat, and states must."""
    if not items or not np.isscalar(items[0]):
        return False
    whole = len(items) == graph.n_nodes
    if whole and not names and all(_checks.is_number(item) and 0 <= item <= 1 for item in items):
        return len(set(items)) < len(items) or not are_nodes(graph, items)
    if not all(map(np.isscalar, items)):
        return False
    if not (distinct := set(items)) <= {*_CODES, *names}:
        return whole and any(name in distinct and name not in graph.nodes for name in names)  # with a slip in it
    if all(map(_is_bool, items)):
        return not _has_bools(graph)
    repeats = len(distinct) < len(items)
    if whole:
        return (repeats and (len(items) > 3 or 2 not in items)) or not are_nodes(graph, items)
    in_words = len(distinct) > 1 and distinct <= {"S", "I", *names} and not are_nodes(graph, items)
    return in_words or (len(items) > 2 and distinct <= {0, 1})


def _index_names_nodes(graph: Hypergraph, series: pd.Series[Any], names: Sequence[str]) -> bool:
    """A Series has two sides, and with numbers for labels both may pass for nodes. Its names go first."""
    index, values = series.index, series.tolist()
    if _labelled.role(index.name) == "node" and series.name != "node" and is_vector(graph, values, names):
        return index.tolist() != values or series.name == "state"  # an attribute may well be named "member"
    same = not series.hasnans and series.name != "state" and index.tolist() == values
    if _says_labels(series) or same or _labelled.role(index.name) not in (None, "node"):
        return False
    if _labelled.role(index.name) == "node":
        return True
    if not are_nodes(graph, index.tolist()):
        # States under a wrong label must meet that error, and not be taken by position.
        return not _labelled.is_default(index) and (is_vector(graph, values, names) or series.dtype.kind == "b")
    default, rows = _labelled.is_default(index), _labelled.may_be_rows(index)
    if is_vector(graph, values, names):
        return len(values) == graph.n_nodes or not default
    column = default or (rows and series.name is not None)  # of a table, as values with no labels of their own
    if not are_nodes(graph, values):
        return not (column and names)
    ranked = len(values) > 1 and series.dtype.kind in "iu" and series.is_monotonic_decreasing
    as_states = set(values) <= {0, 1} and not (column and names)
    if as_states and (series.dtype.kind == "f" or not (names or column)):
        return True
    if as_states or not rows or ((ranked or not default) and _are_degrees(graph, series)):
        raise InputError(f"initial is a Series whose index and values could both be nodes. {_SAY_WHICH}")
    if ranked and not column:
        warn(f"the values of initial are taken for labels, but they fall like scores of its index. {_SAY_WHICH}")
    return False


def _says_labels(given: Any) -> bool:
    return isinstance(given, pd.Series | pd.Index) and _labelled.role(given.name) == "node" and given.dtype != bool


def _only_selects(graph: Hypergraph, series: pd.Series[Any]) -> bool:
    """Whether the values are no states, but came along when the nodes were chosen, as degrees or attributes do."""
    values = series.tolist()
    if all(value is None or isinstance(value, Mapping) for value in values):
        return True
    if len(values) == graph.n_nodes or not all(_checks.is_number(value) and value >= 1 for value in values):
        return False
    return (min(values) > 1 and not set(values) <= _CODES) or _are_degrees(graph, series)


def positions(graph: Hypergraph, labels: list[Any], name: str = "initial") -> NDArray[np.intp]:
    if not {bool, np.bool_}.isdisjoint(map(type, labels)) and not _has_bools(graph):
        raise InputTypeError(f"{name} mixes labels with True and False. A mask holds those two alone.")
    try:
        found = graph.nodes.get_indexer(label_index(labels))
    except TypeError:
        raise InputTypeError(f"{name} must hold node labels, not collections of them") from None
    if unknown := [labels[k] for k in np.flatnonzero(found < 0)]:
        more = f" and {len(unknown) - 5} more" if len(unknown) > 5 else ""
        raise InputError(
            f"{name} names unknown labels: {', '.join(map(repr, unknown[:5]))}{more}. "
            f"The labels of this hypergraph begin {', '.join(map(repr, graph.nodes[:3].tolist()))}."
        )
    return found


def are_nodes(graph: Hypergraph, labels: list[Any]) -> bool:
    try:
        positions(graph, labels)
    except InputError:
        return False
    return True


def _are_degrees(graph: Hypergraph, series: pd.Series[Any]) -> bool:
    degrees = graph._arrays.degrees()
    return bool(degrees[positions(graph, series.index.tolist())].tolist() == series.tolist())


def _is_bool(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


def _has_bools(graph: Hypergraph) -> bool:
    return graph.nodes.dtype == object and any(map(_is_bool, graph.nodes))
