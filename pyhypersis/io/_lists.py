"""JSON lists of lists, and mappings from the ids of hyperedges to lists."""

import csv
import io
from dataclasses import replace
from typing import Any

import numpy as np

from pyhypersis._base._errors import InputError, warn
from pyhypersis._base._labelled import role
from pyhypersis._base._labels import from_text
from pyhypersis.io import _json, _records
from pyhypersis.io._matrix import from_matrix
from pyhypersis.io._parse import Parsed, parse
from pyhypersis.io._records import EDGES_FIRST, LINKS, NODES_FIRST
from pyhypersis.io._request import Request

_WRAPPERS = ("hyperedges", "edges", "links", "simplices", "groups")
_EXPECTED = "expected a list of lists of labels, or a mapping of such lists. Other JSON must be HIF, or that of XGI."


def read(text: bytes, request: Request) -> Parsed:
    path, about = request.path, {}
    data = _json.loaded(text, path)
    if isinstance(data, dict) and (keys := [key for key in _WRAPPERS if _is_nested(data.get(key))]):
        if len(keys) > 1:
            raise InputError(f"{path}: both {keys[0]!r} and {keys[1]!r} hold hyperedges. Save them as one list.")
        about, data = data, data[keys[0]]
        if about.get("directed") is True:
            _records.require_merge(request)
        if keys == ["simplices"] and not request.options.format:
            warn(f'{path}: the simplices were read without their faces. Pass format="json" to confirm that.')
    if not _is_nested(data):
        raise InputError(f"{path}: {_EXPECTED}")
    data = _one_network(data, request)
    rows = [row if isinstance(row, list) else [row] for row in _values(data)]  # R unboxes a list of one
    nodes = about.get("nodes", about.get("vertices", []))
    if not isinstance(nodes, list):
        raise InputError(f"{path}: 'nodes' must be a list of labels")
    nodes = [_json.label(node, path) for node in nodes]

    if not request.options.format and not request.options.columns:
        _refuse_other_json(data, rows, path)
    if isinstance(data, dict):
        parsed = _from_mapping(list(data), _labels(rows, path), nodes, request)
    elif _is_matrix(rows) and not nodes:
        import scipy.sparse

        parsed = from_matrix(scipy.sparse.coo_array(np.array(rows, np.int8)), request, "json", 0)
    elif request.options.columns and not about:
        parsed = _from_table(rows, request)
    elif request.options.columns:
        raise InputError(f"{path}: columns= does not apply to lists under {keys[0]!r}")
    else:
        _refuse_weights(rows, path)
        parsed = _records.collected(nodes, _labels(rows, path), "json")
    if (weights := about.get("weights")) is None:
        return parsed
    if isinstance(data, dict) or not isinstance(weights, list) or len(weights) != len(parsed.offsets) - 1:
        raise InputError(f"{path}: 'weights' must list a number for each hyperedge of a list")
    return replace(parsed, weights=_records.weights_of(weights, path))


def _values(data: Any) -> list[Any]:
    return list(data.values()) if isinstance(data, dict) else data if isinstance(data, list) else []


def _is_nested(data: Any) -> bool:
    return any(isinstance(value, list) for value in _values(data))


def _one_network(data: Any, request: Request) -> Any:
    """A third level holds several networks, or the tail and head of each hyperedge."""
    parts = _values(data)
    if not all(part == [] or (isinstance(part, list) and _is_nested(part)) for part in parts) or not any(parts):
        return _records.chosen([data], request)
    if request.network is None and len(parts) > 1 and all(list(map(type, part)) == [list, list] for part in parts):
        if not request.options.merge_directed:
            raise InputError(
                f"{request.path}: the file holds {len(parts):,} pairs of lists. If each is a network, choose one with "
                'network=0, say. If each is the tail and head of a hyperedge, pass directed="merge".'
            )
        joined = [tail + head for tail, head in parts]
        return dict(zip(data, joined, strict=True)) if isinstance(data, dict) else joined
    return _records.chosen(parts, request)


def _labels(rows: list[list[Any]], path: str) -> list[list[Any]]:
    """pandas pads short rows with nulls."""
    return [[_json.label(value, path) for value in row if not _json.is_missing(value)] for row in rows]


def _is_matrix(rows: list[list[Any]]) -> bool:
    """As hyperedges, its rows would repeat a member."""
    if len(set(map(len, rows))) > 1 or not all(value in (0, 1) for row in rows for value in row):
        return False
    return len(rows[0]) > 2 or (len(rows) > 2 and any(len(set(row)) < len(row) for row in rows))


def _refuse_other_json(data: Any, rows: list[list[Any]], path: str) -> None:
    otherwise = 'If each is a hyperedge as it stands, pass format="json".'
    if isinstance(data, dict) and (keys := [key for key, value in data.items() if not isinstance(value, list)]):
        raise InputError(f"{path}: {keys[0][:40]!r} holds no list, so the keys may not be hyperedges. {otherwise}")
    long = len(set(map(len, rows))) == 1 and len(rows[0]) > len(rows) and not _is_matrix(rows)
    if long and any(len(set(map(str, row))) < len(row) for row in rows if not any(map(_json.is_missing, row))):
        raise InputError(
            f"{path}: the lists are equally long and repeat their values, like the columns of a table or the rows of a "
            f"matrix. Save those as CSV or Matrix Market. {otherwise}"
        )


def _refuse_weights(rows: list[list[Any]], path: str) -> None:
    if any(len(row) == 3 and type(row[2]) is float and row[2] % 1 > 0 for row in rows):
        raise InputError(f'{path}: rows end in weights, it seems. Pass columns=["node", "node", "weight"].')


def _from_table(rows: list[list[Any]], request: Request) -> Parsed:
    """With `columns`, the rows are those of any table."""
    roles, table = request.options.columns, io.StringIO()
    if set(roles) - set("new-"):
        raise InputError(f'{request.path}: the columns of JSON lists can be "node", "edge", "weight" or None')
    for row in rows:
        for place, value in enumerate(row):
            if _json.is_missing(value) or roles[place : place + 1] == "-":
                row[place] = "" if _json.is_missing(value) else "-"
            elif roles[place : place + 1] in ("n", "e"):
                row[place] = _json.label(value, request.path)
    csv.writer(table, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    options = replace(request.options, format="", delimiter=",", comment="", header=0)
    return replace(parse(table.getvalue().encode(errors="replace"), request.path, options), chose={"format": "json"})


def _from_mapping(keys: list[str], rows: list[list[Any]], nodes: list[Any], request: Request) -> Parsed:
    path, roles = request.path, _records.roles_of(request)
    named = [key for key in keys if key.isalpha() and (role(key) or key.lower() in ("source", "target", "from", "to"))]
    if not roles and named:
        raise InputError(
            f"{path}: the key {named[0]!r} looks like the name of a column. Save a table as CSV. "
            f"If each key is a hyperedge, pass {EDGES_FIRST}."
        )
    arcs = [(key, str(member)) for key, row in zip(keys, rows, strict=True) for member in row]
    adjacency = {member for _, member in arcs} <= set(keys) and all(key != member for key, member in arcs)
    mutual = set(arcs) == {(member, key) for key, member in arcs}
    if not roles and arcs and (adjacency or (mutual and len(keys) > 2)):
        doubt = (
            f"{path}: every member is also a key, as in lists of neighbours. For their links, pass {LINKS}"
            + ', directed="merge"' * (not mutual)
            + f". If each key is a hyperedge, as is otherwise assumed, pass {EDGES_FIRST}."
        )
        if mutual:
            raise InputError(doubt)
        warn(doubt)
    if roles == "nn":
        if not mutual:
            _records.require_merge(request)
        links = [arc for arc in arcs if not mutual or arc[0] <= arc[1]]
        parsed = _records.collected([*map(str, nodes), *keys], links, "json")
        return replace(parsed, nodes=from_text(parsed.nodes.tolist()))
    if roles == "ne":
        if nodes:
            raise InputError(f"{path}: {NODES_FIRST} does not apply beside a list of 'nodes'")
        dual = _records.collected([], rows, "json")
        members = np.repeat(np.arange(len(keys)), np.diff(dual.offsets))
        return _records.grouped(from_text(keys), dual.nodes, members, dual.members, "json")
    return replace(_records.collected(nodes, rows, "json"), edge_ids=from_text(keys))
