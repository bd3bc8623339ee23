"""`read`, and the checks of its arguments."""

import os
import unicodedata
from collections.abc import Iterable, Sequence
from types import EllipsisType
from typing import Any, Literal, get_args, overload

import numpy as np

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._graph._hypergraph import Duplicates, Hypergraph
from pyhypersis._graph._temporal import TemporalHypergraph
from pyhypersis.io._binary import is_saved
from pyhypersis.io._detect import parse_any
from pyhypersis.io._formats import FORMATS
from pyhypersis.io._parse import Options
from pyhypersis.io._read_saved import read_saved
from pyhypersis.io._request import Request
from pyhypersis.io._temporal import as_temporal, warn_of_times

# As in hypersis_read_options.
_ROLES = {"node": "n", "edge": "e", "weight": "w", "time": "t", "members": "m", None: "-", ...: "*"}
_ROLES |= {"start": "t", "end": "z", "duration": "d"}


@overload
def read(
    path: str | os.PathLike[str], format: str | None = None, *, temporal: Literal[True], **options: Any
) -> TemporalHypergraph: ...
@overload
def read(
    path: str | os.PathLike[str], format: str | None = None, *, temporal: Literal[False] | None = None, **options: Any
) -> Hypergraph: ...
def read(  # type: ignore[misc]
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    duplicates: Duplicates = "keep",
    columns: Sequence[str | EllipsisType | None] | None = None,
    delimiter: str | None = None,
    comment: str | None = None,
    header: bool | None = None,
    skip_lines: int = 0,
    encoding: str | None = None,
    directed: Literal["merge"] | None = None,
    window: float | None = None,
    network: int | None = None,
    max_bytes: int | None = None,
    skip_labels: Iterable[str | int] | None = None,
    padding: str | int | None = None,
    temporal: bool | None = None,
    resolution: float | None = None,
) -> Hypergraph | TemporalHypergraph:
    r"""Read a hypergraph from a file.

    The file may be compressed with gzip, bz2 or xz. Most files need no option. Where the content is ambiguous, a
    warning or the error names the option that settles it.

    Parameters
    ----------
    path : str or Path
        The file. For Benson's three files, name any one of them. It may be a hypergraph that `save` wrote.
    format : str, optional
        ``"edgelist"`` (a hyperedge on each line), ``"bipartite"`` (a membership on each line), ``"incidence"`` (zeros
        and ones), ``"contacts"``, ``"hif"``, or another of those in the manual's page on files. By default it is
        detected from the content and the name.
    duplicates : {"keep", "drop", "merge"}
        What to do with equal hyperedges. With ``"keep"`` each one acts, and with ``"drop"`` only the first stays. With
        ``"merge"`` the first gets the sum of their weights.
    columns : list, optional
        The role of each column: ``"node"``, ``"edge"``, ``"weight"``, ``"time"``, ``"members"`` (a list in one cell),
        or None to leave it out. ``...`` repeats the role before it, as in ``["node", ..., "weight"]``. An interval is a
        ``"start"``, and an ``"end"`` or ``"duration"``. By default the header tells, and a bipartite list without one
        has the node first.
    delimiter : str, optional
        The character between labels, where ``" "`` means any run of spaces and tabs. By default it is detected among
        spaces, tabs, commas and semicolons.
    comment : str, optional
        What starts a comment, anywhere outside quotes, or ``""`` if nothing does. By default comments are the lines
        that start with ``#``, ``%`` or ``//``, and what follows a ``#`` that stands alone.
    header : bool, optional
        Whether the first row names the columns. By default titles and headers are detected.
    skip_lines : int
        How many lines at the top to pass over.
    encoding : str, optional
        The encoding of a file that has no byte-order mark. By default it is UTF-8 or UTF-16, or else, with a warning,
        Windows-1252.
    directed : "merge", optional
        With ``"merge"`` a directed hypergraph is accepted, and each hyperedge joins its head and its tail.
    window : float, optional
        For contacts between pairs, the length of time within which they form groups. By default each time stands alone.
    network : int, optional
        For a file of several networks, which one to read, counted from 0.
    max_bytes : int, optional
        The most that a compressed file may unpack to. By default it is 64 MiB, plus 400 times the file's own size.
    skip_labels : list of str or int, optional
        Rows of a table that name one of these labels, such as the marker -1, are left out.
    padding : str or int, optional
        What fills the short rows of a table, such as ``"NA"`` or 0. Those cells count as empty.
    temporal : bool, optional
        With True the times are kept, and the first contact starts at 0. Rates are then per unit of the file's times, or
        per second if those are dates. With False the hyperedges of all times act at once. So they do by default, with a
        warning if the file has times.
    resolution : float, optional
        With ``temporal=True``, how long a contact lasts if it has only a time. By default it is the `window`, or else
        the step of the clock that recorded the times.

    Returns
    -------
    Hypergraph or TemporalHypergraph
        It is temporal with ``temporal=True``. Its nodes are in order of first appearance, after any that the file
        declares. Labels from text are integers if all are written as plain integers, and otherwise strings. In HIF each
        keeps its JSON type. `Hypergraph.source` records what was detected.

    See Also
    --------
    write : Write a hypergraph to a file.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("teams.csv").write_text(
    ...     "edge,node\nred,Ana\nred,Bo\nblue,Bo\nblue,Cy\nblue,Di\n"
    ... )
    >>> graph = hs.read("teams.csv")
    >>> graph.source["format"], list(graph.edge_ids)
    ('bipartite', ['red', 'blue'])
    >>> list(graph.edges())
    [('Ana', 'Bo'), ('Bo', 'Cy', 'Di')]
    """
    name = file_name(path)
    _checks.choice("duplicates", duplicates, get_args(Duplicates))
    if header is not None and not isinstance(header, bool | np.bool_):
        raise InputTypeError(f"header must be True, False or None, not {header!r}. See also skip_lines.")
    if temporal is not None and not isinstance(temporal, bool | np.bool_):
        raise InputTypeError(f"temporal must be True, False or None, not {temporal!r}")
    if resolution is not None and not temporal:
        raise InputError("resolution= is the length of a contact, and so needs temporal=True")
    if temporal and duplicates == "merge":
        raise InputError(
            'duplicates="merge" does not go with temporal=True, where equal contacts add their rates anyway'
        )
    resolution = None if resolution is None else _checks.positive("resolution", resolution)
    options = Options(
        format="" if format is None else _checks.choice("format", format, FORMATS),
        delimiter="\0" if delimiter is None else _delimiter(delimiter),
        comment=None if comment is None else _comment(comment),
        columns="" if columns is None else _roles(columns),
        header=-1 if header is None else int(header),
        skip_lines=_checks.whole("skip_lines", skip_lines, high=2**62),
        merge_directed=_checks.merges(directed),
        skip_labels=None if skip_labels is None else _labels(skip_labels),
        padding="" if padding is None else _label("padding", padding),
        with_times=bool(temporal),
    )
    request = Request(
        name,
        options,
        encoding=None if encoding is None else _encoding(encoding),
        window=None if window is None else _checks.positive("window", window),
        network=None if network is None else _checks.whole("network", network),
        max_bytes=None if max_bytes is None else _checks.whole("max_bytes", max_bytes),
    )
    if format == "binary" or is_saved(os.path.expanduser(name)):
        return read_saved(request, duplicates, temporal, resolution)
    if temporal:
        return as_temporal(parse_any(request), name, resolution, duplicates)
    parsed = parse_any(request)
    if parsed.has_times and temporal is None:
        warn_of_times(name)
    return Hypergraph._from_unpacked(parsed, duplicates, {"path": name, **parsed.chose})


def file_name(path: Any) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"path must be the name of a file, not a {type(path).__name__}")
    name = os.fsdecode(path)
    if "\0" in name:
        raise InputError(f"path must be the name of a file, not {name[:60]!r}")
    return name


def _delimiter(value: Any) -> str:
    if not isinstance(value, str) or len(value) != 1 or not (value == "\t" or " " <= value <= "~"):
        raise InputError(f"delimiter must be one ASCII character, such as ',' or '\\t', not {value!r}")
    if value.isalnum() or value in "\"'":
        raise InputError(f"delimiter cannot be a letter, a digit or a quote, but is {value!r}")
    return value


def _comment(value: Any) -> str:
    if not isinstance(value, str) or not value.isprintable() or " " in value or value[:1].isdigit():
        raise InputError(f"comment must be a mark such as '#', or '' for none, not {value!r}")
    return value


def _roles(columns: Any) -> str:
    try:
        roles = "".join(_ROLES[role] for role in columns)
    except (KeyError, TypeError):
        roles = ""
    if not roles:
        raise InputError(
            f'columns must list "node", "edge", "weight", "time", "members" or None for each column, not {columns!r}. '
            'An interval is a "start", and an "end" or "duration".'
        )
    return roles


def _label(name: str, value: Any) -> str:
    """As it stands in a cell."""
    if isinstance(value, bool) or not isinstance(value, str | int | np.integer):
        raise InputTypeError(f"{name} must be given as text or whole numbers, as the file has them, not {value!r}")
    if not (text := unicodedata.normalize("NFC", str(value).strip())) or not text.isprintable():
        raise InputError(f"{name} must be labels that a table can hold, not {value!r}")
    return text


def _labels(values: Any) -> tuple[str, ...]:
    several = isinstance(values, Iterable) and not isinstance(values, str | bytes)
    return tuple(_label("skip_labels", value) for value in (values if several else [values]))


def _encoding(value: Any) -> str:
    try:
        "a".encode(value)
    except (LookupError, TypeError, ValueError):
        raise InputError(f'encoding must name a text encoding, such as "cp1252", not {value!r}') from None
    return str(value)
