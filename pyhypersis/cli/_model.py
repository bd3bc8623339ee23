"""The flags that choose a model."""

import argparse
import copy
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pyhypersis import SEIR, SIR, SIRS, SIS, Hypergraph, Model, TemporalHypergraph
from pyhypersis._base._errors import InputError
from pyhypersis._models import Classic
from pyhypersis.cli import _changes
from pyhypersis.cli._messages import flag
from pyhypersis.cli._model_file import ModelFile
from pyhypersis.cli._names import ELSE, check_orders
from pyhypersis.cli._parser import UsageError, number
from pyhypersis.io._coerce import as_hypergraph

USAGE = "(--beta RATES | --beta1 RATE | --model FILE.toml)"
_CLASSICS: dict[str, type[Classic]] = {"sis": SIS, "sir": SIR, "sirs": SIRS, "seir": SEIR}
_OWNERS = {"waning": "sirs", "incubation": "seir"}
_NUMBERS = ("beta1", "beta", "b", "theta", "theta0", "alpha", *_OWNERS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "model",
        "A hyperedge of order m has m + 1 members. With at least theta(m) of them\n"
        "infected, it infects each of the others at rate beta(m).",
    )
    group.add_argument(
        "--model",
        type=_model_name,
        default="sis",
        metavar="NAME",
        help="sis (the default), sir, sirs or seir; or any model in a FILE.toml, which then holds the rates",
    )
    rates = group.add_mutually_exclusive_group()
    rates.add_argument(
        "--beta",
        type=_by_order(number),
        metavar="RATES",
        help="one rate, or rates by order, as in 1=0.1,2=0.4 or 1=0.1,else=0",
    )
    rates.add_argument(
        "--beta1", type=number, metavar="RATE", help="the linear family: beta(m) = beta1 (1 + b (m - 1))"
    )
    group.add_argument("--b", type=number, metavar="SLOPE", help="goes with --beta1 (default: 0.5)")
    thresholds = group.add_mutually_exclusive_group()
    thresholds.add_argument(
        "--theta",
        type=_by_order(_threshold),
        metavar="COUNTS",
        help="a count, 'any' (1) or 'all' (m); or by order, as in 1=1,else=2 (default with --beta: any)",
    )
    thresholds.add_argument(
        "--theta0",
        type=number,
        metavar="SLOPE",
        help="theta(m) = ceil(1 + theta0 (m - 1)) (default with --beta1: 0.5)",
    )
    group.add_argument("--alpha", type=number, metavar="RATE", help="the rate of recovery (default: 1)")
    group.add_argument("--waning", type=number, metavar="RATE", help="with sirs: the rate from R back to S")
    group.add_argument("--incubation", type=number, metavar="RATE", help="with seir: the rate from E to I")
    group.add_argument("--weighted", action="store_true", help="multiply each hyperedge's rates by its weight")
    _changes.add_arguments(group)


class Flags:
    """A classic model, with the methods of a `ModelFile`."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._args = args
        self.initial: dict[str, Any] = {}

    def model(self, vary: str | None = None, value: float = 0.0) -> Model:
        args = _at(self._args, vary, value)
        return _changes.scheduled(lambda values: _classic(_changed(args, values)), args.change, args.period)

    def fit(self, graph: Hypergraph | TemporalHypergraph, vary: str | None = None) -> None:
        """The checks that need the hypergraph, where the library's messages would not name the right flag."""
        graph = as_hypergraph(graph, timed=True)
        args, orders = self._args, graph._arrays.orders.tolist()
        args = args if vary is None else _at(args, vary, args.values[0])
        for name in ("beta", "theta"):
            if isinstance(given := getattr(args, name), dict):
                check_orders(flag(name), given, graph)
        for name in (name for _, values in args.change for name in values if ":" in name):
            if int(name[5:]) not in orders:
                raise InputError(f"--change {name} names an order that the hypergraph lacks. A link has order 1.")
        if args.b is not None and args.beta1 and orders and 1 + args.b * (orders[-1] - 1) < 0:
            raise InputError(f"--b {args.b} makes the rate negative at order {orders[-1]} of the hypergraph")
        if vary and ":" in vary and int(vary[5:]) not in orders:
            raise InputError(f"--vary {vary} names an order that the hypergraph lacks. A link has order 1.")


def chosen(args: argparse.Namespace) -> Flags | ModelFile:
    if args.model in _CLASSICS:
        return Flags(args)
    for name in _NUMBERS:
        if getattr(args, name) is not None:
            raise UsageError(f"{flag(name)} cannot go with {args.model}, which holds the rates itself")
    return ModelFile(args.model, args.weighted, args.change, args.period)


def _classic(args: argparse.Namespace) -> Classic:
    if args.beta is None and args.beta1 is None:
        raise UsageError("give the infection rate, with --beta or --beta1")
    if args.b is not None and args.beta1 is None:
        raise UsageError("--b goes with --beta1, not with --beta")
    for name, owner in _OWNERS.items():
        if (getattr(args, name) is None) == (args.model == owner):
            raise UsageError(f"{flag(name)} and --model {owner} go together. Give both, or neither.")
    given = {name: value for name in ("b", "theta0", "alpha", *_OWNERS) if (value := getattr(args, name)) is not None}
    result = _CLASSICS[args.model].linear(args.beta1 or 0, **given, weighted=args.weighted)
    if args.beta is not None:
        result = _with(result, "beta", args.beta)
    if args.theta is not None:
        return _with(result, "theta", args.theta)
    return replace(result, theta="any") if args.beta1 is None and args.theta0 is None else result


def _changed(args: argparse.Namespace, values: dict[str, float]) -> argparse.Namespace:
    """The flags, with these in the place of what they had."""
    changed = copy.copy(args)
    for given, value in values.items():
        name, order = _parameter("--change", given, args)
        now = getattr(changed, name)
        setattr(changed, name, (now if isinstance(now, dict) else {ELSE: now}) | {order: value} if order else value)
    return changed


def _parameter(option: str, given: str, args: argparse.Namespace) -> tuple[str, int]:
    """The flag that it names, and the order or 0."""
    if given not in _NUMBERS and not re.fullmatch(r"beta:[1-9][0-9]*", given):
        raise UsageError(f"{option}: expected {', '.join(_NUMBERS)} or beta:ORDER, not {given!r}")
    name, _, order = given.partition(":")
    rival = {"beta": "beta1", "beta1": "beta", "theta": "theta0", "theta0": "theta"}.get(name)
    if rival and getattr(args, rival) is not None:
        raise UsageError(f"{option} {given} cannot go with {flag(rival)}")
    return name, int(order or 0)


def _at(args: argparse.Namespace, vary: str | None, value: float) -> argparse.Namespace:
    """The flags, as if the varied one had been given this value."""
    if vary is None:
        return args
    name, order = _parameter("--vary", vary, args)
    given, changed = getattr(args, name), copy.copy(args)
    if order:
        others = given if isinstance(given, dict) else {} if given is None else {ELSE: given}
        if order in others:
            raise UsageError(f"--vary {vary} takes the place of order {order} in --beta. Leave that out.")
        changed.beta = {**others, order: value}
    elif given is not None:
        raise UsageError(f"--vary {name} takes the place of {flag(name)}. Leave that out.")
    else:
        setattr(changed, name, value)
    return changed


def _with(base: Classic, name: str, given: Any) -> Classic:
    """Set beta or theta."""
    if isinstance(given, dict) and ELSE in given:
        listed = {order: value for order, value in given.items() if order != ELSE}
        other = given[ELSE]
        for values in (listed, other):  # checks them all, even those of orders that are not present
            _with(base, name, values)
        return _with(base, name, lambda order: listed.get(order, other))
    return replace(base, **{name: given})


def _model_name(text: str) -> str:
    if text.lower() not in _CLASSICS and not text.lower().endswith(".toml"):
        raise argparse.ArgumentTypeError(f"expected {', '.join(_CLASSICS)} or a FILE.toml, not {text!r}")
    return text.lower() if text.lower() in _CLASSICS else text


def _threshold(text: str) -> float | str:
    if text.strip() in ("any", "all"):
        return text.strip()
    try:
        return number(text)
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(f"expected a count, 'any' or 'all', not {text!r}") from None


def _by_order(value_of: Callable[[str], Any]) -> Callable[[str], Any]:
    """The parser of one value, or of ORDER=VALUE,... into a dict."""

    def parse(text: str) -> Any:
        if not any(mark in text for mark in "=,:"):
            return value_of(text)
        values = {}
        for part in text.split(","):
            key, equals, value = map(str.strip, part.partition("="))
            if not equals or not (key == ELSE or key.isdecimal()):
                raise argparse.ArgumentTypeError(
                    f"expected one value (the decimal mark is a point) or ORDER=VALUE,..., not {text!r}"
                )
            order = key if key == ELSE else int(key)
            if order in values:
                raise argparse.ArgumentTypeError(f"{order} is given twice in {text!r}")
            values[order] = value_of(value)
        return values

    return parse
