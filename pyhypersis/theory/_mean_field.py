"""The homogeneous mean field."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyhypersis._base import _arguments, _checks
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._models import SIS, Model, _rules
from pyhypersis.theory._described import continuous
from pyhypersis.theory._flow import Array, Flow
from pyhypersis.theory._line import Line, unit_grid
from pyhypersis.theory._solver import Solver, with_edges
from pyhypersis.theory._tails import Tails, tails_of
from pyhypersis.theory._whole_branch import ALL, Range, assumed


class MeanField(Solver):
    r"""The homogeneous mean field of Iacopini et al.: all nodes are alike, and infected independently.

    .. math::

        \frac{d\rho}{dt} = \alpha \Big[ -\rho + (1 - \rho) \sum_m \lambda_m \,
        P(\text{at least } \theta_m \text{ of } m \text{ are infected}) \Big]

    .. warning::

        `theta` is ``"all"`` by default here, but ``"any"`` in `SIS`. And the rates are rescaled, where `SIS` takes
        ``beta``. `MeanField.from_hypergraph` takes both from a model, so that nothing can be mixed up.

    Parameters
    ----------
    lambdas : mapping
        The rescaled rate of each order: ``beta``, times the mean number of hyperedges of that order at a node, over
        `alpha`.
    alpha : float
        The rate of recovery.
    theta : str, int, mapping or callable
        How many of a hyperedge's other members must be infected, in any form that `SIS` takes. The default is
        simplicial contagion.

    Examples
    --------
    >>> hs.theory.MeanField({1: 0.8, 2: 2.5}, theta="all").fixed_points().round(4)
       prevalence  stable
    0      0.0000    True
    1      0.1513   False
    2      0.5287    True
    """

    def __init__(self, lambdas: Mapping[int, float], alpha: float = 1.0, theta: Any = ALL) -> None:
        if not isinstance(lambdas, Mapping | pd.Series) or len(lambdas) == 0:
            raise InputTypeError(
                f"lambdas must map one or more orders to numbers, as {{1: 0.8}} does, not be {lambdas!r}"
            )
        checked = _rules.by_order("lambdas", lambdas, _rules.rate)
        table = SIS(checked, theta).table(checked)
        self._alpha = _checks.positive("alpha", alpha)
        self._infection, self._healing = (
            Tails.of(zip(table.index, table["theta"], table["beta"], strict=True)),
            Tails.of([]),
        )
        self._thresholds: dict[Any, int] = {1: 1} | table["theta"].to_dict()
        self._assumed = assumed(theta, table)

    @classmethod
    def from_hypergraph(cls, graph: Any, model: Model) -> Self:
        """Make the mean field of a hypergraph and a model, with the model's own rates and thresholds.

        Parameters
        ----------
        graph : Hypergraph, path or list of hyperedges
            As for `simulate`.
        model : Model
            SIS with any rates of hyperedges, healing included.
        """
        model, graph = continuous(model, "MeanField"), with_edges(graph)
        solver, orders = cls({1: 0}, model.alpha), graph._arrays.orders
        per_node = graph._arrays.counts * (orders + 1) / graph.n_nodes / model.alpha
        solver._infection, solver._healing = (
            tails.where(slice(None), per_node[np.searchsorted(orders, tails.order)])
            for tails in tails_of(model, orders)
        )
        if model._has_threshold:
            solver._thresholds |= model.table(orders)["theta"].to_dict()
        return solver

    def trajectory(self, initial: float, times: ArrayLike) -> pd.DataFrame:
        """Solve for the ``prevalence`` at each time.

        Parameters
        ----------
        initial : float
            The prevalence at time 0.
        times : list of float
            The times at which to give it.
        """
        grid, start = _arguments.time_grid(times), _checks.real("initial", initial, 0, 1)
        flow = Flow(self._change, lambda _: None, np.ones(1), 1 / self._alpha, can_end=not self._spontaneous)
        states = flow.at(np.array([start]), grid)[:, 0].clip(0, 1)
        return self._noted(pd.DataFrame({"prevalence": states}, pd.Index(grid, name="time")))

    def fixed_points(self) -> pd.DataFrame:
        """List every stationary state: its ``prevalence``, and whether it is ``stable``. One on a fold is not."""
        return self._noted(pd.DataFrame(self._states(None), columns=["prevalence", "stable"]))

    def branch(self, order: int = 1, *, low: float | None = None, high: float | None = None) -> pd.DataFrame:
        """Trace all endemic states as the **rescaled** rate of one order varies. `plot.theory` draws them.

        Parameters
        ----------
        order : int
            The order whose lambda varies.
        low : float, optional
            The least value of that lambda; 0 by default.
        high : float, optional
            The greatest. By default the branch goes on to a prevalence of 0.99.

        Returns
        -------
        DataFrame
            The ``value`` of lambda, the ``prevalence``, and whether that state is ``stable``.
        """
        line, span = self._lambda_line(order), Range.of(low, high)
        states, values, stable = span.along(line)
        table = self._in_lambda(order, value=values, prevalence=states, stable=stable)
        return span.finish(table, None if self._spontaneous else line.y[0], rescaled=int(order))

    def folds(self, order: int = 1) -> pd.DataFrame:
        """Find where the branch turns back, in terms of the **rescaled** rate.

        The ``value`` is lambda, and may be negative. `HyperdegreeMeanField.folds` gives ``beta`` instead.

        Parameters
        ----------
        order : int
            The order whose lambda varies.

        Examples
        --------
        >>> hs.theory.MeanField({1: 0.8, 2: 2.25}, theta="all").folds()
           value  prevalence
        0   0.75    0.333333
        value is the rescaled rate lambda(1), not beta.
        """
        line = self._lambda_line(order)
        return self._in_lambda(
            order, value=np.array([*map(line.function, line.turns)]), prevalence=np.array(line.turns)
        )

    def growth_rate(self) -> float:
        """Give the rate at which a tiny outbreak grows. It is negative if the outbreak fades."""
        if self._spontaneous:
            raise InputError("this model infects with nobody infected, so it has no healthy state to invade")
        return float(self._alpha * (self._infection.slopes().sum() - 1 - self._healing(0.0)))

    def _in_lambda(self, order: int, **columns: Any) -> pd.DataFrame:
        table = self._noted(pd.DataFrame(columns), f"value is the rescaled rate lambda({order}), not beta.")
        table.attrs["parameter"] = f"rescaled rate lambda_{order}"
        return table

    @property
    def _finds_all_states(self) -> bool:
        return True

    @property
    def _spontaneous(self) -> bool:
        return bool(self._infection(0.0) > 0)

    def _change(self, rho: Array) -> Array:
        return np.asarray(self._alpha * ((1 - rho) * self._infection(rho) - rho * (1 + self._healing(rho))))

    @cached_property
    def _grid(self) -> Array:
        """The tail of a large hyperedge is a sharp step, which gets points of its own."""
        tails = self._infection.where(self._infection.order > 1000)
        steps = np.linspace(-8, 8, 65)[:, None] * np.sqrt(
            tails.theta[:100] * (1 - tails.theta[:100] / (tails.order[:100] + 1))
        )
        near = ((tails.theta[:100] + steps) / tails.order[:100]).ravel()
        return np.union1d(unit_grid(2000, 1e-12), near[(near > 1e-12) & (near < 1)])

    def _states(self, initial: Any) -> list[tuple[float, bool]]:
        if initial is not None:
            return super()._states(initial)

        def loss(rho: Any) -> Any:
            """Minus the infections for each recovery. It rises through -1 at a stable state."""
            return -(1 - rho) * self._infection(rho) / (rho * (1 + self._healing(rho)))

        grid = np.concatenate([[1e-250] * self._spontaneous, self._grid, [1.0]])
        line = Line(loss, grid, np.concatenate([loss(part) for part in np.array_split(grid, 32)]))
        return [(0.0, line.starts_above(-1))] * (not self._spontaneous) + line.crossings(-1)

    def _settle(self, initial: float) -> dict[str, float]:
        """In one dimension the state runs to the next fixed point."""
        points, change = np.array([rho for rho, _ in self._states(None)]), self._change(np.array(initial))
        ahead = points[(points - initial) * np.sign(change) >= 0]
        ahead = ahead if len(ahead) else points
        return {"prevalence": float(ahead[np.abs(ahead - initial).argmin()])}

    def _lambda_line(self, order: int) -> Line:
        order = _checks.whole("order", order, 1)
        if self._thresholds.get(order, order + 1) > order or (self._infection.order == order).sum() > 1:
            raise InputError(f"order {order} has no single lambda and threshold, within its reach, to vary")
        varied = Tails.of([(order, self._thresholds[order], 1.0)])
        others = self._infection.where(self._infection.order != order)

        def needed(rho: Any) -> Any:
            return (rho * (1 + self._healing(rho)) / (1 - rho) - others(rho)) / np.maximum(varied(rho), 1e-200)

        grid = self._grid[varied(self._grid) > 1e-100]
        return Line(needed, grid, np.concatenate([needed(part) for part in np.array_split(grid, 32)]))
