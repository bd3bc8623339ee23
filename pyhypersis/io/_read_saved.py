"""What `read` makes of a saved hypergraph."""

import os
from dataclasses import replace

from pyhypersis._base._errors import InputError
from pyhypersis._graph._cleaning import Duplicates, Unpacked
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._graph._temporal import TemporalHypergraph
from pyhypersis.io import _binary
from pyhypersis.io._parse import Options
from pyhypersis.io._request import Request
from pyhypersis.io._temporal import as_hif, warn_of_times, with_duplicates

_STILL_TRUE = ("generator", "seed", "resolution", "origin")  # of the source; the rest is about another file


def read_saved(
    request: Request, duplicates: Duplicates, temporal: bool | None, resolution: float | None
) -> Hypergraph | TemporalHypergraph:
    name = request.path
    if not _binary.is_saved(path := os.path.expanduser(name)):
        request.text()  # which tells of a file that is missing, compressed or a pipe
        raise InputError(f'{name}: format="binary" is for a hypergraph that pyhypersis saved, and this is none')
    options = replace(request.options, with_times=False, merge_directed=False)
    plain = options in (Options(), Options(format="binary"))
    if not plain or (request.encoding, request.window, request.network, resolution) != (None,) * 4:
        raise InputError(f"{name}: this is a saved hypergraph, to which only duplicates= and temporal= apply")
    loaded = _binary.load(path)
    graph = loaded if isinstance(loaded, Hypergraph) else loaded._graph
    graph._source = {"path": name, "format": "binary"} | {k: v for k, v in graph.source.items() if k in _STILL_TRUE}
    if isinstance(loaded, TemporalHypergraph):
        if temporal:
            kept = loaded if duplicates == "keep" else with_duplicates(loaded, duplicates, f"{name}: ")
            return kept if loaded.period is None else kept.looped()
        if temporal is None:
            warn_of_times(name)
        graph, source = as_hif(loaded)[0], graph._source
        graph._source = source
    elif temporal:
        raise InputError(f"{name}: temporal=True needs times, and this hypergraph was saved as a static one")
    if duplicates == "keep":
        return graph
    arrays = graph._arrays
    edges = (arrays.offsets, arrays.members, graph.edge_ids, arrays.weights)
    given = Unpacked(graph.nodes, *edges, graph._attributes, graph._former_order)
    return Hypergraph._from_unpacked(given, duplicates, graph.source)
