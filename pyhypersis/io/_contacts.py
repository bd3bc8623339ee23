"""Lists of contacts. The hyperedges are the maximal cliques among the contacts of each window of time."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base._errors import InputError
from pyhypersis.io._parse import Parsed, parse
from pyhypersis.io._request import Request

HEADER = re.compile(rb"""(?im)(?:^|(?<=\r))[ \t"'#]*(?:t|time|timestamp)[ \t,;"']+i[ \t,;"']+j\b""")

# The number of maximal cliques can be exponential. The search may take this many steps, plus so many a contact.
_FREE_STEPS, _STEPS_PER_CONTACT = 500_000, 50


def read(text: bytes, request: Request) -> Parsed:
    return as_cliques(parse(text, request.path, replace(request.options, format="contacts")), request)


def as_cliques(links: Parsed, request: Request) -> Parsed:
    """From what the core makes of them: links, each weighted by the place of its time among the ids, from 1."""
    times = np.zeros(0)
    if links.edge_ids is not None and links.weights is not None:
        times = _as_numbers(links.edge_ids, request)[links.weights.astype(np.intp) - 1]
    if request.window is not None and len(times):
        # Rounded first, so that 0.3 / 0.1 falls in window 3.
        times = np.floor(np.round((times - times.min()) / request.window, 9))
    order = np.argsort(times, kind="stable")
    pairs = links.members.reshape(-1, 2)[order].tolist()
    bounds = [0, *(np.flatnonzero(np.diff(times[order])) + 1).tolist(), len(pairs)]

    steps = iter(range(_FREE_STEPS + _STEPS_PER_CONTACT * len(pairs)))
    members: list[int] = []
    offsets = [0]
    for start, stop in itertools.pairwise(bounds):
        for clique in _maximal_cliques(pairs[start:stop], steps, request.path):
            members += sorted(clique)
            offsets.append(len(members))
    chose = {"format": "contacts"} | ({} if request.window is None else {"window": request.window})
    return Parsed(links.nodes, np.array(offsets), np.array(members, np.int32), chose=chose)


def _as_numbers(labels: pd.Index, request: Request) -> NDArray[Any]:
    """Dates count in seconds. With no window only their order matters, and that of the file may stand in for it."""
    if labels.dtype == np.int64:
        return labels.to_numpy()
    texts = labels.astype(str).to_series().str.replace(r"[\s,;\"']+", " ", regex=True)
    if np.isfinite(numbers := np.asarray(pd.to_numeric(texts.to_numpy(object), errors="coerce"))).all():
        return numbers
    dated = texts.mask(texts.str.match(r"\d+:"), "2000-01-01 " + texts)
    dates = pd.to_datetime(
        dated.str.replace(r"^(\d{4})[/.](\d+)[/.]", r"\1-\2-", regex=True), errors="coerce", utc=True, format="ISO8601"
    )
    if dates.notna().all():
        return np.asarray((dates - dates.min()).dt.total_seconds())
    if request.window is not None:
        raise InputError(
            f"{request.path}: window= needs times that are all numbers, or all dates with the year first, such as "
            f"2021-03-01 14:30:00. In {texts[dates.isna()].iloc[0]!r} the order of day and month is not certain."
        )
    return np.arange(len(labels))


def _maximal_cliques(pairs: Iterable[list[int]], steps: Iterator[int], path: str) -> Iterator[tuple[int, ...]]:
    """Bron and Kerbosch's search, with a pivot."""
    near: dict[int, set[int]] = defaultdict(set)
    for one, other in pairs:
        if one != other:
            near[one].add(other)
            near[other].add(one)
    for root, others in near.items():
        later = {node for node in others if node > root}
        stack: list[tuple[tuple[int, ...], set[int], set[int]]] = [((root,), later, others - later)]
        while stack:
            if next(steps, None) is None:
                raise InputError(f"{path}: the contacts form too many cliques to list. Pass a shorter window=.")
            clique, candidates, done = stack.pop()
            if not candidates:
                if not done:
                    yield clique
                continue
            pivot = max([(len(candidates & near[node]), node) for node in candidates | done])[1]
            for node in sorted(candidates - near[pivot]):
                stack.append(((*clique, node), candidates & near[node], done & near[node]))
                candidates.remove(node)
                done.add(node)
