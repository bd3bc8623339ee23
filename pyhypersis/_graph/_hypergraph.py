"""The hypergraph: the user's labels over flat arrays."""

from __future__ import annotations

import copy
import itertools
from collections.abc import Hashable, Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, Self, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pyhypersis._base import _checks
from pyhypersis._base._card import Card, HasCard
from pyhypersis._base._errors import InputError, TooLargeError, warn
from pyhypersis._base._labels import extend_ids
from pyhypersis._base._noted import noted
from pyhypersis._base._words import MEMBERSHIPS, counted
from pyhypersis._graph import _cards, _preparation, _weights
from pyhypersis._graph._arrays import Arrays
from pyhypersis._graph._attributes import Attributes, records
from pyhypersis._graph._cleaning import FINDINGS, Unpacked, clean, describe
from pyhypersis._graph._cleaning import Duplicates as Duplicates
from pyhypersis._graph._libraries import to_xgi
from pyhypersis._graph._objects import unpack

if TYPE_CHECKING:
    from scipy.sparse import csc_array

MOST = 2**31 - 2  # of nodes, and of hyperedges: the core numbers both in 32 bits


class Hypergraph(HasCard):
    """A hypergraph is a set of nodes, with groups of them that are called hyperedges.

    The *size* of a hyperedge is its number of members, and its *order* is one less, so a link has order 1. Nodes keep
    the labels that you give them. A hypergraph never changes once it is built: its methods return new ones.

    The input is cleaned. A member that is repeated in a hyperedge counts once. Hyperedges of fewer than two nodes are
    dropped, and their nodes stay. One warning gives these counts, and that of the duplicate hyperedges.

    Parameters
    ----------
    edges : list of lists, dict, DataFrame, sparse matrix or another library's object
        The hyperedges, each a collection of labels such as numbers or text. A dict or Series of them gives each an id.
        A DataFrame has a row for each membership, with the columns ``node`` and ``edge``. A SciPy sparse matrix has a
        row for each node and a column for each hyperedge. Objects of XGI, HyperNetX, hypergraphx and NetworkX work too.
    nodes : iterable of labels, optional
        These nodes come first, in this order. This is how you add nodes that are in no hyperedge. For a matrix, they
        are the labels of its rows.
    duplicates : {"keep", "drop", "merge"}
        What to do with equal hyperedges. With ``"keep"`` each one acts, and with ``"drop"`` only the first stays. With
        ``"merge"`` the first gets the sum of their weights, or their number, for a model with ``weighted=True``.
    weights : sequence, dict or Series of numbers, optional
        A weight for each hyperedge, in place of any that the object has. A sequence goes by position, and a dict or
        Series by id, or by tuples of members. Weights act only in a model with ``weighted=True``.
    directed : "merge", optional
        With ``"merge"`` a directed object is accepted, and each hyperedge joins its head and its tail.
    bipartite : bool, "edges" or "nodes"
        With True, a NetworkX graph is read as memberships: its nodes with the attribute ``bipartite=1`` are the
        hyperedges. ``"edges"`` says the same, and ``"nodes"`` says that they are the nodes, as in HyperNetX's graphs.

    See Also
    --------
    read : Read a hypergraph from a file.
    generators : Make a random hypergraph.
    TemporalHypergraph : Hyperedges that come and go.

    Examples
    --------
    >>> graph = hs.Hypergraph(
    ...     [["a", "b"], ["a", "c", "d"]], nodes=["a", "b", "c", "d", "loner"]
    ... )
    >>> graph
    <Hypergraph: 5 nodes, 2 hyperedges>
    >>> list(graph.edges())
    [('a', 'b'), ('a', 'c', 'd')]
    """

    _arrays: Arrays  # the one way in for the rest of the package; a node's number is its position in `nodes`
    _attributes: Attributes | None = None
    _former_order: NDArray[np.intp] | None = None  # as in `Unpacked`
    _unseen = False  # whether the user knows only the object that it was made from, and so only that order

    def __init__(
        self,
        edges: Any,
        nodes: Iterable[Hashable] | None = None,
        *,
        duplicates: Duplicates = "keep",
        weights: ArrayLike | Mapping[Any, float] | None = None,
        directed: Literal["merge"] | None = None,
        bipartite: bool | Literal["edges", "nodes"] = False,
    ) -> None:
        try:
            given = unpack(edges, nodes, _checks.merges(directed), bipartite, weights)
            self._build(given, duplicates, {}, quiet=False)
        except TooLargeError:
            raise
        except MemoryError:
            raise TooLargeError(
                "the hyperedges do not fit in the memory that is free. A file or a SciPy sparse incidence matrix "
                "takes less than Python's collections."
            ) from None

    @classmethod
    def _from_arrays(
        cls,
        nodes: pd.Index,
        offsets: NDArray[np.integer],
        members: NDArray[np.integer],
        *,
        edge_ids: pd.Index | None = None,
        weights: ArrayLike | None = None,
        duplicates: Duplicates = "keep",
        source: Mapping[str, Any] | None = None,
        quiet: bool = False,
    ) -> Self:
        """Build from distinct labels and from hyperedges not yet cleaned, with members counted from 0."""
        return cls._from_unpacked(Unpacked(nodes, offsets, members, edge_ids, weights), duplicates, source or {}, quiet)

    @classmethod
    def _from_unpacked(
        cls, given: Unpacked, duplicates: Duplicates, source: Mapping[str, Any], quiet: bool = False
    ) -> Self:
        graph = cls.__new__(cls)
        graph._build(given, duplicates, source, quiet)
        return graph

    @classmethod
    def _from_clean(
        cls, arrays: Arrays, source: Mapping[str, Any], nodes: pd.Index | None = None, edge_ids: pd.Index | None = None
    ) -> Self:
        """Take arrays as they are, in which cleaning would find nothing. By default the labels count from 0."""
        graph = cls.__new__(cls)
        graph._arrays, graph._source, graph._cleaning = arrays, dict(source), dict.fromkeys(FINDINGS, 0)
        graph._nodes = (pd.RangeIndex(arrays.n_nodes) if nodes is None else nodes).rename("node")
        graph._edge_ids = (pd.RangeIndex(arrays.n_edges) if edge_ids is None else edge_ids).rename("edge")
        return graph

    def _build(self, given: Unpacked, duplicates: Duplicates, source: Mapping[str, Any], quiet: bool) -> None:
        merge = _checks.choice("duplicates", duplicates, get_args(Duplicates)) == "merge"
        n_nodes, n_edges = len(given.nodes), len(given.offsets) - 1
        if max(n_nodes, n_edges) > MOST:
            raise InputError(f"a hypergraph can have at most {MOST:,} nodes, and as many hyperedges")
        edge_ids = pd.RangeIndex(n_edges) if given.edge_ids is None else given.edge_ids
        weights = None if given.weights is None else _weights.checked(given.weights, n_edges)
        sums = None
        if merge:
            weights = sums = np.ones(n_edges) if weights is None else weights
        offsets, members, kept, self._cleaning = clean(
            n_nodes, given.offsets, given.members, duplicates != "keep", sums
        )
        if sums is not None and not np.isfinite(sums).all():
            raise InputError("the weights of equal hyperedges add up to more than a floating-point number can hold")
        self._arrays = Arrays(n_nodes, offsets, members, None if weights is None else weights[kept])
        self._nodes = given.nodes.rename("node")
        self._edge_ids = (edge_ids if kept.all() else edge_ids[kept]).rename("edge")
        self._source, self._former_order = dict(source), given.former_order
        if given.attributes is not None:
            attributes = Attributes.of(given.attributes, n_nodes, n_edges)
            self._attributes = attributes if kept.all() else attributes.part(kept)
        if not quiet and (notes := describe(self._cleaning, duplicates)):
            warn(f"{source['path']}: {notes}" if "path" in source else notes)

    @property
    def n_nodes(self) -> int:
        """The number of nodes, including those that are in no hyperedge."""
        return len(self._nodes)

    @property
    def n_edges(self) -> int:
        """The number of hyperedges, after cleaning."""
        return self._arrays.n_edges

    @property
    def nodes(self) -> pd.Index:
        """The labels of the nodes, as a pandas Index."""
        return self._nodes.view()

    @property
    def edge_ids(self) -> pd.Index:
        """The id of each hyperedge, as a pandas Index.

        It is the id that the hyperedge was given, or else its position in the input, counted from 0.
        """
        return self._edge_ids.view()

    @property
    def weights(self) -> pd.Series[float] | None:
        """The weight of each hyperedge, as a Series by id, or None if there are no weights."""
        weights = self._arrays.weights
        return None if weights is None else pd.Series(weights, self.edge_ids, name="weight", copy=True)

    @property
    def node_attributes(self) -> pd.DataFrame:
        """What the file or the object says of each node, as a DataFrame with a row for each label.

        The table is a copy. It has no columns if there are no attributes.
        """
        table = self._attributes.of_nodes() if self._attributes else pd.DataFrame(index=self.nodes)
        return table.set_axis(self.nodes)

    @property
    def edge_attributes(self) -> pd.DataFrame:
        """What the file or the object says of each hyperedge, as a DataFrame with a row for each id.

        The table is a copy. If it has a column ``weight``, that shows the `Hypergraph.weights`.
        """
        table = self._attributes.of_edges() if self._attributes else pd.DataFrame(index=self.edge_ids)
        if "weight" in table and self._arrays.weights is not None:
            table["weight"] = self._arrays.weights.copy()
        return table.set_axis(self.edge_ids)

    @property
    def source(self) -> Mapping[str, Any]:
        """Where the hypergraph came from, as a mapping.

        For a file, it has the ``path``, the ``format``, and what else the reader chose. For a generated hypergraph, it
        has the ``generator`` and the ``seed``. Otherwise it is empty.
        """
        return MappingProxyType(self._source)

    @property
    def cleaning(self) -> Mapping[str, int]:
        """What the cleaning found in the input, as a mapping of counts.

        It counts the hyperedges that had ``repeated_members``, and those that were ``singletons``, ``empty``, or
        ``duplicates`` of an earlier one.
        """
        return MappingProxyType(self._cleaning)

    def edges(self) -> Iterator[tuple[Any, ...]]:
        """Go through the hyperedges, in the order of `Hypergraph.edge_ids`.

        Yields
        ------
        tuple
            The labels of the members of one hyperedge.
        """
        labels = self._nodes.to_numpy(dtype=object)
        for first in range(0, self.n_edges, 4096):
            bounds = self._arrays.offsets[first : first + 4097]
            flat = labels[self._arrays.members[bounds[0] : bounds[-1]]].tolist()
            for start, stop in itertools.pairwise((bounds - bounds[0]).tolist()):
                yield tuple(flat[start:stop])

    def summary(self) -> pd.DataFrame:
        """Count the hyperedges of each order, and how many of them a node is in.

        .. note:: Here ``mean_degree`` counts the **hyperedges** that hold a node. The ``mean_degree`` of a
           `SimulationResult` or a `sweep` counts its **neighbours**. A node in one hyperedge of size 5 has 1 here, and
           4 there.

        Returns
        -------
        DataFrame
            A row for each ``order``, with its ``size``, the number of hyperedges ``n_edges``, and the ``mean_degree``
            and ``max_degree`` over all the nodes.

        Examples
        --------
        >>> table = hs.Hypergraph([[1, 2], [2, 3], [1, 2, 4]]).summary()
        >>> table
               size  n_edges  mean_degree  max_degree
        order
        1         2        2         1.00           2
        2         3        1         0.75           1
        mean_degree counts the hyperedges that hold a node, not its neighbours.

        To count neighbours, as a result does, multiply by the order:

        >>> float((table["mean_degree"] * table.index).sum())
        2.5
        """
        orders, (counts, most) = self._arrays.orders, self._arrays.tally_orders()
        table = {
            "size": orders + 1,
            "n_edges": counts,
            "mean_degree": counts * (orders + 1) / max(self.n_nodes, 1),
            "max_degree": most,
        }
        return noted(pd.DataFrame(table, index=pd.Index(orders, name="order")), MEMBERSHIPS)

    def degrees(self) -> pd.DataFrame:
        """Count the hyperedges that hold each node.

        Returns
        -------
        DataFrame
            A row for each ``node``, and a column for each ``order``.

        Examples
        --------
        >>> hs.Hypergraph([["a", "b"], ["a", "c", "d"]]).degrees().sum(axis=1).to_dict()
        {'a': 2, 'b': 1, 'c': 1, 'd': 1}
        """
        orders, column = self._arrays.orders, self._arrays.order_ranks()
        cells = self.n_nodes * len(orders)
        _checks.fits_in_memory(8 * cells, "The table of degrees", "summary() gives the degrees by order.")
        table = np.bincount(self._arrays.members.astype(np.int64) * len(orders) + column, minlength=cells)
        columns = pd.Index(orders, name="order")
        return pd.DataFrame(table.reshape(self.n_nodes, len(orders)), self.nodes, columns, copy=False)

    def restrict_orders(
        self, orders: Iterable[int] | None = None, *, min_order: int = 1, max_order: int | None = None
    ) -> Hypergraph:
        """Keep only the hyperedges of some orders.

        Parameters
        ----------
        orders : collection of int, optional
            The orders to keep. A link has order 1.
        min_order : int
            The least order to keep.
        max_order : int, optional
            The greatest order to keep.

        Returns
        -------
        Hypergraph
            It has all the nodes, even those that are left in no hyperedge.

        Examples
        --------
        >>> graph = hs.Hypergraph([[1, 2], [1, 2, 3], [1, 2, 3, 4]])
        >>> list(graph.restrict_orders(max_order=2).edges())
        [(1, 2), (1, 2, 3)]
        """
        return self._part(_preparation.of_orders(self._arrays, orders, min_order, max_order))

    def largest_component(self) -> Hypergraph:
        """Keep only the connected part that has the most nodes.

        Returns
        -------
        Hypergraph
            That part, or the first of them if several tie.

        Examples
        --------
        >>> hs.Hypergraph([[1, 2], [3, 4], [4, 5]]).largest_component().nodes.tolist()
        [3, 4, 5]
        """
        return self._part(*_preparation.largest_component(self._arrays)) if self.n_nodes else self

    def drop_duplicates(self) -> Hypergraph:
        """Keep only the first of the hyperedges that have the same members.

        Returns
        -------
        Hypergraph
            Each hyperedge that stays has its own id and its own weight.
        """
        return self._extended(self._arrays.offsets, self._arrays.members, "drop")

    def simplicial_closure(self, *, max_order: int | None = None) -> Hypergraph:
        """Add the missing faces of every hyperedge, which are its subsets of two or more nodes.

        Parameters
        ----------
        max_order : int, optional
            Hyperedges above this order are replaced by their faces of this order.

        Returns
        -------
        Hypergraph
            A simplicial complex. Each added face has a fresh id and, if there are weights, the weight 1.

        Examples
        --------
        >>> sorted(hs.Hypergraph([[1, 2, 3], [1, 2]]).simplicial_closure().edges())
        [(1, 2), (1, 2, 3), (1, 3), (2, 3)]
        """
        graph = self
        if max_order is not None:
            offsets, members, keep = _preparation.skeleton(self._arrays, _checks.whole("max_order", max_order, 1) + 1)
            graph = self._extended(offsets, members)._part(keep)
        return graph._extended(*_preparation.closure(graph._arrays)) if graph.n_edges else graph

    def to_pandas(self) -> pd.DataFrame:
        """List the memberships in a table.

        Returns
        -------
        DataFrame
            A row for each member of each hyperedge, with the columns ``edge``, ``node`` and, if there are weights, the
            hyperedge's ``weight``. A node in no hyperedge has no row, but ``hs.Hypergraph(table, graph.nodes)`` gets it
            back.

        Examples
        --------
        >>> hs.Hypergraph({"pair": ["a", "b"]}).to_pandas()
           edge node
        0  pair    a
        1  pair    b
        """
        owners = self._arrays.owners()
        table = pd.DataFrame({"edge": self._edge_ids[owners], "node": self._nodes[self._arrays.members]})
        return table if self._arrays.weights is None else table.assign(weight=self._arrays.weights[owners])

    def to_scipy(self) -> csc_array[np.int64]:
        """Make the incidence matrix, which has a 1 where a node is in a hyperedge.

        Returns
        -------
        scipy.sparse.csc_array
            Its rows follow `Hypergraph.nodes`, and its columns follow `Hypergraph.edge_ids`.

        Examples
        --------
        >>> hs.Hypergraph([["a", "b"], ["b", "c"]]).to_scipy().toarray().tolist()
        [[1, 0], [1, 1], [0, 1]]
        """
        from scipy import sparse

        content = (np.ones(len(self._arrays.members), np.int64), self._arrays.members, self._arrays.offsets)
        return sparse.csc_array(content, shape=(self.n_nodes, self.n_edges), copy=True)

    def to_xgi(self) -> Any:
        """Make a copy for the library XGI, which must be installed.

        Returns
        -------
        xgi.Hypergraph
            It has the same labels, ids and attributes. Weights become the attribute ``weight``.
        """
        by_edge, weights = self.edge_attributes, self._arrays.weights
        tables = (self.node_attributes, by_edge if weights is None else by_edge.assign(weight=weights))
        nodes, ids = (dict(zip(table.index.tolist(), records(table), strict=True)) for table in tables)
        return to_xgi(nodes, ids, self.edges())

    def _part(self, edges: NDArray[np.bool_], nodes: NDArray[np.bool_] | None = None) -> Hypergraph:
        """These hyperedges, on these nodes or on all."""
        arrays, sizes = self._arrays, self._arrays.sizes()
        nodes = np.ones(self.n_nodes, bool) if nodes is None else nodes
        given = Unpacked(
            self._nodes[nodes],
            np.append(0, np.cumsum(sizes[edges])),
            (np.cumsum(nodes) - 1)[arrays.members[np.repeat(edges, sizes)]],
            edge_ids=self._edge_ids[edges],
            weights=None if arrays.weights is None else arrays.weights[edges],
            attributes=self._attributes and self._attributes.part(edges, nodes),
            former_order=self._former_order if nodes.all() else None,
        )
        return self._from_unpacked(given, "keep", {}, quiet=True)

    def _extended(self, offsets: NDArray[Any], members: NDArray[Any], duplicates: Duplicates = "keep") -> Hypergraph:
        """From arrays that begin with these hyperedges. The others get fresh ids, and the weight 1."""
        ids, weights = extend_ids(self._edge_ids, len(offsets) - 1), self._arrays.weights
        if weights is not None:
            weights = np.append(weights, np.ones(len(ids) - self.n_edges))
        attributes = self._attributes and self._attributes.extended(len(ids))
        given = Unpacked(self._nodes, offsets, members, ids, weights, attributes, self._former_order)
        return self._from_unpacked(given, duplicates, {}, quiet=True)

    def _unlabelled(self) -> Hypergraph:
        """All that a worker needs, sharing the arrays."""
        bare = copy.copy(self)
        bare._nodes, bare._edge_ids, bare._source = pd.RangeIndex(self.n_nodes), pd.RangeIndex(self.n_edges), {}
        bare._attributes = bare._former_order = None
        return bare

    def _card(self) -> Card:
        return _cards.static(self._arrays, self._nodes, self._source)

    def __repr__(self) -> str:
        return f"<Hypergraph: {counted(self.n_nodes, 'node')}, {counted(self.n_edges, 'hyperedge')}>"
