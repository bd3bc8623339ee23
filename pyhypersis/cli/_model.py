"""The flags that describe an SIS model."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pyhypersis import SIS
from pyhypersis._base._errors import InputError, warn
from pyhypersis.cli._parser import UsageError, number

_ELSE = "else"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "model",
        "A hyperedge of order m has m + 1 members. With at least theta(m) of them\n"
        "infected, it infects each of the others at rate beta(m).",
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


def model(args: argparse.Namespace) -> SIS:
    if args.beta is None and args.beta1 is None:
        raise UsageError("give the infection rate, with --beta or --beta1")
    if args.b is not None and args.beta1 is None:
        raise UsageError("--b goes with --beta1, not with --beta")
    slopes = {name: value for name in ("b", "theta0") if (value := getattr(args, name)) is not None}
    result = SIS.linear(args.beta1 or 0, **slopes, alpha=1.0 if args.alpha is None else args.alpha)
    if args.beta is not None:
        result = _with(result, "beta", args.beta)
    if args.theta is not None:
        return _with(result, "theta", args.theta)
    return replace(result, theta="any") if args.beta1 is None and args.theta0 is None else result


def check_orders(args: argparse.Namespace, orders: list[int]) -> None:
    """The checks that need the hypergraph, where the library's messages would not name the right flag."""
    for name in ("beta", "theta"):
        given = getattr(args, name)
        if not isinstance(given, dict):
            continue
        if _ELSE not in given:
            if missing := [order for order in orders if order not in given]:
                raise InputError(
                    f"--{name} has no value for {_listed(missing)} of the hypergraph. "
                    f"A link has order 1. End the list with ,{_ELSE}=VALUE to cover the rest."
                )
        elif absent := sorted(given.keys() - {_ELSE, *orders}):
            # Sizes given for orders would otherwise pass unnoticed.
            warn(f"--{name} names {_listed(absent)}, which the hypergraph lacks. A link has order 1.")
    if args.b is not None and args.beta1 and orders and 1 + args.b * (orders[-1] - 1) < 0:
        raise InputError(f"--b {args.b} makes the rate negative at order {orders[-1]} of the hypergraph")


def _listed(orders: list[int]) -> str:
    more = f" and {len(orders) - 10} more" * (len(orders) > 10)
    return f"order{'s' * (len(orders) > 1)} {', '.join(map(str, orders[:10]))}{more}"


def _with(base: SIS, name: str, given: Any) -> SIS:
    """Set beta or theta."""
    if isinstance(given, dict) and _ELSE in given:
        listed = {order: value for order, value in given.items() if order != _ELSE}
        other = given[_ELSE]
        for values in (listed, other):  # checks them all, even those of orders that are not present
            _with(base, name, values)
        return _with(base, name, lambda order: listed.get(order, other))
    return replace(base, **{name: given})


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
            if not equals or not (key == _ELSE or key.isdecimal()):
                raise argparse.ArgumentTypeError(
                    f"expected one value (the decimal mark is a point) or ORDER=VALUE,..., not {text!r}"
                )
            order = key if key == _ELSE else int(key)
            if order in values:
                raise argparse.ArgumentTypeError(f"{order} is given twice in {text!r}")
            values[order] = value_of(value)
        return values

    return parse
