"""Which reader gets a file. The Fortran parser goes first, and tells when the content looks like another format."""

from dataclasses import replace

from pyhypersis._base._errors import InputError
from pyhypersis.io import _attributes, _contacts, _hmetis, _konect
from pyhypersis.io._formats import READERS, WITH_COLUMNS, WITH_NETWORKS, announced
from pyhypersis.io._parse import LookalikeError, Parsed, parse
from pyhypersis.io._request import Request

_TABLES = ["edgelist", "bipartite", "contacts"]


def parse_any(request: Request) -> Parsed:
    text, encoding = request.text()
    format = request.options.format or announced(request, text)
    if not format and not request.options.columns:
        if request.window is not None or (_contacts.HEADER.search(text[:1000]) and not request.options.with_times):
            format = "contacts"
        elif request.name.endswith(".bipartite"):
            format = "bipartite"
        elif request.name.endswith(".gmt"):  # gene sets: a name, a description and the genes
            request = replace(request, options=replace(request.options, columns="e-n*"))
    if format in READERS:
        parsed = READERS[format](text, request)
    else:
        try:
            parsed = parse(text, request.path, replace(request.options, format=format))
        except LookalikeError as error:
            parsed = _read_if_plain(text, request, error)
        if parsed.chose["format"] == "contacts":
            parsed = _contacts.as_cliques(parsed, request)
    format = parsed.chose["format"]
    for name, value, owners in (
        ("window", request.window, ["contacts"]),
        ("network", request.network, WITH_NETWORKS),
        ("columns", request.options.columns or None, [*_TABLES, "incidence", *WITH_COLUMNS]),
        ("skip_labels", request.options.skip_labels, _TABLES),
        ("padding", request.options.padding or None, _TABLES),
    ):
        if value is not None and format not in owners:
            raise InputError(f'{request.path}: {name}= does not apply to format="{format}"')
    if format in ("hif", "xgi"):
        parsed = _attributes.attached(parsed, text, request.path)
    if format == "hif" and request.options.with_times:
        parsed = replace(parsed, metadata=_attributes.metadata(text))
    return replace(parsed, chose={**parsed.chose, "encoding": encoding})


def _read_if_plain(text: bytes, request: Request, error: LookalikeError) -> Parsed:
    """Read what looks like another format if chance cannot explain it, and otherwise let the user say."""
    if error.format == "konect":
        return _konect.read(text, request)
    if error.format == "hmetis" and len((parsed := _hmetis.read(text, request)).offsets) > 50:
        return parsed
    if "For the groups that meet" in str(error):
        raise InputError(f"{error} To follow the contacts in time, add temporal=True.") from None
    raise InputError(*error.args) from None
