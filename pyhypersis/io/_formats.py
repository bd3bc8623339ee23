"""The formats that are read in Python, and the names and first lines that give them away."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError
from pyhypersis.io import (
    _ahorn,
    _benson,
    _contacts,
    _gml,
    _graph_xml,
    _hgf,
    _hmetis,
    _hypergraphx,
    _konect,
    _lists,
    _matrix,
    _nodelink,
    _pajek,
)
from pyhypersis.io._parse import Options, Parsed
from pyhypersis.io._request import Request

Reader = Callable[[bytes, Request], Parsed]

_NO_TABLES: dict[str, tuple[Reader, int]] = {  # with the memory measured for each byte of text
    "hgf": (_hgf.read, 35),
    "hypergraphx": (_hypergraphx.read, 20),
    "json": (_lists.read, 35),
    "nodelink": (_nodelink.read, 20),
    "gml": (_gml.read, 30),
    "graphml": (_graph_xml.read_graphml, 45),
    "gexf": (_graph_xml.read_gexf, 45),
    "pajek": (_pajek.read, 100),
    "matrixmarket": (_matrix.read, 25),
}
WITH_NETWORKS = ["ahorn", "json", "graphml", "gexf", "pajek"]  # a file may hold several
WITH_COLUMNS = ["konect", "json", "nodelink", "gml", "graphml", "gexf", "pajek", "matrixmarket"]  # for their two sides

_MARKS = {"hypergraphx": _hypergraphx.MARK, "gml": _gml.MARK, "pajek": _pajek.MARK, "matrixmarket": _matrix.MARK}
_ARRAY = re.compile(rb'\s*+\[\s*+(?:(?:-?\d++|"[^"]*+")\s*+,\s*+)*+\[')
_OBJECT = re.compile(rb'\s*+\{\s*+"(?![^\r\n]*\}[ \t]*+[\r\n]\s*+[^\s,}\]])')  # and not one line of several
_KEYS_OF_THE_CORE = (b'"incidences"', b'"edge-dict"', b'"network-type"', b'"node-data"', b'"relative-path"')


def _read_no_table(format: str, text: bytes, request: Request) -> Parsed:
    if _describes_lines(request.options) or request.options.skip_labels is not None or request.options.padding:
        raise InputError(
            f"{request.path}: delimiter, comment, header, skip_lines, skip_labels and padding "
            f'do not apply to format="{format}"'
        )
    reader, memory = _NO_TABLES[format]
    _checks.fits_in_memory(memory * len(text), f"Reading {request.path}", "An edge list or HIF takes far less.")
    return reader(text, request)


READERS: dict[str, Reader] = {
    "benson": _benson.read,
    "konect": _konect.read,
    "hmetis": _hmetis.read,
    "ahorn": _ahorn.read,
    "contacts": _contacts.read,
    **{format: partial(_read_no_table, format) for format in _NO_TABLES},
}
FORMATS = ("edgelist", "bipartite", "incidence", "hif", "xgi", *READERS, "binary")


def announced(request: Request, text: bytes) -> str:
    """The format that the name or the first line gives away; empty if none does."""
    if _konect.MARK.match(text):
        return "konect"
    if not _describes_lines(request.options) and (format := _marked(text, request)):
        return format
    if request.options.columns:
        return ""
    if _benson.NAME.search(request.path):
        return "benson"
    if request.name.endswith(".hgr"):
        return "hmetis"
    plain = replace(request.options, merge_directed=False, with_times=False) == Options()
    return "ahorn" if plain and _ahorn.MARK.match(text) else ""


def _describes_lines(options: Options) -> bool:
    return (options.delimiter, options.comment, options.header, options.skip_lines) != ("\0", None, -1, 0)


def _marked(text: bytes, request: Request) -> str:
    if format := next((format for format, mark in _MARKS.items() if mark.match(text)), ""):
        return format
    if xml := _graph_xml.MARK.match(text):
        return xml[1].decode()
    if _ARRAY.match(text):
        return "json"
    if _OBJECT.match(text[: 2**16]) and not _is_for_the_core(text):
        if re.search(rb'"(?:links|edges)"\s*+:\s*+\[\s*+\{', text) or b'"multigraph"' in text:
            return "nodelink" if b'"source"' in text or b'"multigraph"' in text else ""
        return "json" if re.search(rb'"\s*+:\s*+\[\s*+[^{\]]', text) else ""
    if _hgf.MARK.match(text) or (request.name.endswith(".hgf") and not request.options.columns):
        return "hgf"
    bare = request.name.endswith(".mtx") and not request.options.columns and _matrix.lacks_banner(text)
    return "matrixmarket" if bare else ""


def _is_for_the_core(text: bytes) -> bool:
    """Whether a key of HIF or XGI JSON occurs, be it spelt with escapes."""
    if any(key in text for key in _KEYS_OF_THE_CORE):
        return True
    plain = re.sub(rb"\\u00([2-7][0-9a-fA-F])", lambda escape: bytes([int(escape[1], 16)]), text)
    return any(key in plain for key in _KEYS_OF_THE_CORE)
