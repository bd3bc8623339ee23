"""Which reader gets a file. The Fortran parser goes first, and tells when the content looks like another format."""

import os
import re
from dataclasses import replace

from pyhypersis._base._errors import InputError, warn
from pyhypersis.io import _ahorn, _benson, _contacts, _hmetis, _konect
from pyhypersis.io._parse import LookalikeError, Options, Parsed, parse
from pyhypersis.io._request import Request

_READERS = {
    "ahorn": _ahorn.read,
    "benson": _benson.read,
    "contacts": _contacts.read,
    "hmetis": _hmetis.read,
    "konect": _konect.read,
}


def parse_any(request: Request) -> Parsed:
    text, encoding = request.text()
    format = request.options.format or _announced(request, text)
    if format in _READERS:
        parsed = _READERS[format](text, request)
    else:
        try:
            parsed = parse(text, request.path, request.options)
        except LookalikeError as error:
            parsed = _read_if_plain(text, request, error)
    format = parsed.chose["format"]
    for name, value, owners in (
        ("window", request.window, ["contacts"]),
        ("network", request.network, ["ahorn"]),
        ("columns", request.options.columns or None, ["edgelist", "bipartite", "konect"]),
    ):
        if value is not None and format not in owners:
            raise InputError(f'{request.path}: {name}= does not apply to format="{format}"')
    return replace(parsed, chose={**parsed.chose, "encoding": encoding})


def _announced(request: Request, text: bytes) -> str:
    """The format that the name, the first line or an option gives away."""
    name = re.sub(r"\.(gz|bz2|xz)$", "", os.path.basename(request.path).lower())
    if _konect.MARK.match(text):
        return "konect"
    if request.options.columns:
        return ""
    if _benson.NAME.search(request.path):
        return "benson"
    if name.endswith(".hgr"):
        return "hmetis"
    if request.window is not None or _contacts.HEADER.search(text[:1000]):
        return "contacts"
    return "ahorn" if _ahorn.MARK.match(text) and replace(request.options, merge_directed=False) == Options() else ""


def _read_if_plain(text: bytes, request: Request, error: LookalikeError) -> Parsed:
    """Read what looks like another format if chance cannot explain it, and otherwise let the user say."""
    if error.format == "konect":
        return _konect.read(text, request)
    if error.format == "hmetis" and len((parsed := _hmetis.read(text, request)).offsets) > 50:
        return parsed
    if error.format == "contacts" and _contacts.has_a_clock(text, request):
        warn(
            f"{request.path}: read as a list of contacts (t i j), so hyperedges are the maximal cliques at each "
            'time. Pass format="contacts" to confirm that, or columns= for links.'
        )
        return _contacts.read(text, request)
    raise InputError(*error.args) from None
