"""Checks of simple arguments, with messages that name the argument."""

import math
import numbers
from collections.abc import Collection
from typing import Any

import numpy as np

from pyhypersis._base._errors import InputError, InputTypeError, TooLargeError
from pyhypersis._base._machine import free_memory


def is_number(value: object) -> bool:
    """Whether this is a real number. True and False are not."""
    return isinstance(value, numbers.Real) and not isinstance(value, bool | np.bool_)


def real(name: str, value: Any, low: float = 0.0, high: float = math.inf) -> float:
    """A finite number from `low` to `high`."""
    if not is_number(value):
        raise InputTypeError(f"{name} must be a number, not {value!r}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{name} must be finite, not {number}")
    _within(name, number, low, high)
    return number


def positive(name: str, value: Any) -> float:
    """A finite number above 0."""
    number = real(name, value, -math.inf)
    if number <= 0:
        raise InputError(f"{name} must be above 0, not {value}")
    return number


def whole(name: str, value: Any, low: int = 0, high: float = math.inf) -> int:
    """A whole number from `low` to `high`. A float such as 1e6 will do."""
    if not is_number(value):
        raise InputTypeError(f"{name} must be a whole number, not {value!r}")
    if not isinstance(value, numbers.Integral) and not float(value).is_integer():
        raise InputError(f"{name} must be a whole number, not {value}")
    _within(name, int(value), low, high)
    return int(value)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """One of some words."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return value


def merges(directed: Any) -> bool:
    """Whether the `directed` option asks to join heads and tails."""
    return directed is not None and bool(choice("directed", directed, ("merge",)))


def fits_in_memory(n_bytes: float, what: str, advice: str) -> None:
    """Refuse beforehand, because Linux grants memory that it lacks and kills the process later."""
    if n_bytes < 2**26:
        return
    free = free_memory()
    if n_bytes > free:
        raise TooLargeError(
            f"{what} would take {n_bytes / 2**30:,.1f} GiB of memory, but {free / 2**30:,.1f} GiB are free. {advice}"
        )


def _within(name: str, value: float, low: float, high: float) -> None:
    if value < low:
        rule = "must not be negative" if low == 0 else f"must be at least {low}"
        raise InputError(f"{name} {rule}, but is {value}")
    if value > high:
        raise InputError(f"{name} must be at most {high}, but is {value}")
