"""A schedule on the command line: named numbers that take new values at given times."""

import argparse
from collections.abc import Callable, Iterable

from pyhypersis import Model, Schedule
from pyhypersis._base._errors import InputError
from pyhypersis.cli._parser import number

Change = tuple[float, dict[str, float]]


def add_arguments(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--change",
        type=_change,
        action="append",
        default=[],
        metavar="TIME:NAME=VALUE",
        help="for simulate and sweep: new values from this time on, as in 30:beta=0.1,alpha=2. The names are those of "
        "--vary. It may be repeated.",
    )
    group.add_argument("--period", type=number, metavar="TIME", help="after which the changes begin again")


def scheduled(model: Callable[[dict[str, float]], Model], changes: Iterable[Change], period: float | None) -> Model:
    """`model` takes the values that are changed. Each holds until it is changed again."""
    values: dict[str, float] = {}
    steps = {0.0: model(values)}
    for time, changed in sorted(changes, key=lambda change: change[0]):
        if not time > 0:
            raise InputError(f"a change must come after time 0, not at {time}")
        values |= changed
        try:
            steps[time] = model(values)
        except InputError as error:
            raise type(error)(f"from time {time:g} on: {error}") from None
    if len(steps) == 1 and period is not None:
        raise InputError("a period repeats the changes, and there are none. To repeat contacts, use --loop.")
    return Schedule(steps, period) if len(steps) > 1 else steps[0]


def _change(text: str) -> Change:
    time, _, rest = text.partition(":")
    pairs = [part.partition("=") for part in rest.split(",")]
    if not all(name.strip() and equals for name, equals, _ in pairs):
        raise argparse.ArgumentTypeError(f"expected TIME:NAME=VALUE, as in 30:beta=0.1, not {text!r}")
    return number(time), {name.strip(): number(value) for name, _, value in pairs}
