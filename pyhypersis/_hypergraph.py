"""The hypergraph: the user's labels over flat arrays."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis import _checks
from pyhypersis._errors import InputError, InputTypeError, warn
from pyhypersis._labels import label_index
from pyhypersis._native import call, core

Duplicates = Literal["keep", "drop"]

_MOST = 2**31 - 2  # of nodes, and of hyperedges: the core numbers both in 32 bits


class Hypergraph:
    """An undirected hypergraph with labelled nodes. It never changes once built.

    A member repeated in a hyperedge counts once. Hyperedges of fewer than two nodes are dropped, and
    their nodes stay. One warning gives these counts, and that of the duplicate hyperedges.

    Parameters
    ----------
    edges
        The hyperedges, each a collection of hashable labels; or a mapping from ids to such collections.
    nodes
        Labels that come first in `nodes`, in this order. This is how isolated nodes are given.
    duplicates
        With ``"keep"`` each of several equal hyperedges acts; with ``"drop"`` only the first stays.

    Examples
    --------
    >>> graph = Hypergraph([["a", "b"], ["a", "c", "d"]], nodes=["a", "b", "c", "d", "loner"])
    >>> graph.n_nodes, graph.n_edges
    (5, 2)
    >>> list(graph.edges())
    [('a', 'b'), ('a', 'c', 'd')]
    """

    # Hyperedge e holds the nodes _members[_offsets[e]:_offsets[e + 1]], as positions in _nodes.
    _offsets: NDArray[np.int64]
    _members: NDArray[np.int32]

    def __init__(
        self,
        edges: Iterable[Iterable[Hashable]] | Mapping[Any, Iterable[Hashable]],
        nodes: Iterable[Hashable] | None = None,
        *,
        duplicates: Duplicates = "keep",
    ) -> None:
        edge_ids = None
        if isinstance(edges, Mapping):
            edge_ids, edges = label_index(list(edges)), edges.values()
        labels, offsets, members = _number(edges, () if nodes is None else nodes)
        self._build(label_index(labels), offsets, members, edge_ids, duplicates, {})

    @classmethod
    def _from_arrays(
        cls,
        nodes: pd.Index,
        offsets: NDArray[np.integer],
        members: NDArray[np.integer],
        *,
        edge_ids: pd.Index | None = None,
        duplicates: Duplicates = "keep",
        source: Mapping[str, Any] | None = None,
    ) -> Self:
        """Build from distinct labels and from hyperedges not yet cleaned, with members counted from 0."""
        graph = cls.__new__(cls)
        graph._build(nodes, offsets, members, edge_ids, duplicates, source or {})
        return graph

    def _build(
        self,
        nodes: pd.Index,
        offsets: NDArray[np.integer],
        members: NDArray[np.integer],
        edge_ids: pd.Index | None,
        duplicates: Duplicates,
        source: Mapping[str, Any],
    ) -> None:
        drop = _checks.choice("duplicates", duplicates, ("keep", "drop")) == "drop"
        if max(len(nodes), len(offsets) - 1) > _MOST:
            raise InputError(f"a hypergraph can have at most {_MOST:,} nodes, and as many hyperedges")
        if edge_ids is None:
            edge_ids = pd.RangeIndex(len(offsets) - 1)
        self._offsets, self._members, kept, self._cleaning = _clean(len(nodes), offsets, members, drop)
        self._nodes = nodes.rename("node")
        self._edge_ids = (edge_ids if kept.all() else edge_ids[kept]).rename("edge")
        self._source = dict(source)
        if notes := _describe(self._cleaning, drop):
            warn(f"{source['path']}: {notes}" if "path" in source else notes)

    @property
    def n_nodes(self) -> int:
        """The number of nodes, isolated ones included."""
        return len(self._nodes)

    @property
    def n_edges(self) -> int:
        """The number of hyperedges, after cleaning."""
        return len(self._offsets) - 1

    @property
    def nodes(self) -> pd.Index:
        """The labels of the nodes."""
        return self._nodes.view()

    @property
    def edge_ids(self) -> pd.Index:
        """The id of each hyperedge: the one it was given, or else its position in the input, from 0."""
        return self._edge_ids.view()

    @property
    def source(self) -> Mapping[str, Any]:
        """For a hypergraph from a file, its ``path`` and ``format``, and what else the reader chose."""
        return MappingProxyType(self._source)

    @property
    def cleaning(self) -> Mapping[str, int]:
        """How many hyperedges of the input had ``repeated_members``, or were ``singletons``, ``empty``
        or ``duplicates`` of an earlier one."""
        return MappingProxyType(self._cleaning)

    def edges(self) -> Iterator[tuple[Any, ...]]:
        """Iterate over the hyperedges as tuples of labels, in the order of `edge_ids`."""
        labels = self._nodes.to_numpy(dtype=object)
        for first in range(0, self.n_edges, 4096):
            bounds = self._offsets[first : first + 4097]
            flat = labels[self._members[bounds[0] : bounds[-1]]].tolist()
            for start, stop in itertools.pairwise((bounds - bounds[0]).tolist()):
                yield tuple(flat[start:stop])

    def summary(self) -> pd.DataFrame:
        """A row for each order: its ``size``, ``n_edges``, and the ``mean_degree`` and ``max_degree``.

        Examples
        --------
        >>> Hypergraph([[1, 2], [2, 3], [1, 2, 4]]).summary()  # doctest: +NORMALIZE_WHITESPACE
               size  n_edges  mean_degree  max_degree
        order
        1         2        2         1.00           2
        2         3        1         0.75           1
        """
        from scipy import sparse

        orders, column, counts = self._order_columns()
        ones = np.ones(len(column), dtype=np.int64)
        degrees = sparse.coo_array((ones, (column, self._members)), shape=(len(orders), self.n_nodes))
        table = {
            "size": orders + 1,
            "n_edges": counts,
            "mean_degree": counts * (orders + 1) / max(self.n_nodes, 1),
            "max_degree": degrees.tocsr().max(axis=1).toarray().ravel() if len(orders) else counts,
        }
        return pd.DataFrame(table, index=pd.Index(orders, name="order"))

    def degrees(self) -> pd.DataFrame:
        """The number of hyperedges that hold each node (rows), by order (columns)."""
        orders, column, _ = self._order_columns()
        cells = self.n_nodes * len(orders)
        _checks.fits_in_memory(8 * cells, "The table of degrees", "summary() gives the degrees by order.")
        table = np.bincount(self._members.astype(np.int64) * len(orders) + column, minlength=cells)
        columns = pd.Index(orders, name="order")
        return pd.DataFrame(table.reshape(self.n_nodes, len(orders)), self.nodes, columns, copy=False)

    @cached_property
    def _orders(self) -> NDArray[np.int64]:
        """The orders present, rising."""
        return np.flatnonzero(np.bincount(np.diff(self._offsets))) - 1

    def _order_columns(self) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
        """The orders present, the rank among them of each incidence, and their numbers of hyperedges."""
        sizes = np.diff(self._offsets)
        counts = np.bincount(sizes)
        present = np.flatnonzero(counts)
        return present - 1, np.repeat(np.searchsorted(present, sizes), sizes), counts[present]

    def __repr__(self) -> str:
        return f"<Hypergraph: {self.n_nodes:,} nodes, {self.n_edges:,} hyperedges>"


def _number(
    edges: Iterable[Iterable[Hashable]], nodes: Iterable[Hashable]
) -> tuple[list[Hashable], NDArray[np.int64], NDArray[np.int64]]:
    """The labels in order of first appearance, and the hyperedges as offsets and positions."""
    if isinstance(edges, pd.DataFrame) or not _is_collection(edges):
        raise InputTypeError(
            f"edges must be a collection of hyperedges, not a {type(edges).__name__}. For a file, use read()."
        )
    if not _is_collection(nodes):
        raise InputTypeError(f"nodes must be a collection of labels, not {nodes!r}")
    flat = list(nodes)
    offsets = [len(flat)]
    for position, edge in enumerate(edges.tolist() if isinstance(edges, np.ndarray) else edges):
        if type(edge) not in (list, tuple, set) and not _is_collection(edge):
            raise InputTypeError(f"hyperedge {position} must be a collection of labels, not {edge!r}")
        flat.extend(edge)
        offsets.append(len(flat))
    numbers: dict[Hashable, int] = {}
    try:
        members = np.array([numbers.setdefault(label, len(numbers)) for label in flat], dtype=np.int64)
    except TypeError as error:
        raise InputTypeError(f"node labels must be hashable, as numbers and strings are ({error})") from None
    return list(numbers), np.array(offsets) - offsets[0], members[offsets[0] :]


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _clean(
    n_nodes: int, offsets: NDArray[np.integer], members: NDArray[np.integer], drop: bool
) -> tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.bool_], dict[str, int]]:
    """The cleaned arrays, which of the hyperedges stay, and what was found."""
    new_offsets = np.array(offsets, dtype=np.int64)
    new_members = np.add(members, 1, dtype=np.int32, casting="unsafe")
    if len(members):
        kept, counts = call(core.py_graph.clean_edges, n_nodes, new_offsets, new_members, drop)
    else:
        kept, counts = np.zeros(len(offsets) - 1), [0, 0, len(offsets) - 1, 0]
    new_offsets = new_offsets[: np.count_nonzero(kept) + 1]
    new_members = new_members[: new_offsets[-1]]
    new_members -= 1
    names = ("repeated_members", "singletons", "empty", "duplicates")
    return new_offsets, new_members, kept.astype(bool), dict(zip(names, map(int, counts), strict=True))


def _describe(cleaning: Mapping[str, int], drop: bool) -> str:
    phrases = {
        "repeated_members": "hyperedge{s} with a repeated member, which counts once",
        "singletons": "singleton hyperedge{s} dropped (nodes stay)",
        "empty": "empty hyperedge{s} dropped",
        "duplicates": "duplicate hyperedge{s} "
        + ("dropped" if drop else 'kept (each acts; duplicates="drop" removes them)'),
    }
    return "; ".join(
        f"{count} {phrases[name].format(s='s' * (count > 1))}" for name, count in cleaning.items() if count
    )
