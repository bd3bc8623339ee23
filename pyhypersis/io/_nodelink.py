"""Node-link JSON, as NetworkX and D3 have it. NetworkX's reader would take D3's positions for new nodes."""

from collections.abc import Hashable
from typing import Any

from pyhypersis._base._errors import InputError
from pyhypersis.io import _json
from pyhypersis.io._graphs import Graph, from_graph
from pyhypersis.io._parse import Parsed
from pyhypersis.io._records import Record
from pyhypersis.io._request import Request


def read(text: bytes, request: Request) -> Parsed:
    path = request.path
    match data := _json.loaded(text, path):
        case {"nodes": list(nodes), "links": list(links)} | {"nodes": list(nodes), "edges": list(links)} if (
            all(isinstance(link, dict) and {"source", "target"} <= link.keys() for link in links)
            and not {"links", "edges"} <= data.keys()
        ):
            nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
        case _:
            raise InputError(f"{path}: node-link JSON has 'nodes', and 'links' or 'edges' with 'source' and 'target'")
    ends = [[_id(link.pop(end), path) for end in ("source", "target")] for link in links]
    by_number = all(type(end) is int for pair in ends for end in pair)
    key = next((key for key in ("id", "key", "name") if all(key in node for node in nodes)), None)
    ids: list[Hashable] = list(range(len(nodes)))
    if key and not (key == "name" and by_number):
        ids = [_id(node.pop(key), path) for node in nodes]
        if by_number and not any(type(each) is int or str(each).isdecimal() for each in ids):
            by_position: dict[Hashable, Hashable] = dict(enumerate(ids))
            ends = [[by_position.get(end, end) for end in pair] for pair in ends]
    if len(set(ids)) < len(ids):
        raise InputError(f"{path}: two nodes have the same {key}")
    directed = bool(data.get("directed")) or _inner(data, "options").get("type") == "directed"
    nodes, links = (
        [_inner(each, "attributes") or each for each in side] for side in (nodes, links)
    )  # as in graphology
    names = ("name",) if key == "name" else ()
    return from_graph(Graph("nodelink", dict(zip(ids, nodes, strict=True)), ends, links, directed, names), request)


def _id(value: Any, path: str) -> Hashable:
    """NetworkX saves a tuple, such as a site of a lattice, as a list."""
    return tuple(_json.label(part, path) for part in value) if isinstance(value, list) else _json.label(value, path)


def _inner(record: Record, name: str) -> Record:
    return inner if isinstance(inner := record.get(name), dict) else {}
