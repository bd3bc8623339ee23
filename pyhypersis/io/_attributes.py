"""The attributes of nodes and hyperedges in HIF and XGI JSON, which the Fortran readers pass over.

A hypergraph holds the text of those two parts of the file until they are asked for. So the file may change or go, and
the memberships, which are the bulk of it, take no room.
"""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from pyhypersis._base._errors import InputError
from pyhypersis._base._native import call, core
from pyhypersis._graph._attributes import table
from pyhypersis.io._parse import Parsed
from pyhypersis.io._records import names_a_time

# The keys of the two parts, and a sign without which a part has no attributes. A key may be spelled with escapes.
_PARTS = {
    "hif": (("nodes", "edges"), re.compile(rb'"(?:attrs"|weight"|[a-z]*\\u00[67])')),
    "xgi": (("node-data", "edge-data"), re.compile(rb':\s*\{\s*"')),
}
_KEY, _SAMPLE = re.compile(rb'"([A-Za-z][\w .-]{0,20})"\s*:'), 2**16  # so many bytes tell whether hyperedges have times


def attached(parsed: Parsed, text: bytes, path: str) -> Parsed:
    keys, sign = _PARTS[format := parsed.chose["format"]]
    spans = _spans(text, *keys)
    nodes, edges = (text[start:stop] if sign.search(text, start, stop) else b"" for start, stop in spans)
    if not (nodes or edges):
        return parsed
    ids = pd.RangeIndex(0) if parsed.edge_ids is None else parsed.edge_ids
    has_times = names_a_time(name.decode() for name in set(_KEY.findall(edges, 0, _SAMPLE)))
    return replace(parsed, attributes=_Unread(path, format, (nodes, parsed.nodes), (edges, ids)), has_times=has_times)


def metadata(text: bytes) -> bytes:
    """The text of that part of HIF."""
    start, stop = _spans(text, "metadata", "metadata")[0]
    return text[start:stop]


def _spans(text: bytes, *keys: str) -> Any:
    return call(core.py_json.find_two_values, np.frombuffer(text, np.uint8).ctypes.data, len(text), *keys)[0].T


@dataclass(frozen=True, eq=False)
class _Unread:
    path: str
    format: str
    nodes: tuple[bytes, pd.Index]
    edges: tuple[bytes, pd.Index]

    def __call__(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return self._table("node", *self.nodes), self._table("edge", *self.edges)

    def _table(self, key: str, text: bytes, labels: pd.Index) -> pd.DataFrame:
        if not text:
            return pd.DataFrame()
        content = self._decoded(text)
        if self.format == "xgi":
            records = map(content.get, map(str, labels.tolist())) if isinstance(content, dict) else iter(())
            return table(record if isinstance(record, dict) else None for record in records)
        ids = [record[key] for record in content]
        if float in map(type, ids):  # whole numbers such as 1e30, which must stay exact
            ids = [record[key] for record in self._decoded(text, Decimal)]
        by_id: dict[Any, dict[str, Any]] = {}
        for label, record in zip(ids, content, strict=True):
            attributes = record.get("attrs", {})
            if key == "node" and "weight" in record:
                attributes["weight"] = record["weight"]
            by_id[label] = by_id[label] | attributes if label in by_id else attributes
        return table(map(by_id.get, labels.tolist()))

    def _decoded(self, text: bytes, fraction: Callable[[str], Any] = float) -> Any:
        try:
            return json.loads(text, parse_float=fraction, parse_constant=lambda _: None)
        except (ValueError, ArithmeticError, RecursionError) as error:
            raise InputError(f"{self.path}: the attributes cannot be read. {error}") from None
