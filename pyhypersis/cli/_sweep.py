"""``pyhypersis sweep``: prevalence against a parameter."""

import argparse
import copy
import re
from functools import partial
from typing import Any

import numpy as np

from pyhypersis import SIS, plot, sweep
from pyhypersis._base._errors import InputError
from pyhypersis.cli import _input, _model, _output, _runs, _window
from pyhypersis.cli._messages import flag
from pyhypersis.cli._parser import UsageError, number, numbers

NAME = "sweep"
SUMMARY = "draw a phase diagram: the mean prevalence at many values of a parameter"
EXAMPLES = """\
  pyhypersis sweep data/example.txt --values 0.05:0.3:26 --t-relax 50 --t-average 50
  pyhypersis sweep data/example.txt --vary beta:1 --values 0:0.15:31 --beta else=1 \\
      --theta all --initial 0.01,1 --t-relax 30 --t-average 30 --runs 4 --plot loop.png
  pyhypersis sweep data/example.txt --vary beta --values 0.02:0.08:7 --method history \\
      --t-relax 100 --t-average 1000 --plot-susceptibility chi.png -o sweep.csv
"""
_PARAMETER = re.compile(r"beta1|beta(?::[1-9][0-9]*)?|b|theta|theta0|alpha")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --values VALUES --t-relax TIME --t-average TIME [options]"
    group = parser.add_argument_group("sweep")
    group.add_argument(
        "--vary",
        type=_parameter,
        default="beta1",
        metavar="NAME",
        help="beta1 (the default), beta, beta:ORDER, b, theta, theta0 or alpha",
    )
    group.add_argument(
        "--values",
        type=_values,
        required=True,
        metavar="VALUES",
        help="a list, as in 0.1,0.2; or FIRST:LAST:COUNT, with :log after it for a geometric grid",
    )
    group.add_argument("--continuation", action="store_true", help="go up and back down, carrying the state along")
    group.add_argument(
        "--coupled",
        action=argparse.BooleanOptionalAction,
        help="whether all values share one run (default: where they can)",
    )
    group.add_argument("--record-runs", action="store_true", help="add a column with each run's mean prevalence")
    _model.add_arguments(parser)
    _window.add_arguments(parser, None)
    _runs.add_arguments(parser, several_starts=True)
    group = _output.add_arguments(parser, plot="the phase diagram")
    group.add_argument("--plot-susceptibility", metavar="FILE", help="draw the susceptibility")
    _input.add_arguments(parser)


def run(args: argparse.Namespace) -> None:
    def model(value: float) -> SIS:
        return _model.model(_at(args, value))

    for value in args.values:  # checked before a large hypergraph is read
        model(value)
    options = _window.options(args) | _runs.options(args) | {"record_runs": args.record_runs}
    outputs = _output.Outputs(args, "plot_susceptibility")
    graph = _input.hypergraph(args)
    _model.check_orders(_at(args, args.values[0]), graph._arrays.orders.tolist())
    if ":" in args.vary and int(args.vary[5:]) not in graph._arrays.orders:
        raise InputError(f"--vary {args.vary} names an order that the hypergraph lacks. A link has order 1.")
    options |= _runs.initial(args, graph)
    if args.initial_nodes is not None:
        options["initial"] = [options["initial"]]
    table = sweep(graph, model, args.values, continuation=args.continuation, coupled=args.coupled, **options)
    _runs.report_fresh_seed(args, table.attrs["seed"])

    xlabel = args.vary.replace(":", " at order ")
    outputs.write(
        {"output": lambda: table},
        result=table,
        draw=partial(plot.phase_diagram, table, xlabel=xlabel),
        more_plots={"plot_susceptibility": partial(plot.susceptibility, table, xlabel=xlabel)},
    )


def _at(args: argparse.Namespace, value: float) -> argparse.Namespace:
    """The flags, as if the varied one had been given this value."""
    name, _, order = args.vary.partition(":")
    given, changed = getattr(args, name), copy.copy(args)
    rival = {"beta": "beta1", "beta1": "beta", "theta": "theta0", "theta0": "theta"}.get(name, name)
    if getattr(args, rival) is not None:
        raise UsageError(f"--vary {args.vary} cannot go with {flag(rival)}")
    if order:
        others = given if isinstance(given, dict) else {} if given is None else {"else": given}
        if int(order) in others:
            raise UsageError(f"--vary {args.vary} takes the place of order {order} in --beta. Leave that out.")
        changed.beta = {**others, int(order): value}
    elif given is not None:
        raise UsageError(f"--vary {name} takes the place of {flag(name)}. Leave that out.")
    else:
        setattr(changed, name, value)
    return changed


def _parameter(text: str) -> str:
    if not _PARAMETER.fullmatch(text):
        raise argparse.ArgumentTypeError(f"expected beta1, beta, beta:ORDER, b, theta, theta0 or alpha, not {text!r}")
    return text


def _values(text: str) -> list[Any]:
    if ":" not in text:
        return numbers(text)
    parts = [number(part) for part in text.removesuffix(":log").split(":")]
    if len(parts) != 3 or not np.isfinite(parts).all() or not isinstance(parts[2], int) or not 2 <= parts[2] <= 10**5:
        raise argparse.ArgumentTypeError(f"expected FIRST:LAST:COUNT, with a count from 2 to 100000, not {text!r}")
    if not text.endswith(":log"):
        return [float(f"{value:.15g}") for value in np.linspace(parts[0], parts[1], parts[2])]
    if min(parts) <= 0:
        raise argparse.ArgumentTypeError(f"a geometric grid needs ends above 0, unlike {text!r}")
    return list(np.geomspace(parts[0], parts[1], parts[2]).tolist())
