"""``pyhypersis info``: what a file holds."""

import argparse

import numpy as np
import pandas as pd

from pyhypersis import Hypergraph, TemporalHypergraph
from pyhypersis._base._words import MEMBERSHIPS
from pyhypersis.cli import _input, _output
from pyhypersis.cli._terminal import layout

NAME = "info"
SUMMARY = "count the nodes and hyperedges of a file"
EXAMPLES = """\
  pyhypersis info data/example.txt
  pyhypersis info data/example.txt --by node -o degrees.csv
"""

_ORDERS_SHOWN = 10  # under the totals, which must stay on the screen


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    parser.description = (
        f"{parser.description}\n\n{MEMBERSHIPS}\n"
        "So does max_degree. The mean_degree of a simulation in Python counts neighbours."
    )
    _input.add_arguments(parser)
    _output.add_arguments(parser).add_argument(
        "--by", choices=("order", "node"), help="in place of the totals, a row for each order or each node"
    )


def run(args: argparse.Namespace) -> None:
    outputs = _output.Outputs(args)
    if args.by == "node":
        static = _input.static_hypergraph(args, "--by node")
        outputs.write({"output": lambda: static.degrees().add_prefix("order_").reset_index()})
        return
    graph = _input.hypergraph(args)
    if args.by == "order":
        orders = graph.summary().reset_index()
        outputs.write({"output": lambda: orders}, on_terminal=lambda: f"{layout(orders)}\n{MEMBERSHIPS}\n")
    else:
        totals = _totals(graph) if isinstance(graph, Hypergraph) else _temporal_totals(graph)
        outputs.write({"output": lambda: totals}, on_terminal=lambda: _overview(totals, graph))


def _totals(graph: Hypergraph) -> pd.DataFrame:
    degrees = graph._arrays.degrees()
    cleaning = graph.cleaning
    return _output.quantities(
        {
            **_input.source(graph),
            "nodes": graph.n_nodes,
            "hyperedges": graph.n_edges,
            "incidences": graph._arrays.n_incidences,
            "max_size": int(graph._arrays.orders.max(initial=-1)) + 1,
            "mean_degree": graph._arrays.n_incidences / max(graph.n_nodes, 1),
            "max_degree": int(degrees.max(initial=0)),
            "isolated_nodes": int(np.count_nonzero(degrees == 0)),
            "singletons_dropped": cleaning["singletons"],
            "empty_dropped": cleaning["empty"],
            "duplicates": cleaning["duplicates"],
            "with_repeated_members": cleaning["repeated_members"],
        }
    )


def _temporal_totals(contacts: TemporalHypergraph) -> pd.DataFrame:
    orders, cleaning = contacts.summary(), contacts._graph.cleaning
    return _output.quantities(
        {
            **_input.source(contacts),
            "nodes": contacts.n_nodes,
            "contacts": contacts.n_contacts,
            "hyperedges": int(orders["n_edges"].sum()),
            "duration" if contacts.period is None else "period": contacts.duration,
            "mean_degree": float(orders["mean_degree"].sum(skipna=False)),
            "singletons_dropped": cleaning["singletons"],
            "empty_dropped": cleaning["empty"],
            "with_repeated_members": cleaning["repeated_members"],
        }
    )


def _overview(totals: pd.DataFrame, graph: Hypergraph | TemporalHypergraph) -> str:
    orders = graph.summary().reset_index()
    text = f"{layout(totals, header=False)}\n{MEMBERSHIPS}\n\n" + layout(orders.head(_ORDERS_SHOWN))
    if len(orders) > _ORDERS_SHOWN:
        text += f"... --by order shows all {len(orders)} orders\n"
    return text
