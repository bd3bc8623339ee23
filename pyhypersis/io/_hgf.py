"""SimpleHypergraphs.jl's files: the counts of nodes and hyperedges, then a hyperedge a line, as node=weight."""

import re

import numpy as np
import pandas as pd

from pyhypersis._base._errors import InputError
from pyhypersis.io import _records
from pyhypersis.io._graphs import note_absent
from pyhypersis.io._parse import Parsed
from pyhypersis.io._request import Request

_HEAD = re.compile(rb'(?s)(?:\s++|""".*?"""|[#%][^\r\n]*+)*+(\d{1,30})[ \t]+(\d{1,30})[ \t]*+(?:\r\n?|\n|$)')
MARK = re.compile(_HEAD.pattern + rb"[\s|]*+\d++=")

_VALUE = rb"true|false|[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eEf][-+]?\d++|//\d++)?"
_MEMBERS = re.compile(rb"(?:\s*+(?:\d{1,18}(?:=(?:" + _VALUE + rb"))?|\|\|)(?!\S))*+\s*+")
_NOT_POSITIVE = re.compile(rb"=(?:false|-|[0.]++(?!\S))")


def read(text: bytes, request: Request) -> Parsed:
    path, otherwise = request.path, 'If each line is a hyperedge as it stands, pass format="edgelist".'
    if not (head := _HEAD.match(text)):
        raise InputError(f"{path}, line 1: an HGF file starts with the counts of nodes and hyperedges. {otherwise}")
    n_nodes, n_edges, body = int(head[1]), int(head[2]), text[head.end() :]
    _records.require_declarable(max(n_nodes, n_edges), path)
    above = len(head[0].splitlines())
    if (good := _MEMBERS.match(body)) and good.end() < len(body):
        line, word = above + len(body[: good.end() + 1].splitlines()), body[good.end() :][:40].split()[0]
        raise InputError(f"{path}, line {line}: expected node=weight, but found {word.decode(errors='replace')!r}")
    if b"||" in body:  # between tail and head
        _records.require_merge(request)

    lines = re.sub(rb"=\S++|\|\|", b" ", body).splitlines()
    if len(lines) < n_edges or any(map(bytes.strip, lines[n_edges:])):
        raise InputError(
            f"{path}, line {above}: {n_edges:,} hyperedges are announced, but {len(lines):,} lines follow. "
            f"A blank line is an empty hyperedge. {otherwise}"
        )
    offsets = np.cumsum([0, *(len(line.split()) for line in lines[:n_edges])])
    members = np.fromiter((int(word) for line in lines for word in line.split()), np.int64)
    if len(bad := np.flatnonzero((members < 1) | (members > n_nodes))):
        line = above + int(np.searchsorted(offsets, bad[0], "right"))
        raise InputError(f"{path}, line {line}: expected a node from 1 to {n_nodes}, but found {members[bad[0]]}")
    note_absent(np.zeros(len(_NOT_POSITIVE.findall(body))), path)
    return Parsed(pd.RangeIndex(1, n_nodes + 1), offsets, members - 1, chose={"format": "hgf"})
