"""The formats that are read in Python, and the names and first lines that give them away."""

from dataclasses import replace

from pyhypersis.io import _ahorn, _benson, _contacts, _hmetis, _konect
from pyhypersis.io._parse import Options
from pyhypersis.io._request import Request

READERS = {
    "benson": _benson.read,
    "konect": _konect.read,
    "hmetis": _hmetis.read,
    "ahorn": _ahorn.read,
    "contacts": _contacts.read,
}
FORMATS = ("edgelist", "bipartite", "incidence", "hif", "xgi", *READERS)
WITH_NETWORKS = ["ahorn"]  # a file may hold several


def announced(request: Request, text: bytes) -> str:
    """The format that the name or the first line gives away; empty if none does."""
    if _konect.MARK.match(text):
        return "konect"
    if request.options.columns:
        return ""
    if _benson.NAME.search(request.path):
        return "benson"
    if request.name.endswith(".hgr"):
        return "hmetis"
    return "ahorn" if _ahorn.MARK.match(text) and replace(request.options, merge_directed=False) == Options() else ""
