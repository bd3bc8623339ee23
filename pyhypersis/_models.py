"""The critical-mass SIS model."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from pyhypersis import _checks
from pyhypersis._errors import InputError, InputTypeError

GREATEST_RATE = 1e100  # greatest_rate in hypersis_model


@dataclass(frozen=True)
class SIS:
    """Susceptible-infected-susceptible contagion with a critical mass in each hyperedge.

    A hyperedge of order m has m + 1 members. It is active while at least ``theta(m)`` of them are
    infected, and then infects each susceptible member at rate ``beta(m)``. Rates from a node's
    hyperedges add.

    Parameters
    ----------
    beta
        The infection rate: a number, a mapping from the order, or a function of the order.
    theta
        The threshold, given likewise. ``"any"`` is 1, and ``"all"`` is the order: all the other members.
        An order whose threshold exceeds it never transmits.
    alpha
        The rate at which an infected node recovers.

    Examples
    --------
    >>> SIS(beta={1: 0.1, 2: 0.4}, theta="all").table([1, 2])  # doctest: +NORMALIZE_WHITESPACE
           beta  theta
    order
    1       0.1      1
    2       0.4      2
    """

    beta: float | Mapping[int, float] | Callable[[int], float]
    theta: int | Literal["any", "all"] | Mapping[int, int] | Callable[[int], int] = 1
    alpha: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "beta", _by_order("beta", self.beta, _rate))
        object.__setattr__(self, "theta", _by_order("theta", self.theta, _threshold))
        object.__setattr__(self, "alpha", _rate("alpha", self.alpha))

    @classmethod
    def linear(cls, beta1: float, b: float = 0.5, theta0: float = 0.5, *, alpha: float = 1.0) -> SIS:
        """The family of Maia, Cota, Moreno and Ferreira (arXiv:2509.20174).

        ``beta(m) = beta1 (1 + b (m - 1))`` and ``theta(m) = ceil(1 + theta0 (m - 1))``.

        Examples
        --------
        >>> SIS.linear(0.2, b=0.5, theta0=0.55).table([101])["theta"].item()
        56
        """
        rate = _LinearRate(_rate("beta1", beta1), _checks.real("b", b, -math.inf))
        return cls(rate, _LinearThreshold(_checks.real("theta0", theta0)), alpha)

    def table(self, orders: Iterable[int]) -> pd.DataFrame:
        """The ``beta`` and ``theta`` of each of these orders."""
        wanted = [_checks.whole("an order", order, 1) for order in orders]
        thresholds = _evaluate("theta", self.theta, wanted, _threshold)
        named = [{"any": 1, "all": m}.get(value, value) for m, value in zip(wanted, thresholds, strict=True)]
        columns = {
            "beta": np.array(_evaluate("beta", self.beta, wanted, _rate), dtype=np.float64),
            "theta": np.array([min(value, 2**31 - 1) for value in named], dtype=np.int64),
        }
        return pd.DataFrame(columns, index=pd.Index(wanted, dtype=np.int64, name="order"))


@dataclass(frozen=True, repr=False)
class _LinearRate:
    beta1: float
    b: float

    def __call__(self, order: int) -> float:
        return self.beta1 * (1 + self.b * (order - 1))

    def __repr__(self) -> str:
        return f"{self.beta1} * (1 + {self.b} * (order - 1))"


@dataclass(frozen=True, repr=False)
class _LinearThreshold:
    theta0: float

    def __call__(self, order: int) -> int:
        # 0.55 * 100 is a hair above 55 in floating point, and must not round up to 56.
        return 1 + math.ceil(min(self.theta0 * (order - 1) * (1 - 1e-14), 2.0**31))

    def __repr__(self) -> str:
        return f"ceil(1 + {self.theta0} * (order - 1))"


def _rate(name: str, value: Any) -> float:
    return _checks.real(name, value, 0, GREATEST_RATE)


def _threshold(name: str, value: Any) -> int | str:
    if isinstance(value, str):
        return _checks.choice(name, value, ("any", "all"))
    return _checks.whole(name, value, 1)


def _by_order(name: str, given: Any, check: Callable[[str, Any], Any]) -> Any:
    """Check what can be checked without a hypergraph, and copy a mapping so that it cannot change."""
    if isinstance(given, Mapping | pd.Series):
        orders = [_checks.whole(f"an order in {name}", order, 1) for order, _ in given.items()]
        if len(set(orders)) < len(orders):
            raise InputError(f"{name} names an order twice")
        return {m: check(f"{name} at order {m}", v) for m, (_, v) in zip(orders, given.items(), strict=True)}
    if callable(given):
        return given
    if isinstance(given, Iterable) and not isinstance(given, str):
        raise InputTypeError(f"{name} must be a number, a mapping from the order or a function of the order")
    return check(name, given)


def _evaluate(name: str, given: Any, orders: list[int], check: Callable[[str, Any], Any]) -> list[Any]:
    if isinstance(given, Mapping):
        if missing := [order for order in orders if order not in given]:
            raise InputError(
                f"{name} has no value for order{'s' * (len(missing) > 1)} {', '.join(map(str, missing))} "
                "of the hypergraph. A link has order 1; to silence an order, give it a beta of 0."
            )
        return [given[order] for order in orders]
    if callable(given):
        return [check(f"{name} at order {order}", given(order)) for order in orders]
    return [given] * len(orders)
