"""Lists of contacts. The hyperedges are the maximal cliques among the contacts of each window of time."""

import re
from dataclasses import replace

import numpy as np

from pyhypersis._base._errors import warn
from pyhypersis._base._native import Handle, call, core
from pyhypersis._base._threads import interruptible
from pyhypersis._graph._clock import Column, Stamps, UnclearTimeError, numeric
from pyhypersis.io._parse import Parsed, parse
from pyhypersis.io._request import Request

HEADER = re.compile(rb"""(?im)(?:^|(?<=\r))[ \t"'#]*(?:t|time|timestamp)[ \t,;"']+i[ \t,;"']+j\b""")


def read(text: bytes, request: Request) -> Parsed:
    return as_cliques(parse(text, request.path, replace(request.options, format="contacts")), request)


def as_cliques(links: Parsed, request: Request) -> Parsed:
    """From what the core makes of the rows: links, each with its time."""
    path, window = request.path, request.window
    if links.weights is not None and request.options.with_times:
        warn(f'{path}: cliques have no weights, so those are left out. For links with weights, pass format="edgelist".')
    stamped = links.stamps.start if links.stamps else Column(np.zeros(0))
    measured = window is not None or request.options.with_times
    try:
        stamped = numeric(stamped, f"{path}: ", doubt=measured)
    except UnclearTimeError:
        if measured:
            raise
        stamped = replace(stamped, values=np.arange(len(stamped.values)))  # only which are equal matters
    times = stamped.values
    if window is not None and len(times):
        # Rounded first, so that 0.3 / 0.1 falls in window 3.
        times = times.min() + window * np.floor(np.round((times - times.min()) / window, 9))
    times, moments = np.unique(times, return_inverse=True)
    moments = stamped.each(moments.astype(np.int32))
    pairs = links.members.reshape(-1, 2)
    if (moments[1:] < moments[:-1]).any():
        pairs = pairs[np.argsort(moments, kind="stable")]
    given = (len(links.nodes), pairs.T, np.append(0, np.cumsum(np.bincount(moments))))

    offsets, members, counts = np.zeros(1, np.int64), links.members, np.zeros(0, np.int32)
    if len(pairs):
        address, sizes, counts = interruptible(lambda: call(core.py_read.new_cliques, *given, where=f"{path}: "))
        cliques = Handle(address, core.py_read.free_dataset)
        offsets, members = core.py_read.copy_edges(cliques.address, *sizes)
    stamps = Stamps(Column(times, np.repeat(np.arange(len(times), dtype=np.int32), counts), stamped.origin))
    chose = {"format": "contacts"} | ({} if window is None else {"window": window})
    return Parsed(links.nodes, offsets, members, chose=chose, stamps=stamps, has_times=True)
