"""What all solvers share, and what can be found with any of them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyhypersis import plot
from pyhypersis._base import _checks, _curves, _labelled
from pyhypersis._base._errors import ConvergenceError, InputError, InputTypeError, warn
from pyhypersis._base._noted import noted
from pyhypersis._base._words import NEIGHBOURS
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._models._rules import check_function, parameter_name
from pyhypersis.io._coerce import as_hypergraph
from pyhypersis.plot._picture import sort_keywords
from pyhypersis.theory import _curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BOTH_ENDS = (1e-3, 1.0)
_ASSUMED = 'theta is "all", the default here. That of SIS is "any".'
_DISTINCT = 1e-4  # stationary prevalences that were found by integration are the same if closer than this


class Solver(ABC):
    _OPTIONS: ClassVar[tuple[str, ...]] = ()  # of from_hypergraph
    _assumed: Mapping[str, int] = MappingProxyType({})  # thresholds that come from a default unlike that of a model

    @classmethod
    @abstractmethod
    def from_hypergraph(cls, graph: Any, model: Any) -> Self: ...

    @abstractmethod
    def trajectory(self, initial: float, times: ArrayLike) -> pd.DataFrame: ...

    @abstractmethod
    def growth_rate(self) -> float: ...

    @abstractmethod
    def _settle(self, initial: float) -> dict[str, float]: ...

    def stationary(self, initial: float | Iterable[float] = BOTH_ENDS) -> pd.DataFrame:
        """Find the state in which the theory settles from each start.

        Parameters
        ----------
        initial : float or list of float
            The prevalences to start from.

        Returns
        -------
        DataFrame
            A row for each start, with the columns of ``trajectory``.

        Raises
        ------
        ConvergenceError
            If the state does not settle, as happens right at a threshold or a fold.
        """
        starts = fractions(initial)
        return self._noted(pd.DataFrame([self._settle(start) for start in starts], pd.Index(starts, name="initial")))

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
        """Draw this theory's line for the arguments of a `sweep`, and return the Axes.

        Parameters
        ----------
        graph : Hypergraph, path or list of hyperedges
            As for `simulate`.
        model : callable
            A function from a value to a model, as for `sweep`.
        values : list of float
            The values of the parameter.
        ax : matplotlib.axes.Axes, optional
            Where to draw, such as over a sweep. A new figure by default.
        initial : float or list of float, optional
            As for `theory.curve`.
        style : dict, optional
            Another way to give keywords of the plot.
        **options
            The keywords of :mod:`every plot <pyhypersis.plot>`, such as ``label`` and ``color``, and those of this
            solver's ``from_hypergraph``. As in `sweep`, GAME's ``rewiring`` may be a function of the value.
        """
        own = {name: options.pop(name) for name in cls._OPTIONS if name in options}
        if options.pop("rewiring", None) is not None:
            raise InputError(f"{cls.__name__} cannot describe rewiring. GAME can.")
        name = cls.__name__ if own.get("scale") is None else f"{cls.__name__}, scale {own['scale']}"
        sort_keywords(style := {"label": name, **(style or {}), **options})  # before the work
        check_function("model", model, "value", " It is a function from a value to a model, as for sweep.")
        varied = {name: check_function(name, each, "value") for name, each in own.items() if callable(each)}
        graph = as_hypergraph(graph)

        def solver(value: float) -> Solver:
            return cls.from_hypergraph(graph, model(value), **(own | {name: at(value) for name, at in varied.items()}))

        table = curve(solver, values, initial=initial)
        table.attrs["parameter"] = parameter_name(model, *varied.values())
        return plot.theory(table, ax, **style)

    @property
    def _finds_all_states(self) -> bool:
        return False

    def _states(self, initial: Any) -> list[tuple[float, bool]]:
        """The distinct prevalences, rising, with their stability."""
        found = np.sort(self.stationary(BOTH_ENDS if initial is None else initial)["prevalence"])
        return [(value, True) for value in found[np.diff(found, prepend=-1) > _DISTINCT]]

    def _noted(self, table: pd.DataFrame, *notes: str) -> pd.DataFrame:
        """Says what its numbers mean. A threshold that nobody chose shows in print, and a plot can check it."""
        if self._assumed:
            table.attrs["assumed_theta"] = dict(self._assumed)
        return noted(table, *notes, *[_ASSUMED] * bool(self._assumed), *[NEIGHBOURS] * ("mean_degree" in table))


def curve(solver: Callable[[float], Solver], values: Iterable[float], *, initial: Any = None) -> pd.DataFrame:
    """Find a theory's stationary states at each value of a parameter.

    The mean fields give all their fixed points, the unstable ones too. Unless the values are integers, `solver` is then
    also called between them, so that `plot.theory` can draw smooth branches that meet at their folds. The other solvers
    give the states that they reach from `initial`. A value at which a solver does not converge is left out, with a
    warning.

    Parameters
    ----------
    solver : callable
        A function from a value to a solver.
    values : list of float
        The values of the parameter.
    initial : float or list of float, optional
        The prevalences to start from; 0.001 and 1 by default. If given, the mean fields start from them too.

    Returns
    -------
    DataFrame
        A row for each ``value`` and state: its ``prevalence``, whether it is ``stable``, and a number for its
        ``branch``.

    Examples
    --------
    >>> hs.theory.curve(lambda rate: hs.theory.MeanField({1: rate}), [0.5, 2.0]).round(6)
       value  prevalence  stable  branch
    0    0.5         0.0    True       0
    1    2.0         0.0   False       1
    2    2.0         0.5    True       0
    """
    given = list(values) if isinstance(values, Iterator) else values
    asked, failed = [], []
    for value in numbers_in("values", given, -np.inf):
        try:
            built = _built(solver, value)
            asked.append((value, built._states(initial)))
        except ConvergenceError:
            failed.append(value)
    if failed:
        warn(f"the theory did not converge at {len(failed)} of the values, first at {failed[0]}; they are left out")
    refines = asked and initial is None and built._finds_all_states and np.asarray(given).dtype.kind not in "iu"
    rows, more = _curve.trace(asked, (lambda value: solver(value)._states(None)) if refines else None)
    table = pd.DataFrame(rows, columns=_curves.COLUMNS)
    table.attrs["parameter"] = parameter_name(solver)
    more = [row for row in more if not 0 < row[1] < _DISTINCT]  # which would stretch a logarithmic axis
    return _curves.attach(built._noted(table) if asked else table, _curves.Extras(more))


def invasion_threshold(solver: Callable[[float], Solver], low: float, high: float) -> float:
    """Find the value of a parameter at which a tiny outbreak neither grows nor fades.

    Parameters
    ----------
    solver : callable
        A function from a value to a solver.
    low : float
        The start of the range to search.
    high : float
        Its end. An outbreak must grow at one end, and fade at the other.

    Examples
    --------
    >>> round(hs.theory.invasion_threshold(lambda rate: hs.theory.MeanField({1: rate}), 0, 3), 6)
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
