"""The file that holds the hypergraph, and the flags that say how to read it."""

import argparse

from pyhypersis import Hypergraph, read


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the hypergraph, compressed or not")
    group = parser.add_argument_group("reading the file")
    group.add_argument("--format", help="edgelist, bipartite, hif or xgi (default: detected)")
    group.add_argument(
        "--duplicates",
        choices=("keep", "drop"),
        default="keep",
        help="whether each of several equal hyperedges acts (default: keep)",
    )


def hypergraph(args: argparse.Namespace) -> Hypergraph:
    return read(args.file, args.format, duplicates=args.duplicates)
