"""hMETIS files: a line of counts, a line for each hyperedge, and perhaps the weights of the nodes."""

import numpy as np
import pandas as pd

from pyhypersis.io._parse import Parsed
from pyhypersis.io._request import MOST_DECLARED, Request, Rows


def read(text: bytes, request: Request) -> Parsed:
    rows = Rows.of(text, request)
    rows.require_widths(2, 3, "the hMETIS header 'hyperedges nodes [fmt]'", slice(1))
    what = f"a count up to {MOST_DECLARED:,}"
    n_edges, n_nodes, fmt = [*rows.integers(np.arange(rows.offsets[1]), what, 0, MOST_DECLARED).tolist(), 0][:3]
    if fmt not in (0, 1, 10, 11):
        rows.fail(0, f"the third field of an hMETIS header is 0, 1, 10 or 11, not {fmt}.")
    if len(rows) - 1 != (expected := n_edges + n_nodes * (fmt >= 10)):
        rows.fail(
            0,
            f"the hMETIS header announces {expected:,} more lines, but {len(rows) - 1:,} follow. "
            'If the file is an edge list, pass format="edgelist".',
        )
    rows.require_widths(1, 1, "the weight of a node", slice(n_edges + 1, None))

    offsets = rows.offsets[1 : n_edges + 2]
    places, weights = np.arange(offsets[0], offsets[-1]), None
    if fmt % 10:
        weights = rows.numbers(offsets[:-1], "the weight of a hyperedge").astype(np.float64)
        places = np.delete(places, offsets[:-1] - offsets[0])
        offsets = offsets - np.arange(n_edges + 1)
    members = rows.integers(places, f"a node from 1 to {n_nodes}", 1, n_nodes).astype(np.int32) - 1
    nodes = pd.RangeIndex(1, n_nodes + 1)
    return Parsed(nodes, offsets - offsets[0], members, weights=weights, chose={"format": "hmetis"})
