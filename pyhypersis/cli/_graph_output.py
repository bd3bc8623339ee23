"""Where a command writes a hypergraph."""

import argparse
from collections.abc import Callable
from functools import partial

from pyhypersis import Hypergraph, TemporalHypergraph, write
from pyhypersis.cli._output import Outputs
from pyhypersis.io._write import FORMATS, format_for

HELP = "the file to write, such as out.hif.json, out.txt, out.csv.gz or the binary out.zip; - for standard output"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--to", choices=FORMATS, help="the format to write (default: from the name)")


def writer(args: argparse.Namespace) -> Callable[[Hypergraph | TemporalHypergraph], None]:
    """Checks the output now, and returns the function that writes it."""
    Outputs(args)
    if args.output == "-":
        return lambda graph: write(
            graph, "/dev/stdout", args.to or ("edgelist" if isinstance(graph, Hypergraph) else "hif")
        )
    return partial(write, path=args.output, format=format_for(args.output, args.to)[0])
