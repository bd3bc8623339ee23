"""What all solvers share, and what can be found with any of them."""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyhypersis import plot
from pyhypersis._base import _checks, _labelled
from pyhypersis._base._errors import ConvergenceError, InputError, InputTypeError, warn
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._models._rules import check_function
from pyhypersis.io._coerce import as_hypergraph

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BOTH_ENDS = (1e-3, 1.0)
_DISTINCT = 1e-4  # stationary prevalences that were found by integration are the same if closer than this


class Solver(ABC):
    @classmethod
    @abstractmethod
    def from_hypergraph(cls, graph: Any, model: Any) -> Self:
        """The theory of this hypergraph and model, given as for `simulate`."""

    @abstractmethod
    def trajectory(self, initial: float, times: ArrayLike) -> pd.DataFrame:
        """The ``prevalence``, by time, when each node starts infected with the chance `initial`."""

    @abstractmethod
    def growth_rate(self) -> float:
        """At which a tiny outbreak grows, or fades if negative."""

    @abstractmethod
    def _settle(self, initial: float) -> dict[str, float]: ...

    def stationary(self, initial: float | Iterable[float] = BOTH_ENDS) -> pd.DataFrame:
        """The state that is reached from each ``initial`` prevalence. Raises `ConvergenceError` if none is."""
        starts = fractions(initial)
        return pd.DataFrame([self._settle(start) for start in starts], pd.Index(starts, name="initial"))

    @classmethod
    def plot_curve(
        cls,
        graph: Any,
        model: Callable[[Any], Any],
        values: Iterable[float],
        ax: Axes | None = None,
        *,
        initial: float | Iterable[float] | None = None,
        style: dict[str, Any] | None = None,
        **options: Any,
    ) -> Axes:
        """Draw this theory's line for the arguments of a `sweep`. The `options` go to `from_hypergraph`."""
        graph = as_hypergraph(graph)
        check_function("model", model, "value", " It is a function from a value to a model, as for sweep.")
        table = curve(lambda value: cls.from_hypergraph(graph, model(value), **options), values, initial=initial)
        return plot.theory(table, ax, **{"label": cls.__name__, **(style or {})})

    def _states(self, initial: Any) -> list[tuple[float, bool]]:
        """The distinct prevalences, rising, with their stability."""
        found = np.sort(self.stationary(BOTH_ENDS if initial is None else initial)["prevalence"])
        return [(value, True) for value in found[np.diff(found, prepend=-1) > _DISTINCT]]


def curve(solver: Callable[[float], Solver], values: Iterable[float], *, initial: Any = None) -> pd.DataFrame:
    """The stationary ``prevalence`` at each ``value``, whether it is ``stable``, and a number for its ``branch``.

    The mean fields give all their fixed points. The other solvers, and any with `initial`, give the states reached from
    those prevalences, by default 0.001 and 1. A value that does not converge is left out, with a warning.

    Examples
    --------
    >>> from pyhypersis.theory import MeanField
    >>> curve(lambda value: MeanField({1: value}), [0.5, 2.0]).query("stable")["prevalence"].round(6).tolist()
    [0.0, 0.5]
    """
    rows, failed, numbers = [], [], itertools.count()
    before: dict[tuple[float, bool], int] = {}
    for value in numbers_in("values", values, -np.inf):
        try:
            states = _built(solver, value)._states(initial)
        except ConvergenceError:
            failed.append(value)
            continue
        now = {}
        for state in states:
            last = _nearest(state, before)
            now[state] = before[last] if last and _nearest(last, states) == state else next(numbers)
        rows += [(value, *state, number) for state, number in now.items()]
        before = now
    if failed:
        warn(f"the theory did not converge at {len(failed)} of the values, first at {failed[0]}; they are left out")
    return pd.DataFrame(rows, columns=["value", "prevalence", "stable", "branch"])


def invasion_threshold(solver: Callable[[float], Solver], low: float, high: float) -> float:
    """The value from `low` to `high` at which a tiny outbreak neither grows nor fades.

    Examples
    --------
    >>> from pyhypersis.theory import MeanField
    >>> round(invasion_threshold(lambda value: MeanField({1: value, 2: 2.5}), 0, 3), 6)
    1.0
    """
    from scipy.optimize import brentq

    ends = _checks.real("low", low, -np.inf), _checks.real("high", high, low)
    growth = [_built(solver, end).growth_rate() for end in ends]
    if growth[0] * growth[1] > 0:
        raise InputError(f"a tiny outbreak {'grows' if growth[0] > 0 else 'fades'} at both {low} and {high}")
    return float(brentq(lambda value: solver(value).growth_rate(), *ends, xtol=1e-10 * (high - low) or 1e-300))


def numbers_in(name: str, given: Any, low: float = 0.0, high: float = np.inf) -> list[float]:
    _labelled.refuse_table(name, given)
    if _labelled.is_mapping(given) or _labelled.index_role(given) == "node":
        advice = " For a state by node, use MMCA's stationary_probabilities." * (name == "initial")
        raise InputTypeError(f"{name} must be one number or a list of them, with no labels.{advice}")
    items = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
    if not items:
        raise InputError(f"{name} must not be empty")
    return [_checks.real(name, item, low, high) for item in items]


def fractions(initial: Any) -> list[float]:
    return numbers_in("initial", initial, 0, 1)


def with_edges(graph: Any) -> Hypergraph:
    if (found := as_hypergraph(graph)).n_edges == 0:
        raise InputError("the hypergraph has no hyperedges")
    return found


def phase(low: float, high: float) -> str:
    """From the least and the greatest stable prevalence."""
    return "bistable" if high - low > _DISTINCT else "endemic" if high > 0 else "healthy"


def _built(solver: Any, value: float) -> Solver:
    if not callable(solver) or not isinstance(built := check_function("solver", solver, "value")(value), Solver):
        raise InputTypeError("solver must be a function from a value to a solver, such as lambda x: MeanField({1: x})")
    return built


def _nearest(state: tuple[float, bool], others: Iterable[tuple[float, bool]]) -> tuple[float, bool] | None:
    return min((other for other in others if other[1] == state[1]), key=lambda x: abs(x[0] - state[0]), default=None)
