"""The flags of every command that simulates: who starts infected, and how the runs are made."""

import argparse
import csv
from typing import Any

from pyhypersis import Hypergraph, Model, TemporalHypergraph
from pyhypersis._base import _arguments, _checks
from pyhypersis._base._errors import InputError
from pyhypersis._engines._handles import check_algorithm
from pyhypersis.cli._messages import tell
from pyhypersis.cli._names import nodes_written_as
from pyhypersis.cli._parser import number, numbers


def add_start(parser: argparse.ArgumentParser, *, several_starts: bool = False) -> None:
    start = parser.add_argument_group("infected at time 0 (default: everyone)").add_mutually_exclusive_group()
    kind, more = (numbers, "; or several, with commas") if several_starts else (number, "")
    start.add_argument(
        "--initial", type=kind, metavar="FRACTION", help="a fraction of the nodes, drawn anew for each run" + more
    )
    start.add_argument("--n-initial", type=kind, metavar="COUNT", help="a number of nodes, drawn likewise")
    start.add_argument(
        "--initial-nodes",
        type=labels,
        action="extend",
        metavar="LABELS",
        help="these nodes, as in ann,bo,cy",
    )


def add_arguments(parser: argparse.ArgumentParser, *, several_starts: bool = False) -> None:
    add_start(parser, several_starts=several_starts)
    add_execution(parser).add_argument(
        "--algorithm",
        default="auto",
        metavar="NAME",
        help=f"{', '.join(_arguments.ALGORITHMS)}; all have the same law (default: auto)",
    )


def add_execution(parser: argparse.ArgumentParser, runs: int | None = 1) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("runs")
    if runs:
        group.add_argument("--runs", type=number, default=runs, metavar="N", help=f"independent runs (default: {runs})")
    group.add_argument("--seed", type=number, metavar="N", help="default: a fresh one, which is reported")
    group.add_argument("--jobs", type=number, metavar="N", help="threads; no effect on the result (default: all cores)")
    group.add_argument("--checkpoint", metavar="FOLDER", help="keep finished pieces here, and resume from them")
    group.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="show a bar (default: after a second, on a terminal)",
    )
    return group


def options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords that need no hypergraph, checked before a large one is read."""
    for fraction in args.initial if isinstance(args.initial, list) else [args.initial or 0]:
        if _checks.real("initial", fraction) > 1:
            raise InputError(
                f"--initial is a fraction of the nodes, at most 1, but is {fraction}. "
                "For a count use --n-initial, and for labels --initial-nodes."
            )
    return execution(args) | ({"algorithm": check_algorithm(args.algorithm)} if "algorithm" in args else {})


def execution(args: argparse.Namespace) -> dict[str, Any]:
    runs = {"runs": _checks.whole("runs", args.runs, 1)} if "runs" in args else {}
    return {
        **runs,
        "seed": args.seed if args.seed is None else _arguments.seed_or_fresh(args.seed),
        "jobs": _arguments.thread_count(args.jobs),
        "progress": args.progress,
        "checkpoint": args.checkpoint,
    }


def initial(
    args: argparse.Namespace, graph: Hypergraph | TemporalHypergraph, model: Model, table: dict[str, Any]
) -> dict[str, Any]:
    """The keywords that say how nodes start. In a file's `table`, the flags set the first infected compartment."""

    def with_seeds(seeds: Any) -> Any:
        if isinstance(seeds, list):
            return list(map(with_seeds, seeds))
        if args.n_initial is not None:
            seeds = _checks.whole("n_initial", seeds, 0, graph.n_nodes) / graph.n_nodes
        return table | {model.infected[0]: seeds if isinstance(seeds, set) else float(seeds)}

    given = args.initial
    if args.initial_nodes is not None:
        given = set(nodes_written_as("--initial-nodes", args.initial_nodes, graph).values())
    if not table:
        return {"initial": given, "n_initial": args.n_initial}
    given = given if args.n_initial is None else args.n_initial
    return {"initial": table if given is None else with_seeds(given)}


def report_fresh_seed(args: argparse.Namespace, seed: int) -> None:
    if args.seed is None:
        tell(f"to repeat this result, add --seed {seed}")


def labels(text: str) -> list[str]:
    try:
        [labels] = csv.reader([text], skipinitialspace=True, strict=True)
    except csv.Error:
        labels = []
    if not labels:
        raise argparse.ArgumentTypeError(f"expected labels as in one line of CSV, not {text!r}")
    return labels
