"""One order in every process, for what came out of sets.

Python hashes strings anew in each process, so a set of them has no lasting order, and a seed would not repeat. Sets of
numbers have one, and keep it. A library's object does not say whether it was built from sets, so that is inferred.
"""

import itertools
import numbers
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyhypersis._graph import _weights
from pyhypersis._graph._attributes import Attributes
from pyhypersis._graph._cleaning import Unpacked

# Of two labels in a row, a new set keeps the order over 9 times in 10 if they came from a set, and otherwise half the
# time. So many pairs tell the two apart; and more than the most add nothing.
_FEWEST_PAIRS, _MOST_PAIRS, _SHARE_KEPT = 60, 2000, 0.75


class Sorting(NamedTuple):
    """What has to be put in order."""

    nodes: Sequence[Any] | None = None  # all of them, in their new order
    members: bool = False
    edges: bool = False


def varies(label: Any) -> bool:
    """Whether its hash may differ from one process to the next."""
    if type(label) in (str, int):
        return type(label) is str
    if isinstance(label, tuple | frozenset):
        return any(map(varies, label))
    return not isinstance(label, numbers.Number | np.bool_)


def sort_key(label: Any) -> tuple[int, Any]:
    return (0, label) if type(label) is int else (1, repr(label) if type(label) is str else _spelled(label))


def _spelled(label: Any) -> str:
    if isinstance(label, frozenset) and varies(label):
        return f"frozenset({{{', '.join(sorted(map(_spelled, label)))}}})"
    if type(label) is tuple and varies(label):
        return f"({', '.join(map(_spelled, label))}{',' * (len(label) == 1)})"
    return repr(label)


def is_unsteady(given: Any) -> bool:
    return isinstance(given, set | frozenset) and any(map(varies, given))


def steady(given: Iterable[Any]) -> list[Any]:
    """The items in their own order, unless that varies."""
    return sorted(given, key=sort_key) if is_unsteady(given) else list(given)


def of_graph(nodes: Collection[Any]) -> Sorting:
    """For an object whose nodes may have been added as one set, which orders its links too."""
    return Sorting(sorted(nodes, key=sort_key), True, True) if is_one_set(nodes) else Sorting()


def of_hypergraph(nodes: Collection[Any], edges: Mapping[Any, Sequence[Any]], in_own_order: bool) -> Sorting:
    """For an object whose nodes may also have come in with hyperedges that were sets.

    Those that came in together are then sorted among themselves. `in_own_order` says that members are listed as they
    were given. Where too few nodes tell, only an order other than that of first appearance shows a choice.
    """
    if not any(map(varies, nodes)):
        return Sorting(edges=is_one_set(edges))
    if is_one_set(nodes):
        return Sorting(sorted(nodes, key=sort_key), True, is_one_set(edges))
    members = list(edges.values())
    came_with = {node: k for k in reversed(range(len(members))) for node in members[k]}
    places = [came_with[node] for node in nodes if node in came_with]
    evidence = ((members[k], list(run)) for k, run in itertools.groupby(nodes, came_with.get) if k is not None)
    from_sets = are_sets(zip(members, members, strict=True) if in_own_order else evidence)
    if not (places == sorted(places) if from_sets is None else from_sets):
        return Sorting(edges=is_one_set(edges))
    runs = itertools.groupby(nodes, came_with.get)
    ordered = (sorted(run, key=sort_key) if k is not None and varies(tuple(members[k])) else run for k, run in runs)
    return Sorting(list(itertools.chain.from_iterable(ordered)), True, is_one_set(edges))


def is_one_set(labels: Collection[Any]) -> bool:
    listed = list(labels)
    return all(map(varies, listed)) and bool(are_sets([(listed, listed)]))


def are_sets(groups: Iterable[tuple[Sequence[Any], Sequence[Any]]]) -> bool | None:
    """Whether each part of a whole is in the order that a set of the whole would give it; None if too few tell."""
    n_pairs, kept = 0, [0, 0]
    for whole, part in groups:
        if len(labels := list(itertools.islice(filter(varies, part), _MOST_PAIRS))) < 2:
            continue
        grown, wanted = set(whole), set(labels)
        for k, built in enumerate((grown, set(grown))):  # a copy has a table of another size
            place = dict(zip(filter(wanted.__contains__, built), itertools.count()))
            kept[k] += sum(place[one] < place[other] for one, other in itertools.pairwise(labels))
        if (n_pairs := n_pairs + len(labels) - 1) >= _MOST_PAIRS:
            break
    return None if n_pairs < _FEWEST_PAIRS else max(kept) > _SHARE_KEPT * n_pairs


def rearranged(given: Unpacked, first: list[Any], sorting: Sorting) -> Unpacked:
    """The same hypergraph, whose nodes still begin with `first`. Hyperedges keep their ids, weights and attributes."""
    if sorting == Sorting():
        return given
    sizes, nodes, edges = np.diff(given.offsets), np.arange(len(given.nodes)), np.arange(len(given.offsets) - 1)
    if sorting.nodes is not None:
        position = dict(zip(given.nodes.tolist(), itertools.count()))
        nodes = np.fromiter(map(position.__getitem__, dict.fromkeys([*first, *sorting.nodes])), np.intp)
    members, owners = (new_positions := np.argsort(nodes))[given.members], np.repeat(edges, sizes)
    if sorting.members:
        members = members[np.lexsort((members, owners))]
    if sorting.edges:
        flat = members.tolist()
        rows = [flat[start:stop] for start, stop in itertools.pairwise(given.offsets.tolist())]
        ids = edges.tolist() if given.edge_ids is None else given.edge_ids.tolist()
        edges = np.array(sorted(range(len(rows)), key=lambda k: (rows[k], sort_key(ids[k]))), np.intp)
        members = members[np.argsort(np.argsort(edges)[owners], kind="stable")]
        given = replace(given, edge_ids=pd.Index(edges) if given.edge_ids is None else given.edge_ids[edges])
    return replace(
        given,
        nodes=given.nodes[nodes],
        offsets=np.append(0, np.cumsum(sizes[edges])),
        members=members,
        weights=None if given.weights is None else _weights.checked(given.weights, len(edges))[edges],
        attributes=given.attributes and Attributes.of(given.attributes, len(nodes), len(edges)).part(edges, nodes),
        former_order=None if (np.diff(nodes) > 0).all() else new_positions,
    )
