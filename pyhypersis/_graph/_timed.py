"""Contacts as given: from lists, from tables and from hypergraphx, and from any rows with stamps."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError, InputTypeError, warn
from pyhypersis._base._labelled import is_collection, role
from pyhypersis._base._labels import label_index
from pyhypersis._graph import _clock, _distinct, _libraries, _objects, _weights
from pyhypersis._graph._cleaning import Unpacked
from pyhypersis._graph._clock import Column, Floats, Stamps

# The names of columns and attributes, in lower case with nothing between the words. The first that is there counts.
_STARTS = ("start", "begin", "onset", "starttime", "begintime", "startdate", "tstart", "timestart")
TIMES = (*_STARTS, "time", "timestamp", "t", "datetime", "date")
_ENDS = ("end", "stop", "terminus", "endtime", "stoptime", "enddate", "tend", "timeend")
_PAIRS = (("i", "j"), ("u", "v"), ("source", "target"), ("node1", "node2"))

_UNIX_TIME = 1e8


@dataclass(frozen=True)
class Timed:
    """Hyperedge k of `groups` acts from ``starts[k]`` until just before ``ends[k]``."""

    groups: Unpacked
    starts: Floats
    ends: Floats
    chose: dict[str, Any] = field(default_factory=dict)


def unpack_timed(given: Any, nodes: Any, weights: Any, resolution: Any) -> Timed:
    first = [] if nodes is None else _objects.listed_nodes(nodes)
    if isinstance(given, pd.DataFrame):
        groups, stamps = _from_table(given, first)
    elif _libraries.is_temporal(given) and not hasattr(given, "_is_temporal"):
        times, found = _libraries.of_temporal_hypergraphx(given)
        groups, stamps = _objects.of_listed(found, first), Stamps(Column(times))
    else:
        groups, stamps = _from_rows(given, first)
    if weights is not None:
        if isinstance(weights, pd.Series) and isinstance(given, pd.DataFrame) and not weights.index.equals(given.index):
            raise InputError("weights must have the index of the table, or be a list or an array")
        groups = replace(groups, weights=_weights.checked(weights, len(groups.offsets) - 1))
    starts, ends, chose = _clock.intervals(stamps, resolution, False, "")
    require(starts >= 0, "must not start before 0, when a run begins", starts, ends, "")
    require(ends > starts, "must end after it starts", starts, ends, "")
    if len(starts) and starts.min() > _UNIX_TIME:
        warn(f"the first contact starts at {starts.min():.0f}, and a run at 0. Subtract that, or give dates.")
    return (
        Timed(groups, starts, ends, chose)
        if stamps.ids is None
        else joined(Timed(groups, starts, ends, chose), stamps, "")
    )


def require(holds: NDArray[np.bool_], rule: str, starts: Floats, ends: Floats, where: str) -> None:
    if not holds.all():
        k = holds.argmin()
        raise InputError(f"{where}contact {k} {rule}, but lasts from {starts[k]} to {ends[k]}")


def plain_name(name: object) -> str:
    return "".join(filter(str.isalnum, str(name).lower()))


def stamps_of(table: pd.DataFrame, where: str, row: str) -> Stamps | None:
    """From the columns that name times, if any do. `row` is the word for one in a message."""

    def column(*names: str) -> Column | None:
        if (found := _named(table, *names)) is None:
            return None
        if found.isna().any():
            raise InputError(f"{where}{row} {found.index[found.isna()].tolist()[0]!r} has no {found.name!r}")
        return Column(found)

    start, end = column(*TIMES), column(*_ENDS)
    return Stamps(start, end, None if end else column("duration")) if start else None


def joined(rows: Timed, stamps: Stamps, where: str) -> Timed:
    """From memberships to hyperedges. One lasts as long as its id keeps the same members."""
    assert stamps.ids is not None
    count = len(rows.starts)
    if stamps.end is None and stamps.duration is None:
        pieces = _distinct.paired(stamps.ids, pd.factorize(rows.starts)[0])
        starts, ends = (times[_distinct.firsts(pieces)] for times in (rows.starts, rows.ends))
        owners = np.arange(count)
    else:
        times, ranks = np.unique(np.append(rows.starts, rows.ends), return_inverse=True)
        cuts, places = np.unique((np.tile(stamps.ids.astype(np.int64), 2) << 32) | ranks, return_inverse=True)
        spans = places[count:] - places[:count]
        _checks.fits_in_memory(100 * spans.sum(), "The groups between arrivals and departures", "Round the times.")
        pieces, used = pd.factorize(_distinct.spread(places[:count], spans))
        starts, ends = (times[cuts[used + k] & 0xFFFFFFFF] for k in (0, 1))
        owners = np.repeat(np.arange(count), spans)
    order = np.argsort(pieces, kind="stable")
    groups = _distinct.taken(rows.groups, owners[order])
    bounds = np.append(0, np.cumsum(np.bincount(pieces)))
    weights = None if groups.weights is None else groups.weights[bounds[:-1]]
    if weights is not None and (weights[pieces[order]] != groups.weights).any():
        warn(f"{where}the weights differ within a hyperedge, so they belong to its memberships. They are left out.")
        weights = None
    return Timed(replace(groups, offsets=groups.offsets[bounds], weights=weights), starts, ends, rows.chose)


def _from_rows(given: Any, first: list[Any]) -> tuple[Unpacked, Stamps]:
    if not is_collection(given) or isinstance(given, Mapping) or hasattr(type(given), "columns"):
        raise InputTypeError(
            "contacts must be a collection of (start, end, members), or a DataFrame of pandas, not a "
            f"{type(given).__name__}. For a file, use read(path, temporal=True)."
        )
    rows = _objects.listed_nodes(given) if isinstance(given, set | frozenset) else list(given)
    for position, row in enumerate(rows):
        if not isinstance(row, tuple | list | np.ndarray) or len(row) != 3 or not is_collection(row[2]):
            raise InputTypeError(f"contact {position} must be (start, end, members), not {row!r:.80}")
        if not (_is_time(row[0]) and _is_time(row[1])):
            raise InputTypeError(f"contact {position} must start and end at numbers or dates, not {row[:2]!r:.80}")
    starts, ends = (Column([row[k] for row in rows]) for k in (0, 1))
    return _objects.from_collections([row[2] for row in rows], first), Stamps(starts, ends)


def _is_time(value: Any) -> bool:
    dated = (str, datetime.date, datetime.timedelta, np.datetime64)
    return type(value) in (int, float) or _checks.is_number(value) or isinstance(value, dated)


def _named(table: pd.DataFrame, *names: str) -> "pd.Series[Any] | None":
    plain = list(map(plain_name, table.columns))
    if (name := next((name for name in names if name in plain), None)) is None:
        return None
    if plain.count(name) > 1:
        raise InputError(f"the table has two columns named {name!r}")
    return table.iloc[:, plain.index(name)]


def _from_table(table: pd.DataFrame, first: list[Any]) -> tuple[Unpacked, Stamps]:
    def filled(*names: str) -> "pd.Series[Any] | None":
        if (found := _named(table, *names)) is not None and found.isna().any():
            raise InputError(f"column {found.name!r} is empty in row {found.index[found.isna()].tolist()[0]!r}")
        return found

    def by_role(wanted: str) -> "pd.Series[Any] | None":
        return filled(*(plain_name(name) for name in table if role(name) == wanted))

    stamps = stamps_of(table, "", "row")
    pair = next((pair for pair in _PAIRS if all(_named(table, name) is not None for name in pair)), None)
    if stamps and (members := filled("members")) is not None:
        groups = _objects.from_collections(members.tolist(), first)
    elif stamps and pair:
        groups = _from_columns([filled(name) for name in pair], first)
    elif stamps and (node := by_role("node")) is not None and (edge := by_role("edge")) is not None:
        groups, stamps = _from_columns([node], first), replace(stamps, ids=pd.factorize(edge)[0])
    else:
        raise InputError(
            "a DataFrame of contacts needs the columns 'start' and 'end', or 'time'; and 'members', or 'i' and 'j', or "
            f"'node' and 'edge'. It has {list(table.columns)[:8]}."
        )
    weights = by_role("weight")
    return replace(groups, weights=None if weights is None else _weights.checked(weights, len(table))), stamps


def _from_columns(columns: list[Any], first: list[Any]) -> Unpacked:
    """Each row is a hyperedge, with a member in each column."""
    plain = len({column.dtype for column in columns}) == 1 and columns[0].dtype.kind in "iuf"
    codes, labels = pd.factorize(
        np.column_stack([each.to_numpy(None if plain else object) for each in columns]).ravel()
    )
    nodes = label_index(list(dict.fromkeys([*first, *labels.tolist()])))
    members = np.fromiter(
        map({node: k for k, node in enumerate(nodes.tolist())}.__getitem__, labels.tolist()), np.int32
    )
    return Unpacked(nodes, np.arange(0, len(codes) + 1, len(columns)), members[codes])
