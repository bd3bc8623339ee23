"""From what a reader found to a `TemporalHypergraph`; and the form that one has in HIF."""

import json
import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError, warn
from pyhypersis._graph import _clock, _distinct, _timed
from pyhypersis._graph._attributes import Once
from pyhypersis._graph._cleaning import Duplicates, describe
from pyhypersis._graph._clock import Stamps
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._graph._temporal import TemporalHypergraph
from pyhypersis._graph._timed import Timed
from pyhypersis.io._parse import Parsed

KEY, VERSION = "pyhypersis-temporal", 1  # in the metadata of HIF

_ADVICE = {
    **dict.fromkeys(
        ("edgelist", "bipartite"),
        'Name their column "time" in a header, or pass roles such as columns=["time", "node", "node"].',
    ),
    **dict.fromkeys(
        ("hif", "xgi", "ahorn", "hypergraphx", "nodelink", "gml", "graphml", "gexf"),
        "Each hyperedge needs the attribute 'time' or 'timestamp', or 'start' and 'end'.",
    ),
    "benson": "They belong in NAME-times.txt, beside the others.",
    "konect": "They belong in a fourth column.",
}


def as_temporal(parsed: Parsed, path: str, resolution: float | None, duplicates: Duplicates) -> TemporalHypergraph:
    where, own = f"{path}: ", _own_header(parsed.metadata, path)
    parsed = replace(parsed, attributes=parsed.attributes and Once(parsed.attributes))
    stamps = parsed.stamps or _from_attributes(parsed, own is not None, where)
    if resolution is None:
        resolution = parsed.chose.get("window")
    starts, ends, chose = _clock.intervals(stamps, resolution, own is None, where)
    _timed.require(
        (ends >= starts) & (starts >= 0), "must not end before it starts, or start before 0", starts, ends, where
    )
    timed = Timed(parsed, starts, ends, chose)
    if not (lasting := ends > starts).all():
        warn(f"{where}{np.count_nonzero(~lasting):,} of {len(starts):,} contacts end as they start, and are left out.")
        timed = Timed(_distinct.taken(parsed, np.flatnonzero(lasting)), starts[lasting], ends[lasting], chose)
        stamps = replace(stamps, ids=None if stamps.ids is None else stamps.ids[lasting])
    if stamps.ids is not None:
        timed = _timed.joined(timed, stamps, where)
    if own and own["duration"] < ends.max(initial=0):
        raise InputError(f"{where}the duration in {KEY!r} is {own['duration']}, but a contact ends at {ends.max()}")
    contacts = TemporalHypergraph._from_timed(timed, {"path": path, **parsed.chose}, own["duration"] if own else None)
    if len(starts) and not contacts.n_contacts:
        raise InputError(
            f"{where}no contact both lasts and has two members. Check the columns, and what parts the members."
        )
    if parsed.chose["format"] != "contacts" and (own is None or duplicates == "drop"):
        contacts = with_duplicates(contacts, duplicates, where)
    return contacts.looped() if own and own["looped"] else contacts


def warn_of_times(path: str) -> None:
    warn(
        f"{path}: the file has times, but was read as a static hypergraph, in which all hyperedges act at once. "
        "Pass temporal=True to follow the times, or temporal=False to confirm that."
    )


def _from_attributes(parsed: Parsed, own: bool, where: str) -> Stamps:
    ids = pd.RangeIndex(len(parsed.offsets) - 1) if parsed.edge_ids is None else parsed.edge_ids
    table = (parsed.attributes()[1] if parsed.attributes else pd.DataFrame()).reindex(range(len(ids))).set_axis(ids)
    if own:
        table = table.reindex(columns=["start", "end"]).fillna({"end": math.inf})
    if (stamps := _timed.stamps_of(table, where, "hyperedge")) is None:
        format = parsed.chose["format"]
        advice = _ADVICE.get(format, f'format="{format}" has none.')
        raise InputError(f"{where}temporal=True needs times, and none were found. {advice}")
    return stamps


def with_duplicates(contacts: TemporalHypergraph, duplicates: Duplicates, where: str) -> TemporalHypergraph:
    """A list that names each link from both its ends would otherwise double every rate in silence."""
    timeline = contacts._timeline
    moments = np.cumsum(np.diff(timeline.starts, prepend=0) > 0)
    keys = (moments << 32) | contacts._graph.edge_ids.to_numpy()[timeline.edges]
    if np.diff(np.sort(keys)).all():
        return contacts
    repeats = pd.DataFrame({"key": keys, "end": timeline.ends}, copy=False).duplicated().to_numpy()
    if repeats.any():
        warn(where + describe({"duplicates": int(repeats.sum())}, duplicates).replace("hyperedge", "contact"))
    if duplicates == "keep":
        return contacts
    kept = np.flatnonzero(~repeats)
    return contacts._moved((kept, timeline.starts[kept], timeline.ends[kept]), contacts.duration, contacts.source)


def _own_header(metadata: bytes, path: str) -> dict[str, Any] | None:
    """What `as_hif` wrote, if it wrote the file."""
    if KEY.encode() not in metadata or (header := json.loads(metadata).get(KEY)) is None:
        return None
    if not isinstance(header, dict) or header.get("version") != VERSION:
        raise InputError(f"{path}: {KEY!r} is not of version {VERSION}. A later release of pyhypersis may read it.")
    duration, looped = header.get("duration"), header.get("looped") is True
    duration = math.inf if duration is None and not looped else _checks.real(f"{path}: the duration", duration)
    return {"duration": duration, "looped": looped}


def as_hif(contacts: TemporalHypergraph) -> tuple[Hypergraph, pd.DataFrame, dict[str, Any]]:
    """A hyperedge for each contact, their attributes, and the metadata. An end that never comes is left out."""
    timeline = contacts._timeline
    graph = Hypergraph._from_unpacked(_distinct.taken(contacts._groups(), timeline.edges), "keep", {}, quiet=True)
    duration = contacts.duration if math.isfinite(contacts.duration) else None
    header = {"version": VERSION, "duration": duration, "looped": contacts.period is not None}
    return graph, pd.DataFrame({"start": timeline.starts, "end": timeline.ends}, graph.edge_ids), {KEY: header}
