"""The log of infections: packed records while it is gathered and kept, and a labelled table once it is asked for."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._base._errors import TooLargeError
from pyhypersis._base._machine import free_memory
from pyhypersis._engines._tables import Tables
from pyhypersis._graph._hypergraph import Hypergraph

# As the core hands it over. Nodes and hyperedges are positions, or -1 where none was the cause. A transition is a row
# of the tables, from 1, or for a seed minus its compartment. What is kept has these fields, some of them narrower.
INFECTION = np.dtype(
    [("run", "i8"), ("time", "f8"), *((name, "i4") for name in ("node", "edge", "transition", "source"))]
)

_CHUNK = 2**16  # records at a time, so that temporaries stay small
_ADVICE = "Ask for fewer runs, or less time."


class Watch:
    """Stops a log that grows towards the end of the free memory, while there is still room to raise an error.

    Nobody knows its length beforehand, and to read the free memory takes too long to do so at every step.
    """

    _STRIDE, _RESERVE = 2**23, 2**26  # bytes between two looks, and those that must stay free

    def __init__(self) -> None:
        self._unseen, self._lock = 0, threading.Lock()

    def grow(self, n_bytes: int, more: float = 0) -> None:
        """The log takes another `n_bytes`, and is about to need `more`."""
        with self._lock:
            self._unseen += n_bytes
            if self._unseen < self._STRIDE:
                return
            self._unseen = 0
            if (free := free_memory()) < (needed := self._RESERVE + more):
                raise TooLargeError(
                    f"The log of infections does not fit in memory: {free / 2**20:,.0f} MiB are still free, "
                    f"and to go on would take {needed / 2**20:,.0f} MiB. {_ADVICE}"
                )


WATCH = Watch()  # one for all threads, since many small pieces fill the memory as well as one large one


class Recorder:
    """The log of one piece. It grows in place, because to join its parts at the end would take twice the memory."""

    def __init__(self, runs: range, tables: Tables, shipped: bool) -> None:
        transition = np.min_scalar_type(-1 - max(len(tables.rows), len(tables.names)))
        narrow = {"run": np.min_scalar_type(runs.stop), "transition": transition}
        self._dtype = np.dtype([(name, narrow.get(name, INFECTION[name])) for name in INFECTION.names or ()])
        self._bytes = bytearray()
        # A pickle, its arrival and its contents. Otherwise a margin, for what other processes take between two looks.
        self._copies = 3 if shipped else 1 / 16

    def add(self, records: NDArray[np.void], edges: NDArray[np.int32] | None = None) -> None:
        """`edges` has the position of each hyperedge, if the records number them otherwise."""
        for chunk in _chunks(records):
            packed = chunk.astype(self._dtype)
            if edges is not None:
                packed["edge"] = edges[chunk["edge"]]
            WATCH.grow(packed.nbytes, self._copies * len(self._bytes))
            self._bytes += packed.view(np.uint8).data

    def records(self) -> NDArray[np.void]:
        return np.frombuffer(self._bytes, self._dtype)


@dataclass(frozen=True)
class Log:
    parts: list[NDArray[np.void]]
    graph: Hypergraph
    tables: Tables
    core_edges: bool  # hyperedges have the core's numbers: to look up their positions can take more room than the log

    def __len__(self) -> int:
        return sum(map(len, self.parts))

    def table(self) -> pd.DataFrame:
        """Each column is filled where it stays. Those that need temporaries go first, while there is room."""
        nodes, edges, names = self.graph.nodes, self.graph.edge_ids, pd.Index(self.tables.names)
        _checks.fits_in_memory(
            len(self) * (5 * 8 + _cell_bytes(nodes) + _cell_bytes(names))
            + sum(min(len(self), len(labels)) * _object_bytes(labels) for labels in (nodes, edges))
            + 4 * len(edges) * self.core_edges,
            f"The table of {len(self):,} infections",
            _ADVICE,
        )
        targets = np.array([0, *(row.target for row in self.tables.rows)])
        arrows = np.array([None, *_arrows(self.tables)], object)

        def entered(transitions: Any) -> Any:
            return np.where(transitions > 0, targets[transitions.clip(0)], -transitions)

        def edge_ids() -> Callable[[Any], Any]:
            label = self._labeller(edges)
            return (lambda numbers: label(self.graph._arrays.by_size[numbers])) if self.core_edges else label

        node = pd.Series(nodes.take(self._column("node", np.intp)), copy=False)
        compartment = pd.Series(names.take(self._column("transition", np.intp, entered)), copy=False)
        columns = {
            "run": self._column("run", np.int64),
            "time": self._column("time", np.float64),
            "node": node,
            "edge": self._objects("edge", edge_ids()),
            "transition": self._objects("transition", lambda transitions: arrows[transitions.clip(0)]),
            "compartment": compartment,
            "source": self._objects("source", self._labeller(nodes)),
        }
        return pd.DataFrame(columns, copy=False)

    def _column(self, field: str, dtype: type, convert: Callable[[Any], Any] = np.asarray) -> NDArray[Any]:
        column: NDArray[Any] = np.empty(len(self), dtype)
        start = 0
        for part in self.parts:
            for chunk in _chunks(part):
                column[start : start + len(chunk)] = convert(chunk[field])
                start += len(chunk)
        return column

    def _objects(self, field: str, convert: Callable[[Any], Any]) -> pd.Series[Any]:
        return pd.Series(self._column(field, object, convert), dtype=object, copy=False)

    def _labeller(self, labels: pd.Index) -> Callable[[Any], NDArray[Any]]:
        """From positions to labels, and from -1 to None. In a long log, the rows share one object for each label."""
        if len(self) >= len(labels):
            return np.append(labels.to_numpy(object), np.array([None])).__getitem__

        def label(places: Any) -> NDArray[Any]:
            cells = np.full(len(places), None)
            cells[places >= 0] = labels.take(places[places >= 0]).to_numpy(object)
            return cells

        return label


class LabelledOnDemand:
    """A field that may be given a `Log`, and always gives a table or None."""

    def __get__(self, result: Any, kind: Any = None) -> Any:
        if result is not None and isinstance(log := vars(result)["infections"], Log):
            vars(result)["infections"] = log.table()
        return None if result is None else vars(result)["infections"]

    def __set__(self, result: Any, value: Log | pd.DataFrame | None) -> None:
        vars(result)["infections"] = value


def _chunks(records: NDArray[np.void]) -> Iterator[NDArray[np.void]]:
    return (records[start : start + _CHUNK] for start in range(0, len(records), _CHUNK))


def _arrows(tables: Tables) -> list[str]:
    arrows = [f"{tables.names[row.source]} -> {tables.names[row.target]}" for row in tables.changes]
    return [
        f"{each} ({arrows[: k + 1].count(each)})" if arrows.count(each) > 1 else each for k, each in enumerate(arrows)
    ]


def _cell_bytes(labels: pd.Index) -> float:
    """In a column of their own type. It is more than a word only for text that Arrow holds."""
    return max(8, labels.nbytes / max(len(labels), 1))


def _object_bytes(labels: pd.Index) -> float:
    """Of a label as a Python object, unless it is one already, and of two words that point to it."""
    if labels.dtype == object or getattr(labels.dtype, "storage", None) == "python" or labels.empty:
        return 16
    sample = labels[:: len(labels) // 100 + 1].tolist()
    return 16 + float(np.mean([-(-sys.getsizeof(label) // 16) * 16 for label in sample]))
