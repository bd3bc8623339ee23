"""The file that holds the hypergraph, and the flags that say how to read it."""

import argparse
from typing import Any, get_args

from pyhypersis import Hypergraph, TemporalHypergraph, read
from pyhypersis._base._errors import InputError
from pyhypersis._graph._hypergraph import Duplicates
from pyhypersis.cli._parser import number
from pyhypersis.io._coerce import as_hypergraph
from pyhypersis.io._formats import FORMATS

_NAMED = ("node", "edge", "weight", "time", "members", "start", "end", "duration")
_ROLES = {"skip": None, "...": ...} | {role: role for role in _NAMED}
_DELIMITERS = {"tab": "\t", "space": " "}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the hypergraph, compressed or not")
    group = parser.add_argument_group("reading the file", "Most files need none of these: the layout is detected.")
    group.add_argument("--format", metavar="NAME", help=", ".join(FORMATS))
    group.add_argument(
        "--duplicates",
        choices=get_args(Duplicates),
        default="keep",
        help="what becomes of equal hyperedges; merge adds up their weights (default: keep)",
    )
    group.add_argument(
        "--columns",
        type=_roles,
        metavar="ROLES",
        help=f"{', '.join(_NAMED)} or skip for each, as in edge,node,skip; ... repeats a role",
    )
    group.add_argument(
        "--delimiter",
        type=lambda text: _DELIMITERS.get(text, text.replace(r"\t", "\t")),
        metavar="CHAR",
        help="the character between labels, or 'tab' or 'space'",
    )
    group.add_argument("--comment", metavar="MARK", help="what starts a comment; '' if nothing does")
    group.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="whether the first row names the columns"
    )
    group.add_argument("--skip-lines", type=number, default=0, metavar="N", help="lines to pass over at the top")
    group.add_argument(
        "--skip-labels",
        type=lambda text: [label for label in text.split(",") if label],
        metavar="LABELS",
        help="leave out the rows that name one of these, as in --skip-labels=-1,-2",
    )
    group.add_argument("--padding", metavar="LABEL", help="what fills the short rows, such as NA or 0")
    group.add_argument("--encoding", metavar="NAME", help="that of the text, such as cp1250")
    group.add_argument("--directed", choices=("merge",), help="read a directed file, joining heads and tails")
    group.add_argument("--window", type=number, metavar="TIME", help="within which contacts form groups")
    group.add_argument("--network", type=number, metavar="N", help="which of a file's networks, from 0")
    group.add_argument("--max-bytes", type=number, metavar="N", help="the most that an archive may unpack to")
    group.add_argument(
        "--temporal",
        action=argparse.BooleanOptionalAction,
        help="follow the file's times, in info, convert, simulate and sweep; rates are then per unit of those times",
    )
    group.add_argument(
        "--resolution", type=number, metavar="TIME", help="how long a contact lasts (default: the step of the clock)"
    )
    group.add_argument(
        "--loop",
        type=number,
        nargs="?",
        const=True,
        metavar="PERIOD",
        help="repeat the contacts for ever (default period: until the last one ends)",
    )


def hypergraph(args: argparse.Namespace) -> Hypergraph | TemporalHypergraph:
    if args.loop is not None and not args.temporal:
        raise InputError("--loop repeats contacts in time, and so needs --temporal")
    keywords: tuple[str, ...] = (
        "format",
        "duplicates",
        "columns",
        "delimiter",
        "comment",
        "header",
        "skip_lines",
        "encoding",
    )
    keywords += ("directed", "window", "network", "max_bytes", "skip_labels", "padding", "temporal", "resolution")
    graph: Hypergraph | TemporalHypergraph = read(
        args.file, **{keyword: getattr(args, keyword) for keyword in keywords}
    )
    if args.loop is not None and isinstance(graph, TemporalHypergraph):
        graph = graph.looped(None if args.loop is True else args.loop)
    if getattr(args, "weighted", False) and as_hypergraph(graph, timed=True)._arrays.weights is None:
        raise InputError(f"{args.file}: --weighted needs a weight for each hyperedge, and this file has none")
    return graph


def static_hypergraph(args: argparse.Namespace, user: str) -> Hypergraph:
    """For a command or a flag that cannot follow time."""
    if args.temporal or args.loop is not None:
        raise InputError(
            f"{user} needs a static hypergraph, and so cannot go with --temporal or --loop. With --no-temporal "
            "the hyperedges of all times act at once."
        )
    return as_hypergraph(hypergraph(args))


def source(graph: Hypergraph | TemporalHypergraph) -> dict[str, object]:
    """How the file was read, with an invisible delimiter given by its name."""
    names = {char: name for name, char in _DELIMITERS.items()}
    return {key: names.get(value, value) if key == "delimiter" else value for key, value in graph.source.items()}


def _roles(text: str) -> list[Any]:
    try:
        return [_ROLES[role.strip()] for role in text.split(",")]
    except KeyError:
        raise argparse.ArgumentTypeError(
            f"expected {', '.join(_NAMED)} or skip for each column, not {text!r}"
        ) from None
