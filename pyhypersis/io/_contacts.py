"""Lists of contacts, ``t i j``. The hyperedges are the maximal cliques among the contacts of each window of time."""

import itertools
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from pyhypersis._base._errors import HypersisWarning, InputError
from pyhypersis.io._parse import Parsed
from pyhypersis.io._request import Request, Rows

HEADER = re.compile(rb"""(?im)(?:^|(?<=\r))[ \t"'#]*(?:t|time|timestamp)[ \t,;"']+i[ \t,;"']+j\b""")

# The number of maximal cliques can be exponential. The search may take this many steps, plus so many a contact.
_FREE_STEPS, _STEPS_PER_CONTACT = 500_000, 50


def has_a_clock(text: bytes, request: Request) -> bool:
    """Whether many rows have sorted times that move in round steps, as no column of nodes does."""
    with warnings.catch_warnings(action="ignore", category=HypersisWarning):
        rows = Rows.of(text, request, HEADER)
    steps = np.diff(rows.numbers(rows.offsets[:-1], "a time"))
    if steps.dtype.kind != "i" or np.count_nonzero(steps) < 50:
        return False
    return bool(steps.min() >= 0 and np.gcd.reduce(steps) >= 10 and 2 * np.count_nonzero(steps) < len(rows))


def read(text: bytes, request: Request) -> Parsed:
    rows = Rows.of(text, request, HEADER)
    rows.require_widths(3, np.inf, "a time and two nodes")
    starts = rows.offsets[:-1]
    times = rows.numbers(starts, "a time, as a number")
    nodes, ends = rows.nodes(np.column_stack([starts + 1, starts + 2]).ravel())
    if request.window is not None:
        # Rounded first, so that 0.3 / 0.1 falls in window 3.
        times = np.floor(np.round((times - times.min()) / request.window, 9))
    order = np.argsort(times, kind="stable")
    pairs = ends.reshape(-1, 2)[order].tolist()
    bounds = [0, *(np.flatnonzero(np.diff(times[order])) + 1).tolist(), len(pairs)]

    steps = iter(range(_FREE_STEPS + _STEPS_PER_CONTACT * len(pairs)))
    members: list[int] = []
    offsets = [0]
    for start, stop in itertools.pairwise(bounds):
        for clique in _maximal_cliques(pairs[start:stop], steps, request.path):
            members += sorted(clique)
            offsets.append(len(members))
    chose = {"format": "contacts"} | ({} if request.window is None else {"window": request.window})
    return Parsed(nodes, np.array(offsets), np.array(members, np.int32), chose=chose)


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
