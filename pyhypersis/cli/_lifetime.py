"""``pyhypersis lifetime``: the mean time to reach a prevalence."""

import argparse

from pyhypersis import lifetime
from pyhypersis._runs._rare._lifetime import BUDGET, check_settings
from pyhypersis.cli import _input, _model, _output, _runs
from pyhypersis.cli._messages import tell
from pyhypersis.cli._parser import number

NAME = "lifetime"
SUMMARY = "find the mean time to die out or to switch, however long"
EXAMPLES = """\
  pyhypersis lifetime data/example.txt --beta 0.02 --rtol 0.2
  pyhypersis lifetime data/example.txt --beta 0.02 --until 0.01 --rtol 0.2 --plot wells.png
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = f"%(prog)s FILE {_model.USAGE} [options]"
    group = parser.add_argument_group("the goal")
    group.add_argument("--until", type=number, default=0, metavar="FRACTION", help="the prevalence (default: 0)")
    group.add_argument("--rtol", type=number, default=0.1, metavar="SHARE", help="the error to aim for (default: 0.1)")
    group.add_argument(
        "--budget", type=number, default=BUDGET, metavar="SECONDS", help=f"of one core, roughly (default: {BUDGET:g})"
    )
    _model.add_arguments(parser)
    _runs.add_start(parser)
    _runs.add_execution(parser, runs=None)
    group = _output.add_arguments(parser, plot="the wells and the barriers")
    group.add_argument("--save-profile", metavar="FILE", help="CSV of the time spent, by number infected")
    _input.add_arguments(parser)


def run(args: argparse.Namespace) -> None:
    chosen = _model.chosen(args)
    chosen.model()  # checked before a large hypergraph is read
    check_settings(args.until, args.rtol, args.budget)
    options = _runs.options(args) | {"until": args.until, "rtol": args.rtol, "budget": args.budget}
    outputs = _output.Outputs(args, "save_profile")
    graph = _input.static_hypergraph(args, NAME)
    chosen.fit(graph)
    model = chosen.model()
    result = lifetime(graph, model, **_runs.initial(args, graph, model, chosen.initial), **options)
    _runs.report_fresh_seed(args, result.info["seed"])
    if result.reason and result.relative_error <= args.rtol:  # the others came as warnings
        tell(result.reason)
    outputs.write(
        {"output": result.summary, "save_profile": result.profile.reset_index}, result=result, draw=result.plot
    )
