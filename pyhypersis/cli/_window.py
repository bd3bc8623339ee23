"""The flags of the commands that average over time."""

import argparse
from typing import Any

from pyhypersis._base import _checks
from pyhypersis._runs._stationary._job import METHODS
from pyhypersis.cli._parser import number


def add_arguments(parser: argparse.ArgumentParser, method: str | None) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("averaging")
    group.add_argument("--t-relax", type=number, required=True, metavar="TIME", help="the time that is discarded")
    group.add_argument("--t-average", type=number, required=True, metavar="TIME", help="the window after it")
    group.add_argument(
        "--method",
        choices=METHODS,
        default=method,
        metavar="NAME",
        help=f"how a run restarts on extinction: {', '.join(METHODS)} (default: {method or 'it does not'})",
    )
    group.add_argument("--n-states", type=number, metavar="N", help="the most states that history stores")
    return group


def options(args: argparse.Namespace) -> dict[str, Any]:
    return {
        "t_relax": _checks.real("t_relax", args.t_relax),
        "t_average": _checks.positive("t_average", args.t_average),
        "method": args.method,
        "n_states": args.n_states,
    }
