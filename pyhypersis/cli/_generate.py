"""``pyhypersis generate``: a random hypergraph, written to a file."""

import argparse
import inspect
from collections.abc import Callable
from typing import Any

from pyhypersis import Hypergraph, TemporalHypergraph, generators
from pyhypersis._base import _arguments
from pyhypersis._base._errors import InputError
from pyhypersis.cli import _graph_output
from pyhypersis.cli._messages import flag
from pyhypersis.cli._parser import number, numbers
from pyhypersis.cli._runs import report_fresh_seed
from pyhypersis.io._bytes import load
from pyhypersis.io._decoding import as_utf8

NAME = "generate"
SUMMARY = "generate a random hypergraph"
EXAMPLES = """\
  pyhypersis generate power-law --n-nodes 1000 --degree-exponent 2.7 --order-exponent 3 --seed 1 -o pl.txt
  pyhypersis generate random-simplicial-complex --n-nodes 500 --mean-degrees 1=20,2=6 -o rsc.hif.json
  pyhypersis generate bipartite-configuration --degrees 2,2,2,1 --sizes 2,2,3 -o small.txt
  pyhypersis generate hyperblob --help
"""


def _pairs(text: str) -> dict[float, float]:
    pairs = [part.partition("=") for part in text.split(",")]
    values = {number(key): number(value) for key, equals, value in pairs if equals}
    if len(values) < len(pairs):
        raise argparse.ArgumentTypeError(f"expected KEY=VALUE,... with distinct keys, not {text!r}")
    return values


def _sequence(text: str) -> list[float]:
    if not text.startswith("@"):
        return numbers(text)
    try:
        lines = as_utf8(load(text[1:]), text[1:], None)[0].decode("utf-8-sig").splitlines()
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return [number(word) for line in lines for word in line.partition("#")[0].replace(",", " ").split()]


_NUMBER = (number, "X", None)
_LIST = (_sequence, "LIST", "as in 2,3,3, or @FILE with a number a line")
_BY_ORDER = (_pairs, "DEGREES", "hyperedges at a node (not neighbours), by order, as in 1=20,2=6")
_WEIGHTS = (_pairs, "WEIGHTS", "by value, as in 2=0.7,5=0.3")

# Flags follow the generator's parameters, and take a number unless listed here.
_FAMILIES: dict[
    Callable[..., Hypergraph | TemporalHypergraph], dict[str, tuple[Callable[[str], Any], str, str | None]]
] = {
    generators.bipartite_configuration: {"degrees": _LIST, "sizes": _LIST},
    generators.power_law: {},
    generators.from_distributions: {"degrees": _WEIGHTS, "sizes": _WEIGHTS},
    generators.regular: {},
    generators.degrees_by_order: {"degrees": _BY_ORDER},
    generators.hyperblob: {},
    generators.hyperstar: {},
    generators.random_simplicial_complex: {"mean_degrees": _BY_ORDER},
    generators.links_and_triangles: {"degrees": _LIST},
    generators.persistent_groups: {"mean_degrees": _BY_ORDER},
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    families = parser.add_subparsers(title="families", metavar="FAMILY", required=True)
    for generator, kinds in _FAMILIES.items():
        summary = (inspect.getdoc(generator) or "").partition("\n")[0].replace("`", "")
        child = families.add_parser(generator.__name__.replace("_", "-"), help=summary, description=summary)
        child.set_defaults(generator=generator)
        for name, parameter in inspect.signature(generator).parameters.items():
            required = parameter.default is parameter.empty
            default = None if required else parameter.default
            if isinstance(default, bool):
                child.add_argument(flag(name), action=argparse.BooleanOptionalAction, default=default)
                continue
            kind, metavar, text = kinds.get(name, _NUMBER)
            text = text if default is None else f"default: {default}"
            child.add_argument(flag(name), type=kind, metavar=metavar, help=text, required=required, default=default)
        child.add_argument("-o", "--output", default="-", metavar="FILE", help=_graph_output.HELP)
        _graph_output.add_arguments(child)


def run(args: argparse.Namespace) -> None:
    save = _graph_output.writer(args)
    options = {name: getattr(args, name) for name in inspect.signature(args.generator).parameters}
    if "seed" in options:
        options["seed"] = _arguments.seed_or_fresh(args.seed)
    graph = args.generator(**options)
    if "seed" in options:
        report_fresh_seed(args, options["seed"])
    save(graph)
