"""The flags of every command that simulates: who starts infected, and how the runs are made."""

import argparse
import csv
from collections.abc import Hashable
from typing import Any

from pyhypersis import Hypergraph
from pyhypersis._base import _arguments, _checks
from pyhypersis._base._errors import InputError
from pyhypersis._engines._handles import check_algorithm
from pyhypersis.cli._messages import tell
from pyhypersis.cli._parser import number, numbers


def add_arguments(parser: argparse.ArgumentParser, *, several_starts: bool = False) -> None:
    start = parser.add_argument_group("infected at time 0 (default: everyone)").add_mutually_exclusive_group()
    kind, more = (numbers, "; or several, with commas") if several_starts else (number, "")
    start.add_argument(
        "--initial", type=kind, metavar="FRACTION", help="a fraction of the nodes, drawn anew for each run" + more
    )
    start.add_argument("--n-initial", type=kind, metavar="COUNT", help="a number of nodes, drawn likewise")
    start.add_argument(
        "--initial-nodes",
        type=_labels,
        action="extend",
        metavar="LABELS",
        help="these nodes, as in ann,bo,cy",
    )
    group = parser.add_argument_group("runs")
    group.add_argument("--runs", type=number, default=1, metavar="N", help="independent runs (default: 1)")
    group.add_argument("--seed", type=number, metavar="N", help="default: a fresh one, which is reported")
    group.add_argument(
        "--algorithm",
        default="auto",
        metavar="NAME",
        help=f"{', '.join(_arguments.ALGORITHMS)}; all have the same law (default: auto)",
    )
    group.add_argument("--jobs", type=number, metavar="N", help="threads; no effect on the result (default: all cores)")
    group.add_argument("--checkpoint", metavar="FOLDER", help="keep finished pieces here, and resume from them")
    group.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="show a bar (default: after a second, on a terminal)",
    )


def options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords that need no hypergraph, checked before a large one is read."""
    for fraction in args.initial if isinstance(args.initial, list) else [args.initial or 0]:
        if _checks.real("initial", fraction) > 1:
            raise InputError(
                f"--initial is a fraction of the nodes, at most 1, but is {fraction}. "
                "For a count use --n-initial, and for labels --initial-nodes."
            )
    return {
        "runs": _checks.whole("runs", args.runs, 1),
        "seed": args.seed if args.seed is None else _arguments.seed_or_fresh(args.seed),
        "algorithm": check_algorithm(args.algorithm),
        "jobs": _arguments.thread_count(args.jobs),
        "progress": args.progress,
        "checkpoint": args.checkpoint,
    }


def initial(args: argparse.Namespace, graph: Hypergraph) -> dict[str, Any]:
    """The keywords that say who starts infected."""
    if args.initial_nodes is None:
        return {"initial": args.initial, "n_initial": args.n_initial}
    return {"initial": _nodes_written_as(args.initial_nodes, graph)}


def report_fresh_seed(args: argparse.Namespace, seed: int) -> None:
    if args.seed is None:
        tell(f"to repeat this result, add --seed {seed}")


def _labels(text: str) -> list[str]:
    try:
        [labels] = csv.reader([text], skipinitialspace=True, strict=True)
    except csv.Error:
        labels = []
    if not labels:
        raise argparse.ArgumentTypeError(f"expected labels as in one line of CSV, not {text!r}")
    return labels


def _nodes_written_as(words: list[str], graph: Hypergraph) -> list[Hashable]:
    """A command line has only text, so each word is matched with the label that is written that way."""
    found: dict[str, list[Hashable]] = {word: [] for word in words}
    for label in graph.nodes.tolist():
        if str(label) in found:
            found[str(label)].append(label)
    for word, labels in found.items():
        if not labels:
            raise InputError(
                f"--initial-nodes names an unknown label, {word!r}. "
                f"The labels of this hypergraph begin {', '.join(map(repr, graph.nodes[:3].tolist()))}."
            )
        if len(labels) > 1:
            raise InputError(
                f"--initial-nodes cannot tell the node {labels[0]!r} from the node {labels[1]!r}. "
                "Rename one, or call simulate from Python."
            )
    return [label for [label] in found.values()]
