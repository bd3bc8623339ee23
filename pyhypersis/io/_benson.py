"""Benson's sets of files: the sizes of the groups, their members end to end, and optionally times and names."""

import os
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from pyhypersis._base._errors import InputError, MissingFileError
from pyhypersis._base._labels import from_text
from pyhypersis._graph._clock import Column, Stamps
from pyhypersis.io._parse import Parsed
from pyhypersis.io._request import Request, Rows

NAME = re.compile(r"-(nverts|simplices|times)\.txt(\.gz|\.bz2|\.xz)?$")


def read(text: bytes, request: Request) -> Parsed:
    named = NAME.search(request.path)
    if not named:
        raise InputError(f"{request.path}: Benson's files are named NAME-nverts.txt and NAME-simplices.txt")
    stem = request.path[: named.start()]

    def part(name: str) -> Request | None:
        paths = [f"{stem}-{name}.txt{end}" for end in (named[2] or "", "", ".gz", ".bz2", ".xz")]
        return next((replace(request, path=p) for p in paths if os.path.exists(os.path.expanduser(p))), None)

    def column(name: str) -> Rows:
        if not (found := part(name)):
            raise MissingFileError(
                f"{stem}-{name}.txt: no such file, but {request.path} is one of Benson's set and needs it. "
                "If it is not, pass its format=."
            )
        rows = Rows.of(text if name == named[1] else found.text()[0], found)
        rows.require_widths(1, 1, "one number")
        return rows

    sizes, members = column("nverts"), column("simplices")
    counts = sizes.integers(sizes.offsets[:-1], "the size of a group", 0, 2**31)
    if counts.sum() != len(members):
        raise InputError(
            f"{sizes.path}: the sizes add up to {counts.sum():,}, but {members.path} lists {len(members):,} "
            "members. One of the files is cut short, or from another set."
        )
    stamps = None
    if has_times := bool(part("times")):
        if len(times := column("times")) != len(sizes):
            raise InputError(f"{times.path}: {len(times):,} times, but {sizes.path} lists {len(sizes):,} groups")
        stamps = Stamps(Column(times.labels, times.cells))

    nodes, cells = members.labels, members.cells
    if names := part("node-labels"):
        declared = re.findall(r"(?m)^[ \t]*(\d+)(?=\s|$)", names.text()[0].decode().replace("\r", "\n"))
        codes, words = pd.factorize(np.array(declared + list(map(str, nodes)), dtype=object))
        nodes, cells = from_text(list(words)), codes[len(declared) :].astype(np.int32)[cells]
    return Parsed(
        nodes, np.append(0, np.cumsum(counts)), cells, chose={"format": "benson"}, stamps=stamps, has_times=has_times
    )
