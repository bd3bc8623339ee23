"""``pyhypersis sweep``: prevalence against a parameter."""

import argparse
from functools import partial
from typing import Any

import numpy as np

from pyhypersis import plot, sweep
from pyhypersis.cli import _input, _model, _output, _runs, _window
from pyhypersis.cli._parser import number, numbers

NAME = "sweep"
SUMMARY = "draw a phase diagram: the mean prevalence at many values of a parameter"
EXAMPLES = """\
  pyhypersis sweep data/example.txt --values 0.05:0.3:26 --t-relax 50 --t-average 50
  pyhypersis sweep data/example.txt --vary beta:1 --values 0:0.15:31 --beta else=1 \\
      --theta all --initial 0.01,1 --t-relax 30 --t-average 30 --runs 4 --plot loop.png
  pyhypersis sweep data/example.txt --vary beta --values 0.02:0.08:7 --method history \\
      --t-relax 100 --t-average 1000 --plot-susceptibility chi.png -o sweep.csv
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --values VALUES --t-relax TIME --t-average TIME [options]"
    group = parser.add_argument_group("sweep")
    add_values(group, required=True)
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


def add_values(group: argparse._ArgumentGroup, required: bool) -> None:
    group.add_argument(
        "--vary",
        default="beta1",
        metavar="NAME",
        help="beta1 (the default), beta, beta:ORDER, b, theta, theta0, alpha, waning or incubation; "
        "or one of the [parameters] of a model's file",
    )
    group.add_argument(
        "--values",
        type=_values,
        required=required,
        metavar="VALUES",
        help="a list, as in 0.1,0.2; or FIRST:LAST:COUNT, with :log after it for a geometric grid",
    )


def run(args: argparse.Namespace) -> None:
    chosen = _model.chosen(args)
    model = partial(chosen.model, args.vary)
    for value in args.values:  # checked before a large hypergraph is read
        model(value)
    options = _window.options(args) | _runs.options(args) | {"record_runs": args.record_runs}
    outputs = _output.Outputs(args, "plot_susceptibility")
    graph = _input.hypergraph(args)
    chosen.fit(graph, args.vary)
    options |= _runs.initial(args, graph, model(args.values[0]), chosen.initial)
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
