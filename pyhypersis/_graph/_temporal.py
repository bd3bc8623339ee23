"""The temporal hypergraph: distinct hyperedges, and the intervals in which each acts."""

from __future__ import annotations

import copy
import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyhypersis._base import _checks
from pyhypersis._base._arguments import Seed, seed_or_fresh
from pyhypersis._base._card import Card, HasCard
from pyhypersis._base._errors import InputError, warn
from pyhypersis._base._noted import noted
from pyhypersis._base._words import MEMBERSHIPS, counted
from pyhypersis._graph import _cards, _distinct, _timelines, _weights
from pyhypersis._graph._arrays import Timeline
from pyhypersis._graph._attributes import of_nodes_alone
from pyhypersis._graph._cleaning import Unpacked, clean, describe
from pyhypersis._graph._clock import Floats
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._graph._timed import Timed, unpack_timed


class TemporalHypergraph(HasCard):
    """A temporal hypergraph has hyperedges that act only during intervals of time.

    A *contact* is a hyperedge that acts from its start until just before its end. Every contact acts, so equal ones
    that overlap add their rates. Members are cleaned as in a `Hypergraph`, and the object never changes once it is
    built. `simulate` and `sweep` take it in place of a `Hypergraph`.

    A run starts at time 0, and **a model's rates are per unit of these times**. Numbers are kept as they are. Dates
    become seconds since the first start, so rates are then per second.

    Parameters
    ----------
    contacts : list of (start, end, members), DataFrame or hypergraphx's TemporalHypergraph
        The contacts. An end may be infinite. A DataFrame says when with the columns ``start`` and ``end`` (or
        ``duration``), or else ``time``. It says who with ``members``, or ``i`` and ``j`` for links, or ``node`` and
        ``edge`` for memberships. It may have a ``weight``.
    nodes : iterable of labels, optional
        These nodes come first, in this order. This is how you add nodes that have no contact.
    weights : sequence of numbers, optional
        A weight for each row, for a model with ``weighted=True``.
    resolution : float, optional
        How long a contact lasts if it has only a time. By default it is the step of the clock that recorded the times.

    See Also
    --------
    read : Read contacts from a file, with ``temporal=True``.
    generators.persistent_groups : Make random contacts.

    Examples
    --------
    >>> contacts = hs.TemporalHypergraph(
    ...     [(0, 1, ["b", "c"]), (1, 2.5, ["a", "b"]), (2, 4, ["b", "c"])]
    ... )
    >>> contacts
    <TemporalHypergraph: 3 nodes, 3 contacts, from 0 to 4>
    >>> result = hs.simulate(
    ...     contacts.looped(), hs.SIS(2.0), t_max=20, runs=10, seed=1
    ... )
    """

    _is_temporal = True  # for the modules below this one
    # The hyperedges that differ in members or weight, in order of their first contacts; its arrays hold the timeline.
    # Those that differ only in weight share their id.
    _graph: Hypergraph
    _duration: float

    def __init__(
        self,
        contacts: Any,
        nodes: Iterable[Hashable] | None = None,
        *,
        weights: ArrayLike | None = None,
        resolution: float | None = None,
    ) -> None:
        self._build(unpack_timed(contacts, nodes, weights, resolution), {}, None)

    @classmethod
    def _from_timed(cls, given: Timed, source: Mapping[str, Any], duration: float | None = None) -> Self:
        made = cls.__new__(cls)
        made._build(given, source, duration)
        return made

    def _build(self, given: Timed, source: Mapping[str, Any], duration: float | None) -> None:
        """Each large array is let go as soon as it can be, since there may be tens of millions of contacts."""
        groups = given.groups
        offsets, members, kept, cleaning = clean(len(groups.nodes), groups.offsets, groups.members, False)
        cleaning["duplicates"] = 0
        rows = slice(None) if kept.all() else kept
        starts, ends = given.starts[rows], given.ends[rows]
        weights = None if groups.weights is None else _weights.checked(groups.weights, len(kept))[rows]
        groups = Unpacked(groups.nodes, offsets, members, weights=weights)
        del offsets, members
        if (starts[1:] < starts[:-1]).any():
            order = np.argsort(starts, kind="stable")
            groups, starts, ends = _distinct.taken(groups, order), starts[order], ends[order]
            del order
        edges = ids = _distinct.kinds(groups.offsets, groups.members)
        if groups.weights is not None:
            edges = _distinct.paired(ids, pd.factorize(groups.weights)[0])
        firsts = _distinct.firsts(edges)
        timeline = Timeline(starts, ends, edges.astype(np.int32))
        groups = replace(_distinct.taken(groups, firsts), edge_ids=None if edges is ids else pd.Index(ids[firsts]))
        del edges, ids, firsts
        if given.groups.attributes is not None:
            groups = replace(groups, attributes=partial(of_nodes_alone, given.groups.attributes()[0]))
        self._graph = Hypergraph._from_unpacked(groups, "keep", {**source, **given.chose}, quiet=True)
        self._graph._arrays, self._graph._cleaning = replace(self._graph._arrays, timeline=timeline), cleaning
        self._duration = float(given.ends.max(initial=0)) if duration is None else duration
        if notes := describe(cleaning, "keep"):
            warn(f"{source['path']}: {notes}" if "path" in source else notes)

    @property
    def _timeline(self) -> Timeline:
        assert self._graph._arrays.timeline is not None
        return self._graph._arrays.timeline

    @property
    def n_nodes(self) -> int:
        """The number of nodes, including those that have no contact."""
        return self._graph.n_nodes

    @property
    def n_contacts(self) -> int:
        """The number of contacts after cleaning, or in a loop the number in one period."""
        return len(self._timeline.starts)

    @property
    def nodes(self) -> pd.Index:
        """The labels of the nodes, as a pandas Index."""
        return self._graph.nodes

    @property
    def node_attributes(self) -> pd.DataFrame:
        """What the file or the object says of each node, as a DataFrame with a row for each label."""
        return self._graph.node_attributes

    @property
    def duration(self) -> float:
        """The length of time that the data cover, from time 0.

        It is the end of the last contact, the length of a part that was cut out, or the period of a loop.
        """
        return self._duration

    @property
    def period(self) -> float | None:
        """The time after which the contacts repeat, or None if they are not looped."""
        return self._timeline.period

    @property
    def source(self) -> Mapping[str, Any]:
        """Where the contacts came from, as a mapping like `Hypergraph.source`.

        It may also have the ``resolution``, and the ``origin``, which is the data's own time at our time 0.
        """
        return self._graph.source

    def looped(self, period: float | None = None) -> Self:
        """Repeat the contacts for ever, which takes no more memory.

        Parameters
        ----------
        period : float, optional
            The time after which they start again. No contact may end later. By default it is the ``duration``.

        Returns
        -------
        TemporalHypergraph

        Examples
        --------
        >>> hs.TemporalHypergraph([(9, 17, ["a", "b"])]).looped(24)
        <TemporalHypergraph: 2 nodes, 1 contact, repeated every 24>
        """
        last = float(self._timeline.ends.max(initial=0))
        if math.isinf(last):
            raise InputError("a contact never ends, so the contacts cannot be looped. Cut them first, with between().")
        period = _checks.positive("period", self._duration if period is None else period)
        if period < last:
            raise InputError(
                f"period must be at least {last}, when the last contact ends, but is {period}. "
                "To repeat a part, cut it first with between()."
            )
        made = copy.copy(self)
        made._graph, made._duration = copy.copy(self._graph), period
        made._graph._arrays = replace(self._graph._arrays, timeline=replace(self._timeline, period=period))
        return made

    def between(self, start: float = 0, end: float | None = None) -> Self:
        """Cut out the contacts between two times.

        Parameters
        ----------
        start : float
            The time at which the part begins.
        end : float, optional
            The time at which it ends, by default the ``duration``. In a loop, it may be several periods later.

        Returns
        -------
        TemporalHypergraph
            The part, whose times count from `start`. It has all the nodes, and is not looped.

        Examples
        --------
        >>> contacts = hs.TemporalHypergraph([(0, 3, [1, 2]), (4, 9, [2, 3])])
        >>> contacts.between(2, 6).to_pandas()
           start  end  edge members
        0    0.0  1.0     0  (1, 2)
        1    2.0  4.0     1  (2, 3)
        """
        start, end = _checks.real("start", start), self._duration if end is None else _checks.real("end", end)
        if end <= start:
            raise InputError(f"start must be before the end, {end}, but is {start}")
        if self.period is None and start >= self._duration:
            raise InputError(
                f"start must be before the data end, at {self._duration}, but is {start}. They begin at 0."
            )
        return self._moved(_timelines.cut(self._timeline, start, end), end - start, {})

    def shuffled(self, *, seed: Seed = None) -> Self:
        """Put the snapshots in a random order, to see whether their order matters.

        If every contact lasts one step of a clock, the snapshots are its steps. Otherwise a snapshot lasts from one
        start or end to the next, and keeps its length. Empty snapshots move too.

        Parameters
        ----------
        seed : int or numpy.random.Generator, optional
            The same seed gives the same order. By default a fresh one is drawn.

        Returns
        -------
        TemporalHypergraph
            Each hyperedge is present for as long in all as it was before. A loop keeps its period.
        """
        self._require_an_end("shuffled")
        seed = seed_or_fresh(seed)
        moved = _timelines.shuffle(self._timeline, self._duration, np.random.default_rng(seed))
        made = self._moved(moved, self._duration, {"seed": seed})
        return made if self.period is None else made.looped()

    def aggregate(self) -> Hypergraph:
        """Forget the times, and weigh each distinct hyperedge by how long it is present.

        The weight is the share of the ``duration`` in which the hyperedge acts, so a model with ``weighted=True`` gives
        it its mean rate. Contacts that overlap each count, and their own weights multiply their lengths.

        Returns
        -------
        Hypergraph
            Its ids are those in the column ``edge`` of `TemporalHypergraph.to_pandas`.

        Examples
        --------
        >>> contacts = hs.TemporalHypergraph([(0, 3, ["a", "b"]), (3, 4, ["b", "c"])])
        >>> contacts.aggregate().weights.tolist()
        [0.75, 0.25]
        """
        self._require_an_end("aggregated")
        graph, shares = self._graph, self._shares()
        if graph._arrays.weights is not None:
            shares *= graph._arrays.weights
        ids = graph.edge_ids.to_numpy()
        groups = _distinct.taken(self._groups(), _distinct.firsts(ids))
        return Hypergraph._from_unpacked(replace(groups, weights=np.bincount(ids, shares)), "keep", {}, quiet=True)

    def summary(self) -> pd.DataFrame:
        """Count the contacts of each order, and how many of them a node is in at a time.

        Returns
        -------
        DataFrame
            A row for each ``order``, with its ``size``, the number of distinct hyperedges ``n_edges``, ``n_contacts``,
            their ``mean_duration``, and the ``mean_degree``. That counts the **hyperedges** that hold a node at a
            random moment, and not its neighbours.

        Examples
        --------
        >>> contacts = hs.TemporalHypergraph(
        ...     [(0, 1, [1, 2]), (1, 4, [1, 2]), (2, 3, [2, 3, 4])]
        ... )
        >>> contacts.summary()
               size  n_edges  n_contacts  mean_duration  mean_degree
        order
        1         2        1           2            2.0       0.5000
        2         3        1           1            1.0       0.1875
        mean_degree counts the hyperedges that hold a node, not its neighbours.
        """
        timeline, orders = self._timeline, self._graph._arrays.orders
        kinds = orders.searchsorted(self._graph._arrays.sizes() - 1)
        counts = np.bincount(kinds[timeline.edges])
        times = np.bincount(kinds[timeline.edges], timeline.ends - timeline.starts)
        shares = times / self._duration if math.isfinite(self._duration) else np.nan
        table = {
            "size": orders + 1,
            "n_edges": np.bincount(kinds[_distinct.firsts(self._graph.edge_ids.to_numpy())]),
            "n_contacts": counts,
            "mean_duration": times / counts,
            "mean_degree": shares * (orders + 1) / self.n_nodes,
        }
        return noted(pd.DataFrame(table, index=pd.Index(orders, name="order")), MEMBERSHIPS)

    def to_pandas(self) -> pd.DataFrame:
        """List the contacts in a table, in the order in which they start.

        Returns
        -------
        DataFrame
            A row for each contact, with its ``start``, ``end``, ``edge``, ``members`` and any ``weight``. The column
            ``edge`` numbers the distinct sets of members, as the log of infections does.
        """
        graph, timeline = self._graph, self._timeline
        members = np.fromiter(graph.edges(), object, graph.n_edges)[timeline.edges]
        columns = {"start": timeline.starts, "end": timeline.ends, "edge": graph.edge_ids[timeline.edges]}
        table = pd.DataFrame({**columns, "members": members})
        return table if graph._arrays.weights is None else table.assign(weight=graph._arrays.weights[timeline.edges])

    def _groups(self) -> Unpacked:
        arrays = self._graph._arrays
        attributes = self._graph._attributes and self._graph._attributes.load
        return Unpacked(self.nodes, arrays.offsets, arrays.members, weights=arrays.weights, attributes=attributes)

    def _shares(self) -> Floats:
        timeline = self._timeline
        return np.bincount(timeline.edges, timeline.ends - timeline.starts) / self._duration

    def _moved(self, moved: _timelines.Moved, duration: float, source: Mapping[str, Any]) -> Self:
        origins, starts, ends = moved
        groups = _distinct.taken(self._groups(), self._timeline.edges[origins])
        return self._from_timed(Timed(groups, starts, ends), source, duration)

    def _require_an_end(self, done: str) -> None:
        if math.isinf(self._duration):
            raise InputError(f"a contact never ends, so the contacts cannot be {done}. Cut them first, with between().")

    def _when(self) -> str:
        return f"from 0 to {self._duration:.12g}" if self.period is None else f"repeated every {self.period:.12g}"

    def _card(self) -> Card:
        return _cards.temporal(self._graph._arrays, self.nodes, self.source, self._when())

    def __repr__(self) -> str:
        counts = f"{counted(self.n_nodes, 'node')}, {counted(self.n_contacts, 'contact')}"
        return f"<TemporalHypergraph: {counts}, {self._when()}>"
