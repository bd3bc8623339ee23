"""The temporal hypergraph: distinct hyperedges, and the intervals in which each acts."""

from __future__ import annotations

import copy
import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError, warn
from pyhypersis._graph import _distinct, _weights
from pyhypersis._graph._arrays import Timeline
from pyhypersis._graph._cleaning import Unpacked, clean, describe
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._graph._timed import Timed, unpack_timed


class TemporalHypergraph:
    """Hyperedges that act during intervals of time. It never changes once built."""

    _is_temporal = True  # for the modules below this one
    _graph: Hypergraph  # the hyperedges that differ in members or weight; its arrays hold the timeline
    _duration: float

    def __init__(
        self, contacts: Any, nodes: Iterable[Hashable] | None = None, *, weights: ArrayLike | None = None
    ) -> None:
        self._build(unpack_timed(contacts, nodes, weights), {})

    def _build(self, given: Timed, source: Mapping[str, Any]) -> None:
        groups = given.groups
        offsets, members, kept, cleaning = clean(len(groups.nodes), groups.offsets, groups.members, False)
        cleaning["duplicates"] = 0
        edges = _distinct.kinds(offsets, members)
        weights = None if groups.weights is None else _weights.checked(groups.weights, len(kept))[kept]
        if weights is not None:
            edges = _distinct.paired(edges, pd.factorize(weights)[0])
        firsts = _distinct.firsts(edges)
        sizes = offsets[firsts + 1] - offsets[firsts]
        distinct = Unpacked(
            groups.nodes,
            np.append(0, np.cumsum(sizes)),
            members[_distinct.spread(offsets[firsts], sizes)],
            weights=None if weights is None else weights[firsts],
        )
        self._graph = Hypergraph._from_unpacked(distinct, "keep", source, quiet=True)
        self._graph._cleaning = cleaning
        order = np.argsort(starts := given.starts[kept], kind="stable")
        timeline = Timeline(starts[order], given.ends[kept][order], edges.astype(np.int32)[order])
        self._graph._arrays = replace(self._graph._arrays, timeline=timeline)
        self._duration = float(given.ends.max(initial=0))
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
    def nodes(self) -> pd.Index:
        """The labels of the nodes."""
        return self._graph.nodes

    def looped(self, period: float | None = None) -> Self:
        """The same contacts, repeated for ever."""
        last = float(self._timeline.ends.max(initial=0))
        if math.isinf(last):
            raise InputError("a contact never ends, so the contacts cannot be looped")
        period = _checks.positive("period", self._duration if period is None else period)
        if period < last:
            raise InputError(f"period must be at least {last}, when the last contact ends, but is {period}")
        made = copy.copy(self)
        made._graph, made._duration = copy.copy(self._graph), period
        made._graph._arrays = replace(self._graph._arrays, timeline=replace(self._timeline, period=period))
        return made
