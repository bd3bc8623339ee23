"""KONECT files: memberships (bip) or links (sym, asym), with both sides numbered from 1."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError, warn
from pyhypersis._graph._clock import Column, Stamps
from pyhypersis.io._parse import Parsed
from pyhypersis.io._request import MOST_DECLARED, Request, Rows

_KIND = rb'[ \t"]*%[ \t,;]*(bip|a?sym)\b[ \t,;]*(\w*)[^\r\n]*'
_COUNTS = rb'(?:\s+"?%[ \t,;]*(\d{1,30})[ \t,;]+(\d{1,30})[ \t,;]+(\d{1,30}))?'
_BYTES_PER_LINK = 100  # while the hypergraph is built
MARK = re.compile(rb"\s*+" + _KIND)


def read(text: bytes, request: Request) -> Parsed:
    path, roles = request.path, request.options.columns.rstrip("-")
    head = re.search(_KIND + _COUNTS, text[:4096])
    if not head:
        raise InputError(f"{path}, line 1: a KONECT file starts with '% bip', '% sym' or '% asym'")
    kind, weighting = head[1].decode(), head[2].decode()
    if weighting == "dynamic":
        raise InputError(
            f"{path}, line 1: the file lists additions and removals over time, and so no one hypergraph. "
            "Save the state at the time that you want."
        )
    if kind == "asym" and not request.options.merge_directed:
        raise InputError(f'{path}, line 1: the network is directed. To read arcs as links, pass directed="merge".')
    if roles not in (("", "ne", "en") if kind == "bip" else ("", "nn")):
        raise InputError(f'{path}: columns= can only say whether "node" or "edge" comes first in a bip file')

    rows = Rows.of(text, request)
    rows.require_widths(2, 4, "two ids, and perhaps a weight and a time")
    counts = [int(count) for count in head.groups()[2:]] if head[3] else [len(rows), 0, 0]
    if counts[0] != len(rows):
        raise InputError(f"{path}, line 2: {counts[0]:,} lines are announced, but {len(rows):,} follow")
    if max(counts[1:]) > MOST_DECLARED:
        raise InputError(f"{path}, line 2: {max(counts[1:]):,} ids are declared, but the limit is {MOST_DECLARED:,}")
    starts, limits = rows.offsets[:-1], [count or 2**62 for count in counts[1:]]
    ids = [rows.integers(starts + k, f"an id from 1 to {limits[k]}", 1, limits[k]) for k in (0, 1)]
    times, has_times = None, bool((np.diff(rows.offsets) == 4).any())
    if has_times and request.options.with_times:
        rows.require_widths(4, 4, "two ids, a weight and a time")
        times = Column(rows.numbers(starts + 3, "a time"))

    if kind != "bip":
        nodes, members = _numbered(np.column_stack(ids).ravel(), max(counts[1:]))
        weights = _third_column(rows, weighting, request)
        if weighting == "positive" and weights is not None and (weights > 1).any():
            if (total := weights.sum()) > MOST_DECLARED:
                raise InputError(f"{path}: {total:,.0f} links are declared, but the limit is {MOST_DECLARED:,}")
            _checks.fits_in_memory(_BYTES_PER_LINK * total, f"The links of {path}", "Read a smaller part.")
            copies = np.arange(len(rows)).repeat(weights.astype(np.int64))
            members, weights, times = (
                members.reshape(-1, 2)[copies].ravel(),
                None,
                times and replace(times, rows=copies),
            )
        links = Parsed(nodes, np.arange(0, len(members) + 1, 2), members, weights=weights, chose={"format": "konect"})
        return replace(links, stamps=Stamps(times) if times else None, has_times=has_times)

    if not roles:
        warn(
            f"{path}: KONECT does not say which side holds the groups, so the first column was taken for the nodes. "
            'Pass columns=["node", "edge"] to confirm that, or columns=["edge", "node"].'
        )
    side = int(roles == "en")
    nodes, members = _numbered(ids[side], counts[1 + side])
    edge_ids, owners = _numbered(ids[1 - side], 0)
    offsets = np.append(0, np.cumsum(np.bincount(owners)))
    chose = {"format": "konect", "columns": "edge,node" if side else "node,edge"}
    if times:
        return Parsed(nodes, np.arange(len(rows) + 1), members, chose=chose, stamps=Stamps(times, ids=owners))
    return Parsed(
        nodes, offsets, members[np.argsort(owners, kind="stable")], edge_ids, chose=chose, has_times=has_times
    )


def _third_column(rows: Rows, weighting: str, request: Request) -> np.ndarray | None:
    """A count of parallel links in a `positive` file, and in others a weight, a sign or a rating. It is 1 if absent."""
    given = np.diff(rows.offsets) > 2
    if weighting == "unweighted" or not given.any():
        return None
    places, values = rows.offsets[:-1][given] + 2, np.ones(len(rows))
    if weighting == "positive":
        values[given] = rows.integers(places, f"a count of links from 1 to {MOST_DECLARED:,}", 1, MOST_DECLARED)
    else:
        values[given] = rows.numbers(places, "a weight")
    if (count := np.count_nonzero(values <= 0)) and not request.options.format:
        warn(
            f"{request.path}: {count:,} links have a sign or rating of 0 or less, and are links like the others. "
            'Pass format="konect" to confirm that.'
        )
    return values


def _numbered(ids: np.ndarray, declared: int) -> tuple[pd.Index, np.ndarray]:
    """The ids from 1 to `declared`, or else those that occur; and the position of each id among them."""
    if declared:
        return pd.RangeIndex(1, declared + 1), (ids - 1).astype(np.int32)
    codes, distinct = pd.factorize(ids, sort=True)
    return pd.Index(distinct), codes.astype(np.int32)
