"""A `Hypergraph` from whatever stands in for one."""

import os
from typing import Any

from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._graph._libraries import is_temporal
from pyhypersis._graph._temporal import TemporalHypergraph
from pyhypersis.io._read import read


def as_hypergraph(graph: Any, timed: bool = False) -> Hypergraph:
    """Take a `Hypergraph`, the path of a file, or what `Hypergraph` itself takes.

    With `timed`, a temporal hypergraph gives one whose arrays have a timeline, which no user may be handed.
    """
    if isinstance(graph, Hypergraph):
        return graph
    if isinstance(graph, str | os.PathLike):
        return read(graph)
    if timed and is_temporal(graph):
        return (graph if isinstance(graph, TemporalHypergraph) else TemporalHypergraph(graph))._graph
    made = Hypergraph(graph)
    made._unseen = True
    return made
