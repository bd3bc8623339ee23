"""The numbers, mappings and functions that models are made of: their checks, and their values."""

import contextlib
import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks, _labelled
from pyhypersis._base._errors import InputError, InputTypeError, warn
from pyhypersis._base._words import clipped

GREATEST_RATE = 1e100  # greatest_rate in hypersis_model

_ORDERS_SHOWN = 12
_TIMES = {"t", "time"}
_USE_A_SCHEDULE = "For rates that change with time, use Schedule({0: one_model, 0.5: another})."

Rate = Callable[[int, int], float]
Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class GroupRate:
    """Stands in the place of beta and theta."""

    function: Rate


@dataclass(frozen=True)
class NodeRates:
    """Stands in the place of beta and theta. The rate of recovery adds to alpha."""

    infection: Rate
    recovery: Rate | None


ByOrder = float | Mapping[int, float] | Callable[[int], float] | GroupRate | NodeRates
Threshold = int | Literal["any", "all"] | Mapping[int, int] | Callable[[int], int]


@dataclass(frozen=True, repr=False)
class PowerRate:
    beta: float
    exponent: float
    threshold: int

    def __call__(self, size: int, infected: int) -> float:
        return self.beta * infected**self.exponent if infected >= self.threshold else 0.0

    def __repr__(self) -> str:
        power = f" ** {self.exponent:g}" * (self.exponent != 1)
        return f"{self.beta} * infected{power} if infected >= {self.threshold} else 0"


@dataclass(frozen=True, repr=False)
class LinearRate:
    beta1: float
    b: float

    def __call__(self, order: int) -> float:
        return self.beta1 * (1 + self.b * (order - 1))

    def __repr__(self) -> str:
        return f"{self.beta1} * (1 + {self.b} * (order - 1))"


@dataclass(frozen=True, repr=False)
class LinearThreshold:
    theta0: float

    def __call__(self, order: int) -> int:
        # 0.55 * 100 is a hair above 55 in floating point, and must not round up to 56.
        return 1 + math.ceil(min(self.theta0 * (order - 1) * (1 - 1e-14), 2.0**31))

    def __repr__(self) -> str:
        return f"ceil(1 + {self.theta0} * (order - 1))"


def rate(name: str, value: Any) -> float:
    return _checks.real(name, value, 0, GREATEST_RATE)


def threshold(name: str, value: Any) -> int | str:
    if isinstance(value, str):
        return _checks.choice(name, value, ("any", "all"))
    return _checks.whole(name, value, 1)


def named_threshold(theta: Any) -> Any:
    """The default of 1 by its name, so that nobody takes it for the ``"all"`` that other classes default to."""
    return "any" if _checks.is_number(theta) and theta == 1 else theta


def shown(value: Any) -> str:
    """As code where that is short."""
    if isinstance(value, pd.Series):
        return f"<by node, {value.min():g} to {value.max():g}>"
    if isinstance(value, Mapping) and len(value) > _ORDERS_SHOWN:
        return f"<{len(value):,} orders, from {min(value)} to {max(value)}>"
    if hasattr(value, "__name__"):
        return f"<function {value.__name__.strip('<>')}>"
    return clipped(repr(value), 80) if callable(value) else repr(value)


def by_order(name: str, given: Any, check: Callable[[str, Any], Any]) -> Any:
    """Check what can be checked without a hypergraph, and copy a mapping so that it cannot change."""
    if (index := _labelled.index_role(given)) in ("node", "edge", "size"):
        hints = {"edge": " For a rate by hyperedge, give weights and weighted=True.", "size": " The order is size - 1."}
        raise InputError(f"{name} goes by order, but this Series is indexed by {index}.{hints.get(index, '')}")
    if isinstance(given, Mapping | pd.Series):
        orders = [_checks.whole(f"an order in {name}", order, 1) for order, _ in given.items()]
        if len(set(orders)) < len(orders):
            raise InputError(f"{name} names an order twice")
        return {m: check(f"{name} at order {m}", v) for m, (_, v) in zip(orders, given.items(), strict=True)}
    if callable(given):
        advice = " For a function of (size, infected), use from_rate, or rate in a Contagion." * (name == "beta")
        return check_function(name, given, "order", advice)
    if isinstance(given, Iterable) and not isinstance(given, str):
        raise InputTypeError(f"{name} must be a number, a mapping from the order or a function of the order")
    return check(name, given)


def _evaluate(name: str, given: Any, orders: list[int], check: Callable[[str, Any], Any]) -> list[Any]:
    if isinstance(given, Mapping):
        if missing := [order for order in orders if order not in given]:
            strength = "beta" if name == "theta" else name
            raise InputError(
                f"{name} has no value for order{'s' * (len(missing) > 1)} {', '.join(map(str, missing))} "
                f"of the hypergraph. A link has order 1; to silence an order, give it a {strength} of 0."
            )
        return [given[order] for order in orders]
    if callable(given):
        return [check(f"{name} at order {order}", _call(name, given, order)) for order in orders]
    return [given] * len(orders)


def columns(
    orders: Iterable[int], name: str, given: Any, check: Callable[[str, Any], Any], theta: Any
) -> dict[str, NDArray[Any]]:
    wanted = [_checks.whole("an order", order, 1) for order in orders]
    thresholds = _evaluate("theta", theta, wanted, threshold)
    named = [{"any": 1, "all": m}.get(value, value) for m, value in zip(wanted, thresholds, strict=True)]
    return {
        "order": np.array(wanted, dtype=np.int64),
        name: np.array(_evaluate(name, given, wanted, check), dtype=np.float64),
        "theta": np.array([min(value, 2**31 - 1) for value in named], dtype=np.int64),
    }


def table(orders: Iterable[int], name: str, given: Any, check: Callable[[str, Any], Any], theta: Any) -> pd.DataFrame:
    found = columns(orders, name, given, check, theta)
    index = pd.Index(found.pop("order"), name="order")
    return pd.DataFrame(found, index)


def check_function(name: str, function: Function, arguments: str, advice: str = "") -> Function:
    """That it can be called with these arguments, and that its own names for them do not say otherwise."""
    wanted = arguments.split(", ")
    try:
        signature = inspect.signature(function)
        names = list(signature.bind(*wanted).arguments)
    except TypeError:
        found = f"of {inspect.signature(function)}" if callable(function) else repr(function)
        if callable(function) and _TIMES & set(inspect.signature(function).parameters):
            advice = f" {_USE_A_SCHEDULE}"
        raise InputTypeError(f"{name} must be a function of ({arguments}), not {found}.{advice}") from None
    except ValueError:  # a built-in function may have no signature
        return function
    if (times := _TIMES & set(names)) and wanted != ["value"]:
        warn(f"{name} is called with ({arguments}), so its argument {min(times)} is not the time. {_USE_A_SCHEDULE}")
    elif {names[0], wanted[0]} == {"order", "size"} or (names != wanted and names[::-1] == wanted):
        warn(
            f"{name} is called with ({arguments}), but names its arguments ({', '.join(names)}). "
            "They are passed by position, and the order of a hyperedge is its size - 1."
        )
    return function


def parameter_name(*functions: Any) -> str:
    """What the first of these functions of one value calls it. A name such as ``_`` says that it is not used."""
    for function in functions:
        with contextlib.suppress(TypeError, ValueError):  # no function, or a built-in one with no signature
            first, *_ = inspect.signature(function).parameters.values()
            if first.kind is not first.VAR_POSITIONAL and not first.name.startswith("_"):
                return first.name
    return "value"


def _call(name: str, function: Callable[..., Any], *arguments: int) -> Any:
    try:
        return function(*arguments)
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        kind = InputTypeError if isinstance(error, TypeError) else InputError
        raise kind(f"{name}({', '.join(map(str, arguments))}) failed: {error!r}") from error


def tabulate(name: str, function: Rate | None, total: int, counts: range) -> NDArray[np.float64]:
    """The rates at one size or degree. A missing function is 0."""
    values = np.zeros(len(counts))
    if function is None:
        return values
    for place, count in enumerate(counts):
        value = _call(name, function, total, count)
        if type(value) is not float or not 0 <= value <= GREATEST_RATE:
            plain = isinstance(value, bool | np.bool_) or (isinstance(value, np.ndarray) and value.ndim == 0)
            value = rate(f"{name}({total}, {count})", float(value) if plain else value)
        values[place] = value
    return values
