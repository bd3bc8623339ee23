"""GML, through NetworkX, once the dialects of igraph, Gephi and yEd are put as it expects them."""

import itertools
import re

from pyhypersis._base._errors import InputError
from pyhypersis.io import _records
from pyhypersis.io._graphs import Graph, from_graph
from pyhypersis.io._parse import Parsed
from pyhypersis.io._request import Request

MARK = re.compile(rb'(?:\s++|#[^\r\n]*+|(?!graph\b)[A-Za-z]\w*+[ \t]++(?:"[^"]*+"|[\d.]++)){0,1000}+graph\s*+\[')
MOST_DEPTH = 100

_POSITION = "pyhypersisPosition"
_TOKEN = re.compile(r'"[^"]*+"?|#[^\r\n]*+|(?:(?<![\w.])(graph|edge)\s*+)?\[|\]|[\w.+-]++')
_EXPONENT = re.compile(r"([-+]?\d+)([eE][-+]?\d+)")


def read(text: bytes, request: Request) -> Parsed:
    networkx = _records.networkx(request.path)
    with _records.library_errors(request.path, "GML"):
        graph = networkx.parse_gml(re.split(r"\r\n?|\n", _evened(text.decode(), request.path)), label=None)
        links = sorted(graph.edges(data=True), key=lambda link: link[2].pop(_POSITION))
    ends, data = [link[:2] for link in links], [link[2] for link in links]
    nodes = dict(graph.nodes(data=True))
    return from_graph(Graph("gml", nodes, ends, data, graph.is_directed(), ("label", "name")), request)


def _evened(text: str, path: str) -> str:
    """Allow parallel links, number the links, and respell what NetworkX would refuse or, like 1e-05, misread."""
    depth, positions = 0, itertools.count()

    def even(match: re.Match[str]) -> str:
        nonlocal depth
        token = match[0]
        if token[0] == "#":
            return ""
        if token[0] == '"':
            return re.sub(r"[\r\n]+", " ", token)
        depth += (token[-1] == "[") - (token == "]")
        if depth > MOST_DEPTH:
            raise InputError(f"{path}: lists are nested more than {MOST_DEPTH} deep")
        if (match[1], depth) == ("graph", 1):
            return f"{token} multigraph 1 "
        if (match[1], depth) == ("edge", 2):
            position = next(positions)
            return f"{token} {_POSITION} {position} key {position} "
        if token == "key":
            return "edge_key"
        if token.lstrip("+-") in ("NaN", "nan", "Inf", "inf"):
            return token.upper()
        return f"{parts[1]}.0{parts[2]}" if (parts := _EXPONENT.fullmatch(token)) else token

    return _TOKEN.sub(even, text)
