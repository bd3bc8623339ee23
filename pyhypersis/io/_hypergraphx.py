"""hypergraphx's JSON: an array of a header, and records for nodes and hyperedges."""

import json
import re
from collections.abc import Hashable
from dataclasses import replace

from pyhypersis._base._errors import InputError, warn
from pyhypersis.io import _json, _records
from pyhypersis.io._parse import Parsed
from pyhypersis.io._records import Record
from pyhypersis.io._request import Request

MARK = re.compile(rb'\s*+\[\s*+\{\s*+"(?:hypergraph_type|hypergraph_metadata|type|idx|interaction|metadata)"')


def read(text: bytes, request: Request) -> Parsed:
    path = request.path
    records = _json.loaded(text, path)
    header: Record = {}
    nodes: dict[Hashable, Record] = {}
    edges, edge_data = [], []
    for record in records if isinstance(records, list) else [records]:
        match record:
            case {"hypergraph_type": _} | {"hypergraph_metadata": _}:
                header |= record
            case {"type": "node", "idx": node}:
                nodes.setdefault(_json.label(node, path), {}).update(_metadata(record))
            case {"type": "edge", "interaction": list(members)}:
                if header.get("hypergraph_type") == "DirectedHypergraph" and list(map(type, members)) == [list, list]:
                    _records.require_merge(request)
                    members = members[0] + members[1]
                edges.append([_json.label(member, path) for member in members])
                edge_data.append(_metadata(record))
            case _:
                raise InputError(
                    f"{path}: expected hypergraphx's header, a node with 'idx' or an edge with 'interaction', "
                    f"but found {json.dumps(record)[:60]}"
                )
    kind, about = header.get("hypergraph_type"), header.get("hypergraph_metadata")
    if kind == "MultiplexHypergraph" and not request.options.format:
        warn(
            f"{path}: the hyperedges of all layers of this {kind} were taken together. "
            'Pass format="hypergraphx" to confirm that.'
        )
    unweighted = isinstance(about, dict) and about.get("weighted") is False
    weights = None if unweighted else _records.weights_of((data.get("weight") for data in edge_data), path)
    parsed = replace(_records.collected(nodes, edges, "hypergraphx"), weights=weights)
    parsed = _records.with_attributes(parsed, dict(enumerate(nodes.values())), dict(enumerate(edge_data)))
    return replace(parsed, has_times=True) if kind == "TemporalHypergraph" else parsed


def _metadata(record: Record) -> Record:
    beside: Record = {name: record[name] for name in ("weight", "time", "layer") if name in record}
    return beside | record["metadata"] if isinstance(record.get("metadata"), dict) else beside
