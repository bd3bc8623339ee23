"""Recorded states, a bit for each node, and the labelled tables that they unfold into."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._runs._store import Stored

_ADVICE = "Record fewer runs or times."


@dataclass(frozen=True)
class States(Stored):
    graph: Hypergraph
    theta: NDArray[np.int32] | None  # for each order of the hypergraph, where the model has thresholds
    times: NDArray[np.float64]
    bits: NDArray[np.uint8]  # by run, time and byte

    def infected(self) -> pd.DataFrame:
        n_rows = int(np.bitwise_count(self.bits).sum(dtype=np.int64))
        _checks.fits_in_memory(80 * n_rows, f"A table of {n_rows:,} infected nodes", _ADVICE)
        found = []
        for first, block in self._blocks():
            snapshot, node = np.nonzero(block)
            found.append((first + snapshot, node))
        snapshot, node = map(np.concatenate, zip(*found, strict=True))
        return pd.DataFrame({**self._when(snapshot), "node": self.graph.nodes[node]})

    def active_edges(self) -> pd.DataFrame:
        if self.theta is None:
            raise InputError(
                "active_edges needs a fixed hypergraph whose hyperedges infect from some threshold upwards"
            )
        graph = self.graph
        theta = self.theta[np.searchsorted(graph._arrays.orders, graph._arrays.sizes() - 1)]
        found, n_rows = [], 0
        for first, block in self._blocks():
            counts = np.add.reduceat(
                block[:, graph._arrays.members], graph._arrays.offsets[:-1], axis=1, dtype=np.int64
            )
            snapshot, edge = np.nonzero(counts >= theta)
            found.append((first + snapshot, edge, counts[snapshot, edge]))
            n_rows += len(edge)
            _checks.fits_in_memory(100 * n_rows, f"A table of over {n_rows:,} active hyperedges", _ADVICE)
        snapshot, edge, n_infected = map(np.concatenate, zip(*found, strict=True))
        members = np.fromiter(graph.edges(), object, graph.n_edges)[edge]
        what = {"edge": graph.edge_ids[edge], "members": members, "n_infected": n_infected}
        return pd.DataFrame({**self._when(snapshot), **what})

    def _blocks(self) -> Iterator[tuple[int, NDArray[np.uint8]]]:
        """The snapshots, run after run, unpacked a few at a time, with the number of the first."""
        packed = self.bits.reshape(-1, self.bits.shape[2])
        step = max(1, 2**22 // (self.graph.n_nodes + len(self.graph._arrays.members)))
        for first in range(0, len(packed), step):
            yield first, np.unpackbits(packed[first : first + step], axis=1, bitorder="little")

    def _when(self, snapshot: NDArray[np.int64]) -> dict[str, NDArray[np.generic]]:
        run, column = np.divmod(snapshot, len(self.times))
        return {"run": run, "time": self.times[column]}
