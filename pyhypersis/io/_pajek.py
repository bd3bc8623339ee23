"""Pajek networks and projects.

NetworkX knows one mode, one section of links, and vertices that all have labels of their own; anything else it refuses
or misreads. So the sections are told apart and checked here, and it gets their lines in that plain form.
"""

import itertools
import re
import shlex
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import NoReturn

import numpy as np
import pandas as pd

from pyhypersis._base._errors import InputError, warn
from pyhypersis.io import _records
from pyhypersis.io._graphs import Graph, from_graph, note_absent
from pyhypersis.io._parse import Parsed
from pyhypersis.io._records import EDGES_FIRST, LINKS, NODES_FIRST, Record
from pyhypersis.io._request import Request

MARK = re.compile(rb"(?i)(?:\s++|[%#][^\r\n]*+)*+\*(?:vertices[ \t]+\d|network\b)")

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_NUMBER = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?")
_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_OF_VERTICES = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


@dataclass
class _Section:
    path: str
    line: int
    head: list[str]
    rows: list[tuple[int, list[str]]] = field(default_factory=list)  # the number of a line, and its words

    def fail(self, line: int, message: str) -> NoReturn:
        raise InputError(f"{self.path}, line {line}: {message}")

    def vertex(self, line: int, word: str, count: int) -> int:
        if not (word.isdecimal() and len(word) < 20 and 1 <= int(word) <= count):
            self.fail(line, f"expected a vertex from 1 to {count}, but found {word[:40]!r}")
        return int(word)

    def number(self, line: int, word: str) -> float:
        if not _NUMBER.fullmatch(word):
            self.fail(line, f"expected a number, but found {word[:40]!r}")
        return float(word)


def read(text: bytes, request: Request) -> Parsed:
    path, networkx = request.path, _records.networkx(request.path)
    vertices, *sections = _records.chosen(_networks(text.decode(), path), request)
    if not re.fullmatch(r"\d{1,30}( \d{1,30})?", " ".join(vertices.head[1:])):
        vertices.fail(vertices.line, "expected the number of vertices, and perhaps that of the first mode")
    count, first = [*map(int, vertices.head[1:]), 0][:2]
    _records.require_declarable(count, path)
    first = 0 if first == count else first
    if first > count:
        vertices.fail(vertices.line, f"the first mode cannot have {first:,} of {count:,} vertices")
    if len({each.head[1] for each in sections if each.rows and each.head[1:]}) > 1 and not request.options.format:
        warn(f'{path}: the links of several relations were taken together. Pass format="pajek" to confirm that.')

    described = {vertices.vertex(line, words[0], count): words[1:] for line, words in vertices.rows}
    if len(described) < len(vertices.rows):
        vertices.fail(vertices.line, "a vertex is listed twice below")
    found = [_links(section, count, first) for section in sections]
    links, directed = [link for some, _ in found for link in some], any(arcs and some for some, arcs in found)
    lines = [
        f"*vertices {len(described)}",
        *(f"{k} {k} {_line(_drawing(words[1:]))}" for k, words in described.items()),
    ]
    lines += ["*arcs", *(f"0 0 {_line(words)}" for *_, words in links if words)]  # on one vertex they keep their order
    with _records.library_errors(path, "Pajek"):
        graph = networkx.parse_pajek(lines)
    values = iter(graph.edges(data=True))
    data: list[Record] = [next(values)[2] if words else {} for *_, words in links]
    nodes = {k: graph.nodes[str(k)] | ({"label": words[0]} if words else {}) for k, words in described.items()}
    for node in nodes.values():
        del node["id"]
    return _finish(nodes, count, first, [link[:2] for link in links], data, directed, request)


def _finish(
    nodes: dict[int, Record],
    count: int,
    first: int,
    ends: list[tuple[int, int]],
    links: list[Record],
    directed: bool,
    request: Request,
) -> Parsed:
    path, roles = request.path, _records.roles_of(request)
    pairs = np.array(ends, np.int64).reshape(-1, 2) - 1
    if not first and roles in ("ne", "en"):
        raise InputError(f"{path}: columns= needs two modes, which a second count after *Vertices declares")
    if two_modes := bool(first and roles != "nn"):
        if (within := (pairs[:, 0] < first) == (pairs[:, 1] < first)).any():
            raise InputError(f"{path}: the link {ends[within.argmax()]} is within one mode. For links, pass {LINKS}.")
        if not roles:
            warn(
                f"{path}: the network has two modes, and the first was taken for the nodes, the second for hyperedges. "
                f"Pass {NODES_FIRST} to confirm that, {EDGES_FIRST} for the reverse, or {LINKS} for plain links."
            )
    request = replace(request, options=replace(request.options, columns=roles or ("ne" if first else "nn")))
    if len(nodes) == count and (ends or not first):
        full: dict[Hashable, Record] = {
            k: nodes[k] | ({"bipartite": int(k > first)} if first else {}) for k in range(1, count + 1)
        }
        return from_graph(Graph("pajek", full, ends, links, directed, ("label",)), request)

    # Vertices without lines go by their numbers, and cost nothing each.
    if directed and (not two_modes or len(set(pairs[:, 0] < first)) > 1):
        _records.require_merge(request)
    weights = _records.weights_of((link.get("weight") for link in links), path)
    if not two_modes:
        labels, offsets = pd.RangeIndex(1, count + 1), np.arange(len(ends) + 1) * 2
        parsed = Parsed(labels, offsets, pairs.ravel(), weights=weights, chose={"format": "pajek"})
        return _records.with_attributes(parsed, {k - 1: node for k, node in nodes.items()}, dict(enumerate(links)))
    note_absent(weights, path)
    members, owners = (np.sort(pairs) + 1).T[:: -1 if roles == "en" else 1]
    labels = pd.RangeIndex(first + 1, count + 1) if roles == "en" else pd.RangeIndex(1, first + 1)
    ids, owners = np.unique(owners, return_inverse=True)
    parsed = _records.grouped(labels, pd.Index(ids), members - labels[0], owners, "pajek")
    node_data = {k - int(labels[0]): node for k, node in nodes.items() if k in labels}
    return _records.with_attributes(parsed, node_data, {k: nodes.get(edge, {}) for k, edge in enumerate(ids.tolist())})


def _networks(text: str, path: str) -> list[list[_Section]]:
    """Each is a section of vertices, and those of its links. The partitions and vectors of a project are left out."""
    networks: list[list[_Section]] = []
    section, aside = None, False
    for line, content in enumerate(re.split(r"\r\n?|\n", text), 1):
        if content.lstrip()[:1] in ("", "%", "#"):
            continue
        words = [quoted or bare for quoted, bare in _WORD.findall(content)]
        if section and not content.lstrip().startswith("*"):
            section.rows.append((line, words))
            continue
        section = _Section(path, line, [kind := words[0].lower(), *words[1:]])
        if kind == "*network" or kind in _OF_VERTICES:
            aside = kind != "*network"
        elif kind == "*vertices":
            networks += [] if aside else [[section]]
        elif kind in _LINKS and networks:
            networks[-1].append(section)
        else:
            section.fail(line, f"expected *Vertices, and then *Edges, *Arcs or *Matrix, but found {words[0][:40]!r}")
    return networks


def _links(section: _Section, count: int, first: int) -> tuple[list[tuple[int, int, list[str]]], bool]:
    """The two ends and the further words of each link, and whether they are arcs."""
    kind = section.head[0]
    if kind == "*matrix":
        values = np.array([section.number(line, word) for line, words in section.rows for word in words])
        shape = (first, count - first) if first else (count, count)
        if len(values) != shape[0] * shape[1]:
            section.fail(section.line, f"expected {shape[0]:,} by {shape[1]:,} values, but found {len(values):,}")
        matrix = values.reshape(shape)
        arcs = not first and bool((matrix != matrix.T).any())
        cells = np.argwhere(matrix if first or arcs else np.triu(matrix)).tolist()
        plain = np.isin(values, (0, 1)).all()
        return [(i + 1, first + j + 1, [] if plain else [str(matrix[i, j])]) for i, j in cells], arcs
    links = []
    for line, words in section.rows:
        one = section.vertex(line, words[0], count)
        if kind.endswith("list"):
            links += [(one, section.vertex(line, word, count), list[str]()) for word in words[1:]]
            continue
        rest = words[2:]
        if rest and (rest[0][:1].isalpha() or rest[0][:1] == "["):
            rest = ["nan", *rest]  # no weight, but colours or times
        elif rest:
            section.number(line, rest[0])
        links.append((one, section.vertex(line, "".join(words[1:2]), count), rest))
    return links, kind.startswith("*arcs")


def _drawing(words: list[str]) -> list[str]:
    """As x, y, a shape and pairs, of which Pajek may leave out any, and to which it may add z."""
    place = list(itertools.takewhile(_NUMBER.fullmatch, words[:3]))
    rest = words[len(place) :]
    return [*[*place, "nan", "nan"][:2], *([] if len(rest) % 2 else ["ellipse"]), *rest] if words else []


def _line(words: list[str]) -> str:
    return shlex.join(word[:1000] for word in words)  # shlex takes quadratic time over one word
