"""``pyhypersis quasistationary``: the steady state at one rate."""

import argparse
from typing import Any

from pyhypersis import quasistationary
from pyhypersis.cli import _input, _model, _output, _runs, _window

NAME = "quasistationary"
SUMMARY = "average over time, restarting whenever the contagion dies out"
EXAMPLES = """\
  pyhypersis quasistationary data/example.txt --beta 0.06 --t-relax 100 --t-average 5000
  pyhypersis quasistationary data/example.txt --beta1 0.2 --t-relax 50 --t-average 500 \\
      --seed 1 --plot distribution.png --save-activity activity.csv --save result.zip
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = f"%(prog)s FILE {_model.USAGE}\n           --t-relax TIME --t-average TIME [options]"
    _model.add_arguments(parser)
    _window.add_arguments(parser, "history")
    _runs.add_arguments(parser)
    group = _output.add_arguments(parser, plot="the distribution of the number infected")
    group.add_argument("--save-distribution", metavar="FILE", help="CSV of the share of time at each number infected")
    group.add_argument("--save-activity", metavar="FILE", help="CSV of the share of time that each node is infected")
    _input.add_arguments(parser)


def run(args: argparse.Namespace) -> None:
    chosen = _model.chosen(args)
    chosen.model()  # checked before a large hypergraph is read
    options = _window.options(args) | _runs.options(args)
    outputs = _output.Outputs(args, "save_distribution", "save_activity")
    graph = _input.static_hypergraph(args, NAME)
    chosen.fit(graph)
    model = chosen.model()
    options |= _runs.initial(args, graph, model, chosen.initial)
    result = quasistationary(graph, model, activity=args.save_activity is not None, **options)
    _runs.report_fresh_seed(args, result.info["seed"])

    tables: dict[str, Any] = {"output": result.summary, "save_distribution": result.distribution.reset_index}
    if result.activity is not None:
        tables["save_activity"] = result.activity.reset_index
    outputs.write(tables, result=result, draw=result.plot)
