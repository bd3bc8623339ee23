"""Recorded states, a few bits for each node, and the labelled tables that they unfold into."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis.io._archive import Stored

_ADVICE = "Record fewer runs or times."


@dataclass(frozen=True)
class States(Stored):
    graph: Hypergraph
    theta: NDArray[np.int32] | None  # for each order of the hypergraph, where the model has thresholds
    times: NDArray[np.float64]
    bits: NDArray[np.uint8]  # by run, time and byte: a plane for each bit of a compartment's number, lowest first
    names: tuple[str, ...] = ("S", "I")  # of the compartments, by number
    infected_numbers: tuple[int, ...] = (1,)

    def compartments(self, order: list[str]) -> pd.DataFrame:
        n_snapshots, n_nodes = self.bits.shape[0] * self.bits.shape[1], self.graph.n_nodes
        if len(order) > 1 << self.bits.shape[2] // -(-n_nodes // 8):
            raise InputError("an earlier release recorded these states, and kept only who was infected. See infected.")
        _checks.fits_in_memory(60 * n_snapshots * n_nodes, f"A table of {n_snapshots * n_nodes:,} states", _ADVICE)
        numbers = np.concatenate([block.ravel() for _, block in self._numbers()])
        state = pd.Categorical.from_codes(numbers.astype(np.int8), pd.Index(self.names)).reorder_categories(order)
        snapshot, node = np.divmod(np.arange(len(numbers)), n_nodes)
        return pd.DataFrame({**self._when(snapshot), "node": self.graph.nodes[node], "state": state})

    def infected(self) -> pd.DataFrame:
        n_rows = sum(int(block.sum()) for _, block in self._blocks())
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
                "active_edges needs a fixed hypergraph whose hyperedges infect from some threshold upwards, "
                "and no Schedule"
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

    def _blocks(self) -> Iterator[tuple[int, NDArray[np.bool_]]]:
        """Who is infected."""
        is_infected = np.isin(np.arange(64), self.infected_numbers)
        return ((first, is_infected[block]) for first, block in self._numbers())

    def _numbers(self) -> Iterator[tuple[int, NDArray[np.uint8]]]:
        """The snapshots, run after run, unpacked a few at a time, with the number of the first."""
        n_nodes = self.graph.n_nodes
        packed = self.bits.reshape(self.bits.shape[0] * self.bits.shape[1], -1, -(-n_nodes // 8))
        step, shifts = (
            max(1, 2**22 // (n_nodes + self.graph._arrays.n_incidences)),
            np.arange(packed.shape[1], dtype=np.uint8),
        )
        for first in range(0, len(packed), step):
            planes = np.unpackbits(packed[first : first + step], axis=2, count=n_nodes, bitorder="little")
            yield first, (planes << shifts[:, None]).sum(axis=1, dtype=np.uint8)

    def _when(self, snapshot: NDArray[np.int64]) -> dict[str, NDArray[np.generic]]:
        run, column = np.divmod(snapshot, len(self.times))
        return {"run": run, "time": self.times[column]}
