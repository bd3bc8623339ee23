"""The log of infections: 32 bytes for each while it is gathered and kept, and a labelled table once it is asked for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._engines._tables import Tables
from pyhypersis._graph._hypergraph import Hypergraph

# Nodes and hyperedges are positions, or -1 where none was the cause. A transition is a row of the tables, from 1, or
# for a seed minus its compartment.
INFECTION = np.dtype(
    [("run", "i8"), ("time", "f8"), *((name, "i4") for name in ("node", "edge", "transition", "source"))]
)


@dataclass(frozen=True)
class Log:
    parts: list[NDArray[np.void]]
    graph: Hypergraph
    tables: Tables

    def table(self) -> pd.DataFrame:
        check_log(sum(map(len, self.parts)), 200)
        return _labelled(joined(self.parts), self.graph, self.tables)


class LabelledOnDemand:
    """A field that may be given a `Log`, and always gives a table or None."""

    def __get__(self, result: Any, kind: Any = None) -> Any:
        if result is not None and isinstance(log := vars(result)["infections"], Log):
            vars(result)["infections"] = log.table()
        return None if result is None else vars(result)["infections"]

    def __set__(self, result: Any, value: Log | pd.DataFrame | None) -> None:
        vars(result)["infections"] = value


def joined(parts: list[NDArray[np.void]]) -> NDArray[np.void]:
    """As plain words, which NumPy copies many times faster than records."""
    return np.concatenate([np.zeros(0, np.int64), *(part.view(np.int64) for part in parts)]).view(INFECTION)


def check_log(length: int, bytes_each: int = INFECTION.itemsize) -> None:
    """That there is room for one more copy."""
    _checks.fits_in_memory(
        bytes_each * length, f"A log of over {length:,} infections", "Ask for fewer runs, or less time."
    )


def _labelled(log: Any, graph: Hypergraph, tables: Tables) -> pd.DataFrame:
    def optional(labels: Any, places: Any) -> pd.Series[Any]:
        cells = np.asarray(labels.take(places[places >= 0]).to_numpy(object))
        column = np.full(len(places), None)
        column[places >= 0] = cells
        return pd.Series(column, dtype=object)

    arrows = [f"{tables.names[row.source]} -> {tables.names[row.target]}" for row in tables.changes]
    arrows = [
        f"{each} ({arrows[: k + 1].count(each)})" if arrows.count(each) > 1 else each for k, each in enumerate(arrows)
    ]
    row, targets = log["transition"] - 1, np.array([each.target for each in tables.rows])
    entered = np.where(row < 0, -log["transition"], targets[row.clip(0)])
    return pd.DataFrame(
        {
            "run": log["run"],
            "time": log["time"],
            "node": graph.nodes[log["node"]],
            "edge": optional(graph.edge_ids, log["edge"]),
            "transition": optional(pd.Index(arrows), row),
            "compartment": pd.Index(tables.names)[entered],
            "source": optional(graph.nodes, log["source"]),
        }
    )
