"""``pyhypersis convert``: a hypergraph from one format to another, prepared on the way."""

import argparse

from pyhypersis.cli import _graph_output, _input
from pyhypersis.cli._parser import number

NAME = "convert"
SUMMARY = "write a hypergraph in another format"
EXAMPLES = """\
  pyhypersis convert data/example.txt example.hif.json.gz
  pyhypersis convert data/example.txt memberships.csv --to bipartite
  pyhypersis convert data/example.txt complex.txt --max-order 2 --closure --largest-component
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE OUTPUT [options]"
    _input.add_arguments(parser)
    parser.add_argument("output", metavar="OUTPUT", help=_graph_output.HELP)
    _graph_output.add_arguments(parser)
    group = parser.add_argument_group("preparation, in this order")
    group.add_argument("--min-order", type=number, default=1, metavar="M", help="drop smaller hyperedges")
    group.add_argument("--max-order", type=number, metavar="M", help="drop larger hyperedges")
    group.add_argument("--closure", action="store_true", help="add the faces of every hyperedge")
    group.add_argument("--largest-component", action="store_true", help="keep the largest connected part")


def run(args: argparse.Namespace) -> None:
    save = _graph_output.writer(args)
    if args.min_order == 1 and args.max_order is None and not (args.closure or args.largest_component):
        save(_input.hypergraph(args))
        return
    graph = _input.static_hypergraph(args, "preparation by order, closure or component")
    if args.min_order != 1 or args.max_order is not None:
        graph = graph.restrict_orders(min_order=args.min_order, max_order=args.max_order)
    if args.closure:
        graph = graph.simplicial_closure()
    save(graph.largest_component() if args.largest_component else graph)
