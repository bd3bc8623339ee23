"""The file that holds the hypergraph, and the flags that say how to read it."""

import argparse
from typing import Any, get_args

from pyhypersis import Hypergraph, read
from pyhypersis._base._errors import InputError
from pyhypersis._graph._hypergraph import Duplicates
from pyhypersis.cli._parser import number
from pyhypersis.io._formats import FORMATS

_ROLES = {"skip": None, "...": ...} | {role: role for role in ("node", "edge", "weight", "time", "members")}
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
        help="node, edge, weight, time, members or skip for each, as in edge,node,skip; ... repeats a role",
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


def hypergraph(args: argparse.Namespace) -> Hypergraph:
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
    keywords += ("directed", "window", "network", "max_bytes", "skip_labels", "padding")
    graph = read(args.file, **{keyword: getattr(args, keyword) for keyword in keywords})
    if getattr(args, "weighted", False) and graph._arrays.weights is None:
        raise InputError(f"{args.file}: --weighted needs a weight for each hyperedge, and this file has none")
    return graph


def source(graph: Hypergraph) -> dict[str, object]:
    """How the file was read, with an invisible delimiter given by its name."""
    names = {char: name for name, char in _DELIMITERS.items()}
    return {key: names.get(value, value) if key == "delimiter" else value for key, value in graph.source.items()}


def _roles(text: str) -> list[Any]:
    try:
        return [_ROLES[role.strip()] for role in text.split(",")]
    except KeyError:
        raise argparse.ArgumentTypeError(
            f"expected node, edge, weight, time, members or skip for each column, not {text!r}"
        ) from None
