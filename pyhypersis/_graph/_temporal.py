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
from pyhypersis._base._errors import InputError, warn
from pyhypersis._graph import _distinct, _timelines, _weights
from pyhypersis._graph._arrays import Timeline
from pyhypersis._graph._attributes import of_nodes_alone
from pyhypersis._graph._cleaning import Unpacked, clean, describe
from pyhypersis._graph._clock import Floats
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._graph._timed import Timed, unpack_timed


class TemporalHypergraph:
    """Hyperedges that act during intervals of time, for `simulate` and `sweep`. It never changes once built.

    A *contact* is a hyperedge that acts from its start until just before its end. Each one acts, so equal hyperedges
    that overlap add their rates. Members are cleaned as in a `Hypergraph`.

    A run starts at time 0, and **a model's rates are per unit of these times**. Numbers are kept as they are. Dates
    become seconds since the first start, so rates are then per second.

    Parameters
    ----------
    contacts
        Rows of ``(start, end, members)``, where an end may be infinite; or hypergraphx's ``TemporalHypergraph``; or a
        DataFrame. That has the columns ``start`` and ``end`` (or ``duration``), or else ``time``; then ``members``, or
        ``i`` and ``j`` for links as they stand, or ``node`` and ``edge`` for memberships; and perhaps ``weight``.
    nodes
        Labels that come first in `nodes`, in this order. This is how isolated nodes are given.
    weights
        A number for each row, for a model with ``weighted=True``.
    resolution
        How long a contact lasts that has only a time. By default the step of the clock.

    Examples
    --------
    >>> contacts = TemporalHypergraph([(0, 1, ["b", "c"]), (1, 2.5, ["a", "b"]), (2, 4, ["b", "c"])])
    >>> contacts
    <TemporalHypergraph: 3 nodes, 3 contacts, from 0 to 4>
    >>> contacts.aggregate().weights.tolist()
    [0.75, 0.375]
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
        """The number of nodes, isolated ones included."""
        return self._graph.n_nodes

    @property
    def n_contacts(self) -> int:
        """The number of contacts, after cleaning; in a loop, those of one period."""
        return len(self._timeline.starts)

    @property
    def nodes(self) -> pd.Index:
        """The labels of the nodes."""
        return self._graph.nodes

    @property
    def node_attributes(self) -> pd.DataFrame:
        """What the file or the object says of each node, by label."""
        return self._graph.node_attributes

    @property
    def duration(self) -> float:
        """The data cover the time from 0 to this: the last end, the length of a cut, or the period."""
        return self._duration

    @property
    def period(self) -> float | None:
        """After which the contacts repeat; None unless they are looped."""
        return self._timeline.period

    @property
    def source(self) -> Mapping[str, Any]:
        """As for a `Hypergraph`, with any ``resolution``, and the ``origin``: the data's own time for time 0."""
        return self._graph.source

    def looped(self, period: float | None = None) -> Self:
        """The same contacts, repeated for ever, in no more memory. The period is by default the `duration`.

        Examples
        --------
        >>> TemporalHypergraph([(9, 17, ["a", "b"])]).looped(24)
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
        """The part from `start` until `end`, which is by default the `duration`. Its times count from `start`.

        All nodes stay. The part is not looped, and may cover several periods of a loop.

        Examples
        --------
        >>> part = TemporalHypergraph([(0, 3, [1, 2]), (4, 9, [2, 3])]).between(2, 6)
        >>> part.to_pandas()[["start", "end"]].to_numpy().tolist()
        [[0.0, 1.0], [2.0, 4.0]]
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
        """The snapshots in a random order, empty ones included. `aggregate` gives the same weights as before.

        If every contact lasts one step of a clock, the snapshots are its steps. Otherwise a snapshot lasts from one
        start or end to the next, and keeps its length. A loop keeps its period.
        """
        self._require_an_end("shuffled")
        seed = seed_or_fresh(seed)
        moved = _timelines.shuffle(self._timeline, self._duration, np.random.default_rng(seed))
        made = self._moved(moved, self._duration, {"seed": seed})
        return made if self.period is None else made.looped()

    def aggregate(self) -> Hypergraph:
        """The static hypergraph of the distinct hyperedges, for a model with ``weighted=True``.

        A hyperedge weighs the share of the `duration` in which it is present, so it has its mean rate. Overlaps count
        twice, and the weights of contacts multiply. The ids are those of `to_pandas`.
        """
        self._require_an_end("aggregated")
        graph, shares = self._graph, self._shares()
        if graph._arrays.weights is not None:
            shares *= graph._arrays.weights
        ids = graph.edge_ids.to_numpy()
        groups = _distinct.taken(self._groups(), _distinct.firsts(ids))
        return Hypergraph._from_unpacked(replace(groups, weights=np.bincount(ids, shares)), "keep", {}, quiet=True)

    def summary(self) -> pd.DataFrame:
        """A row for each order: its ``size``, the distinct ``n_edges``, ``n_contacts``, their ``mean_duration``, and
        the ``mean_degree`` at a random moment.

        Examples
        --------
        >>> contacts = TemporalHypergraph([(0, 1, [1, 2]), (1, 4, [1, 2]), (2, 3, [2, 3, 4])])
        >>> contacts.summary()  # doctest: +NORMALIZE_WHITESPACE
               size  n_edges  n_contacts  mean_duration  mean_degree
        order
        1         2        1           2            2.0       0.5000
        2         3        1           1            1.0       0.1875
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
        return pd.DataFrame(table, index=pd.Index(orders, name="order"))

    def to_pandas(self) -> pd.DataFrame:
        """A row for each contact, by start: ``start``, ``end``, ``edge``, ``members`` and any ``weight``.

        ``edge`` numbers the distinct sets of members, as the log of infections and `aggregate` do.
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

    def __repr__(self) -> str:
        when = f"from 0 to {self._duration:.12g}" if self.period is None else f"repeated every {self.period:.12g}"
        contacts = f"{self.n_contacts:,} contact{'s' * (self.n_contacts != 1)}"
        return f"<TemporalHypergraph: {self.n_nodes:,} nodes, {contacts}, {when}>"
