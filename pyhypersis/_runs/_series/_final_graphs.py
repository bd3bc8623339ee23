"""The hypergraphs that rewiring left behind."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base._errors import InputError
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis.io._archive import Stored

MOST_BYTES = 2**28  # beyond which only the first runs keep theirs; part of the layout of a checkpoint's outcomes


@dataclass(frozen=True)
class FinalGraphs(Stored):
    start: Hypergraph
    memberships: NDArray[np.int32]  # by run: the hyperedges of each node in turn

    def of_run(self, run: int) -> Hypergraph:
        if run >= len(self.memberships):
            raise InputError(
                f"to save memory, only the first {len(self.memberships):,} runs kept their last hypergraph. "
                "With record_states=True all do."
            )
        start, edges = self.start, self.memberships[run]
        members = np.sort(start._arrays.members)[np.argsort(edges, kind="stable")]
        offsets = np.append(0, np.bincount(edges, minlength=start.n_edges).cumsum())
        given = (start.nodes, offsets, members)
        return Hypergraph._from_arrays(*given, edge_ids=start.edge_ids, weights=start._arrays.weights, quiet=True)
