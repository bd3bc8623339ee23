"""AHORN files: a line of JSON about the network, lines for nodes, then lines for hyperedges."""

import json
import re
import unicodedata
from typing import Any

import numpy as np

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError
from pyhypersis._base._labels import from_text
from pyhypersis._graph._attributes import table
from pyhypersis._graph._timed import stamps_of
from pyhypersis.io._parse import Parsed
from pyhypersis.io._records import names_a_time
from pyhypersis.io._request import Request

MARK = re.compile(rb'\s*\{[^\r\n]{0,4096}?"_?format-version"[^\r\n]*\}[ \t]*[\r\n]\s*[^\s}]')

Line = tuple[int, list[str], dict[str, Any]]  # its number, its ids and its attributes


def read(text: bytes, request: Request) -> Parsed:
    networks = _networks(text, request.path)
    if request.network is None and len(networks) > 1:
        raise InputError(f"{request.path}: the file holds {len(networks)} networks. Choose one with network=0, say.")
    lines = networks[_checks.whole("network", request.network or 0, 0, len(networks) - 1)]

    numbers: dict[str, int] = {}
    members: list[int] = []
    offsets, weights, records = [0], [], {}
    for number, ids, attributes in lines:
        nodes = [numbers.setdefault(label, len(numbers)) for label in ids]
        if len(nodes) == 1 and not members:
            continue  # until the first hyperedge, a lone id is a node
        weight = attributes.get("weight")
        if weight is not None:
            weight = _checks.real(f"{request.path}, line {number}: the weight", weight, -np.inf)
        members += nodes
        offsets.append(len(members))
        weights.append(weight)
        records[number] = attributes
    if not members and any(" " in label or ";" in label or "\t" in label for label in numbers):
        raise InputError(f"{request.path}: no line has a comma, which is what parts the members in AHORN")
    known = np.array([1.0 if w is None else w for w in weights]) if set(weights) - {None} else None
    labels = from_text(list(numbers))
    stamps, has_times = None, names_a_time(set().union(*records.values()))
    if has_times and request.options.with_times:
        by_line = table(records.values()).reindex(range(len(records))).set_axis(list(records))
        stamps = stamps_of(by_line, f"{request.path}, ", "line")
    arrays = (np.array(offsets), np.array(members, np.int32))
    return Parsed(labels, *arrays, weights=known, chose={"format": "ahorn"}, stamps=stamps, has_times=has_times)


def _networks(text: bytes, path: str) -> list[list[Line]]:
    """Each line that holds only a JSON object starts a network. Those with no other lines are passed over."""
    networks: list[list[Line]] = [[]]
    for number, raw in enumerate(text.splitlines(), 1):
        ids, brace, rest = raw.decode().partition("{")
        if ids.lstrip().startswith("#"):
            continue
        try:
            attributes = json.loads(brace + rest) if brace else {}
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path}, line {number}: the attributes are not valid JSON ({error})") from None
        if labels := [label for cell in unicodedata.normalize("NFC", ids).split(",") if (label := cell.strip())]:
            networks[-1].append((number, labels, attributes))
        elif brace:
            networks.append([])
    return [lines for lines in networks if lines] or [[]]
