"""A `Hypergraph` from whatever stands in for one."""

import os
from typing import Any

from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis.io._read import read


def as_hypergraph(graph: Any) -> Hypergraph:
    """Take a `Hypergraph`, the path of a file, or what `Hypergraph` itself takes."""
    if isinstance(graph, Hypergraph):
        return graph
    if isinstance(graph, str | os.PathLike):
        return read(graph)
    made = Hypergraph(graph)
    made._unseen = True
    return made
