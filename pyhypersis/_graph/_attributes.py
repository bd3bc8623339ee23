"""The attributes of nodes and hyperedges: tables that are made when first asked for, and the rows of them that stay."""

import copy
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

# Gives a table of the nodes and one of the hyperedges, and can be pickled. Each is indexed by position before cleaning,
# and may leave out the rows that have no attributes.
Loader = Callable[[], tuple[pd.DataFrame, pd.DataFrame]]

_CONTAINERS = (list, tuple, dict, set, bytearray, np.ndarray, pd.Series, pd.DataFrame)


class Once:
    """Runs a loader once for all the hypergraphs that share it, and then lets go of what the loader holds."""

    def __init__(self, load: Loader) -> None:
        self._held: Loader | tuple[pd.DataFrame, pd.DataFrame] = load

    def __call__(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        held = self._held
        self._held = tables = held if isinstance(held, tuple) else held()
        return tables


@dataclass(frozen=True, eq=False)
class Attributes:
    """The row of the loader's tables for each node and hyperedge; -1 for one that was added later."""

    load: Once
    nodes: pd.Index
    edges: pd.Index

    @classmethod
    def of(cls, load: Loader, n_nodes: int, n_edges: int) -> "Attributes":
        return load if isinstance(load, cls) else cls(Once(load), pd.RangeIndex(n_nodes), pd.RangeIndex(n_edges))

    def __call__(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return self.of_nodes(), self.of_edges()

    def of_nodes(self) -> pd.DataFrame:
        return _rows(self.load()[0], self.nodes)

    def of_edges(self) -> pd.DataFrame:
        return _rows(self.load()[1], self.edges)

    def go_beyond_weights(self) -> bool:
        nodes, edges = self.load()
        return bool(len(nodes.columns) or set(edges.columns) - {"weight"})

    def part(self, edges: Any, nodes: Any = slice(None)) -> "Attributes":
        return Attributes(self.load, self.nodes[nodes], self.edges[edges])

    def extended(self, n_edges: int) -> "Attributes":
        return Attributes(self.load, self.nodes, self.edges.append(pd.Index(np.full(n_edges - len(self.edges), -1))))


def table(given: Iterable[Mapping[Any, Any] | None]) -> pd.DataFrame:
    """From the attributes of each node or hyperedge in turn. None and numbers that are not finite are missing."""
    columns: dict[Any, dict[int, Any]] = {}
    for row, record in enumerate(given):
        for name, value in record.items() if record else ():
            cells = columns.setdefault(name, {})
            if not is_missing(value):
                cells[row] = value
    rows = pd.Index(sorted(set().union(*columns.values())), dtype=np.int64)
    frame = pd.DataFrame({k: _reindexed(_column(cells), rows) for k, cells in enumerate(columns.values())}, rows)
    return frame.set_axis(pd.Index(list(columns), tupleize_cols=False), axis="columns")


def snapshot(given: Iterable[tuple[Any, Any]], without: Collection[str] = ()) -> dict[Any, dict[Any, Any]]:
    """A copy of the attributes that an object holds, by key, for the keys that have some."""
    copies = (
        (key, {name: detached(value) for name, value in record.items() if name not in without})
        for key, record in given
        if record and isinstance(record, Mapping)
    )
    return {key: record for key, record in copies if record}


def from_snapshots(
    labels: pd.Index, by_label: dict[Any, Any], by_position: dict[int, Any]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    edges = map(by_position.get, range(max(by_position, default=-1) + 1))
    return table(map(by_label.get, labels.tolist())), table(edges)


def of_nodes_alone(nodes: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    return nodes, pd.DataFrame()


def records(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    """The attributes of each row, without those that are missing."""
    rows: list[dict[Any, Any]] = [{} for _ in range(len(frame))]
    for name, column in frame.items():
        for row, value in zip(rows, column.tolist(), strict=True):
            if not is_missing(value):
                row[name] = value
    return rows


def is_missing(value: Any) -> bool:
    if isinstance(value, float | np.floating):
        return not -np.inf < value < np.inf
    if isinstance(value, np.datetime64 | np.timedelta64):
        return bool(np.isnat(value))
    return value is None or value is pd.NA or value is pd.NaT


def _column(cells: dict[int, Any]) -> "pd.Series[Any]":
    """Of the type that pandas infers, unless that would round a long integer."""
    values = np.fromiter(cells.values(), object, len(cells))
    column = pd.Series(values, np.fromiter(cells, np.int64, len(cells)), dtype=object)
    try:
        typed = column.infer_objects()
    except (OverflowError, UnicodeError):
        return column
    return column if typed.dtype.kind == "f" and (typed.abs() >= 2**53).any() and (typed != column).any() else typed


def _reindexed(column: "pd.Series[Any]", rows: pd.Index) -> "pd.Series[Any]":
    """Integers and Booleans stay such where some are missing."""
    if column.dtype.kind in "iub" and not rows.isin(column.index).all():
        column = column.convert_dtypes()
    return column.reindex(rows)


def _rows(frame: pd.DataFrame, rows: pd.Index) -> pd.DataFrame:
    """A table of its own, down to the lists in its cells."""
    columns = {}
    for k, (_, column) in enumerate(frame.items()):
        taken = _reindexed(column, rows).reset_index(drop=True)
        if taken.dtype == object:
            cells = (np.nan if is_missing(value) else detached(value) for value in taken.tolist())
            taken = pd.Series(np.fromiter(cells, object, len(taken)), dtype=object)
        columns[k] = taken
    return pd.DataFrame(columns, pd.RangeIndex(len(rows)), copy=True).set_axis(frame.columns.copy(), axis="columns")


def detached(value: Any) -> Any:
    """A copy of a container or an array. Any other object is shared, since it may be large or refuse to be copied."""
    if not isinstance(value, _CONTAINERS):
        return value
    try:
        return copy.deepcopy(value)
    except Exception:  # from something inside it
        return copy.copy(value)
