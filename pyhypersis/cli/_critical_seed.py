"""``pyhypersis critical-seed``: the least seed that tips the system over, at one rate or at many."""

import argparse
from functools import partial

from pyhypersis import critical_seed, plot, unstable_branch
from pyhypersis._base._errors import InputError
from pyhypersis.cli import _input, _model, _output, _runs, _sweep
from pyhypersis.cli._names import nodes_written_as
from pyhypersis.cli._parser import number

NAME = "critical-seed"
SUMMARY = "find the least seed that reaches a given prevalence"
EXAMPLES = """\
  pyhypersis critical-seed data/example.txt --beta 1=0.05,else=1 --theta all --t-max 20 --reach 0.25 --by-degree
  pyhypersis critical-seed data/example.txt --vary beta:1 --values 0.02:0.08:4 --beta else=1 --theta all \\
      --t-max 20 --reach 0.25 --runs 20 --plot branch.png
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = f"%(prog)s FILE {_model.USAGE}\n           --t-max TIME --reach FRACTION [options]"
    group = parser.add_argument_group("success")
    group.add_argument("--t-max", type=number, required=True, metavar="TIME", help="when the prevalence is judged")
    group.add_argument("--reach", type=number, required=True, metavar="FRACTION", help="the least that counts")
    order = parser.add_argument_group("the order of seeding (default: random)").add_mutually_exclusive_group()
    order.add_argument("--order", type=_runs.labels, action="extend", metavar="LABELS", help="these, as in ann,bo,cy")
    order.add_argument("--by-degree", action="store_true", help="first the nodes with the most hyperedges")
    _sweep.add_values(parser.add_argument_group("at many values, for the unstable branch"), required=False)
    _model.add_arguments(parser)
    _runs.add_execution(parser, runs=100)
    group = _output.add_arguments(parser, plot="the chance of success by size of seed, or the branch")
    group.add_argument("--save-runs", metavar="FILE", help="CSV of each run's least seed")
    _input.add_arguments(parser)


def run(args: argparse.Namespace) -> None:
    chosen, varied = _model.chosen(args), [args.vary] if args.values else []
    for value in args.values or [None]:  # checked before a large hypergraph is read
        chosen.model(*varied, *[value] * len(varied))
    if args.values and args.save_runs:
        raise InputError("--save-runs cannot go with --values")
    options = _runs.execution(args) | {"t_max": args.t_max, "reach": args.reach}
    outputs = _output.Outputs(args, "save_runs")
    graph = _input.static_hypergraph(args, NAME)
    chosen.fit(graph, *varied)
    if args.order:
        options["order"] = list(nodes_written_as("--order", args.order, graph).values())
    elif args.by_degree:
        options["order"] = graph.nodes[(-graph.to_scipy().sum(axis=1)).argsort(kind="stable")]

    if args.values:
        table = unstable_branch(graph, partial(chosen.model, args.vary), args.values, **options)
        _runs.report_fresh_seed(args, table.attrs["seed"])
        draw = partial(plot.unstable_branch, table, xlabel=args.vary.replace(":", " at order "))
        outputs.write({"output": lambda: table}, result=table, draw=draw)
    else:
        result = critical_seed(graph, chosen.model(), **options)
        _runs.report_fresh_seed(args, result.info["seed"])
        outputs.write({"output": result.summary, "save_runs": result.runs.reset_index}, result=result, draw=result.plot)
