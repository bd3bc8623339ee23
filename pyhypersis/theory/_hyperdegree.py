"""The hyperdegree mean field of Landry and Restrepo (2020)."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyhypersis._base import _arguments, _checks, _labelled
from pyhypersis._base._errors import InputError, InputTypeError, warn
from pyhypersis._models import SIS, Model, _rules
from pyhypersis.theory import _onset
from pyhypersis.theory._described import continuous
from pyhypersis.theory._flow import Array, Flow
from pyhypersis.theory._link_branch import LinkBranch
from pyhypersis.theory._solver import Solver, numbers_in, phase, with_edges
from pyhypersis.theory._tails import Tails, tails_of
from pyhypersis.theory._whole_branch import ALL, Range, assumed

Mode = Literal["contagion", "healing", "sign_flip"]


class HyperdegreeMeanField(Solver):
    """The mean field of Landry and Restrepo: nodes with the same degrees are alike, and infected independently.

    Hyperedges pick their members in proportion to degree. *Links* have order 1, and *groups* are the larger hyperedges.

    .. warning::

        `theta` is ``"all"`` by default here, but ``"any"`` in `SIS`. `HyperdegreeMeanField.from_hypergraph` takes it
        from a model.

    Parameters
    ----------
    degrees : mapping
        The distribution of the number of links at a node, as a mapping from that number to its weight.
    beta : mapping
        The rate of each order, as for `SIS`. It is not rescaled, as those of `MeanField` are.
    theta : str, int, mapping or callable
        In any form that `SIS` takes. ``"all"`` is collective contagion, and ``"any"`` individual contagion.
    alpha : float
        The rate of recovery.
    correlated : bool
        Whether a node has as many groups of each order as it has links. Otherwise all nodes have the same number.
    mean_group_degree : float, optional
        That number; by default the mean number of links.
    mode : {"contagion", "healing", "sign_flip"}
        Under ``"healing"`` an active group cures its infected members at its rate. ``"sign_flip"`` takes the rate off
        that of infection, as the paper does. No process has that mean field, and its chances can turn negative:
        results then have ``physical`` false, and give a warning.

    Examples
    --------
    >>> solver = hs.theory.HyperdegreeMeanField({50: 1, 150: 1}, beta={1: 0.015, 2: 0.05}, theta="all", alpha=2)
    >>> round(solver.threshold(), 6), solver.fixed_points()["stable"].tolist()
    (0.016, [True, False, True])
    """

    def __init__(
        self,
        degrees: Mapping[int, float],
        beta: Mapping[int, float],
        theta: Any = ALL,
        alpha: float = 1.0,
        *,
        correlated: bool = True,
        mean_group_degree: float | None = None,
        mode: Mode = "contagion",
    ) -> None:
        links, shares = _labelled.distribution("degrees", degrees, 0)
        if not isinstance(beta, Mapping | pd.Series):
            raise InputTypeError(f"beta must map orders to rates, as {{1: 0.01, 2: 0.05}} does, not be {beta!r}")
        rates = {1: 0.0} | _rules.by_order("beta", beta, _rules.rate)
        table = SIS(rates, theta).table(sorted(rates))
        if links.max() == 0:
            raise InputError("degrees must give some node a link")
        if correlated and mean_group_degree is not None:
            raise InputError("mean_group_degree goes with correlated=False")
        each = shares @ links if mean_group_degree is None else _checks.positive("mean_group_degree", mean_group_degree)
        groups = links if correlated else np.full(len(links), each)
        tails = Tails.of(zip(table.index, table["theta"], table["beta"], strict=True))
        healing = tails.where((tails.order > 1) & (_checks.choice("mode", mode, _SIGNS) == "healing"))
        infection = tails.where(slice(None), np.where(tails.order > 1, _SIGNS[mode], 1))
        self._mode: str = mode
        self._assumed = assumed(theta, table)
        self._set(shares, np.column_stack([links] + [groups] * (len(table) - 1)), table, infection, healing, alpha)

    @classmethod
    def from_hypergraph(cls, graph: Any, model: Model) -> Self:
        """Make the mean field of a hypergraph and a model, with the model's own rates and thresholds.

        Nodes are classed by their degrees at every order, so correlations between those count as they are.

        Parameters
        ----------
        graph : Hypergraph, path or list of hyperedges
            As for `simulate`.
        model : Model
            SIS with any rates of hyperedges, healing included.
        """
        model, graph = continuous(model, "HyperdegreeMeanField"), with_edges(graph)
        infection, healing = tails_of(model, graph._arrays.orders)
        if infection(0.0) > 0:
            raise InputError(
                "HyperdegreeMeanField cannot describe infection with nobody infected. MeanField and GAME can."
            )
        classes = graph.degrees().value_counts(normalize=True, sort=False)
        table = model.table(graph._arrays.orders) if model._has_threshold else pd.DataFrame(index=graph._arrays.orders)
        solver = cls.__new__(cls)
        solver._mode = "mixed" if len(healing.order) else "contagion"
        solver._set(classes.to_numpy(), classes.index.to_frame().to_numpy(), table, infection, healing, model.alpha)
        return solver

    def _set(
        self, shares: Array, degrees: Any, table: pd.DataFrame, infection: Tails, healing: Tails, alpha: Any
    ) -> None:
        self._shares, self._degrees, self._table = shares, degrees.astype(float), table
        self._orders, self._alpha = table.index.to_numpy(), _checks.positive("alpha", alpha)
        self._infection, self._healing = infection.where(infection.weight != 0), healing
        self._picks = shares[:, None] * self._degrees / (shares @ self._degrees)  # of a class, by order

    def trajectory(self, initial: float, times: ArrayLike) -> pd.DataFrame:
        """Solve for the ``prevalence`` at each time, and the ``link_prevalence``: the infected share of ends of links.

        Parameters
        ----------
        initial : float
            The chance that each node is infected at time 0.
        times : list of float
            The times at which to give them.
        """
        grid = _arguments.time_grid(times)
        states = self._flow.at(np.full(len(self._shares), _checks.real("initial", initial, 0, 1)), grid)
        return self._noted(self._describe(states).set_axis(pd.Index(grid, name="time")))

    def growth_rate(self) -> float:
        """Give the rate at which a tiny outbreak grows. It is negative if the outbreak fades."""
        from scipy.optimize import brentq

        slopes = self._by_order(self._infection, self._infection.slopes())
        recovery = self._alpha + self._degrees @ self._by_order(self._healing, self._healing.terms(0.0))

        def multiplier(growth: float) -> float:
            return float(np.linalg.eigvals(self._coupling(recovery + growth) * slopes).real.max()) - 1

        # A class with no way to be infected only decays.
        low, high = -recovery.min() * (1 - 1e-12), (self._degrees @ np.abs(slopes)).max()
        return float(low if multiplier(low) <= 0 else brentq(multiplier, low, high, xtol=1e-14 * self._alpha))

    def threshold(self) -> float:
        """Give the ``beta`` of links above which the healthy state is unstable; 0 if groups alone make it so."""
        self._need_plain_links()
        slopes = self._by_order(self._infection, self._infection.slopes())[1:]
        recovery = self._alpha + self._degrees @ self._by_order(self._healing, self._healing.terms(0.0))
        coupling = self._coupling(recovery)
        among_groups = coupling[1:, 1:] * slopes
        if np.linalg.eigvals(among_groups).real.max(initial=0) >= 1:
            return 0.0
        through_groups = np.linalg.solve(np.eye(len(slopes)) - among_groups, coupling[1:, 0])
        return float(1 / (coupling[0, 0] + (coupling[0, 1:] * slopes) @ through_groups))

    def fixed_points(self) -> pd.DataFrame:
        """List every stationary state: its ``prevalence`` and ``link_prevalence``, and whether it is ``stable``."""
        states, stable = self._branch().states_at(self._link_rate)
        return self._noted(self._describe(states).assign(stable=stable))

    def branch(self, *, low: float | None = None, high: float | None = None) -> pd.DataFrame:
        """Trace all endemic states as the ``beta`` of links varies. `plot.theory` draws them.

        Parameters
        ----------
        low : float, optional
            The least value of that rate; 0 by default.
        high : float, optional
            The greatest. By default the branch goes on to near saturation.

        Returns
        -------
        DataFrame
            The ``value`` of ``beta``, and the columns of `HyperdegreeMeanField.fixed_points`.
        """
        span = Range.of(low, high)
        values, states, stable = self._branch().within(span)
        table = self._describe(states).assign(stable=stable)
        table.insert(0, "value", values)
        return span.finish(self._in_beta(table), self.threshold())

    def folds(self) -> pd.DataFrame:
        """Find where the branch turns back, in terms of ``beta``.

        The ``value`` is the ``beta`` of links. `MeanField.folds` gives a rescaled rate instead.

        Examples
        --------
        >>> solver = hs.theory.HyperdegreeMeanField({10: 1}, beta={1: 0.08, 2: 0.225}, theta="all")
        >>> solver.folds()
           prevalence  link_prevalence  value
        0    0.333333         0.333333  0.075
        value is beta(1), the rate of links, not rescaled.
        """
        values, states = self._branch().folds()
        return self._in_beta(self._describe(states).assign(value=values))

    def onset(self, method: Literal["exact", "local", "quartic"] = "exact") -> float:
        """Give the ``beta`` of groups above which an endemic state can coexist with a stable healthy one.

        Parameters
        ----------
        method : {"exact", "local", "quartic"}
            ``"local"`` is where the transition at the threshold turns discontinuous, and bounds the onset from above.
            ``"quartic"`` is the paper's estimate for uncorrelated triangles. Both can be far too high for heavy tails.
        """
        _checks.choice("method", method, ("exact", "local", "quartic"))
        order, theta = self._one_group_rate()
        if self._mode != "contagion":
            raise InputError('the onset is known only for groups that infect, mode="contagion"')
        if theta == 1 or theta > order:
            return np.inf  # a rate that is concave in the prevalence is never bistable
        return self._alpha * _onset.METHODS[method](
            self._shares, self._degrees[:, 0], self._degrees[:, 1], order, theta
        )

    def bistability_index(self, *, at_threshold: bool = False) -> float:
        """Give the widest gap between stable prevalences, over all rates of links.

        Parameters
        ----------
        at_threshold : bool
            Give instead the greatest stable prevalence just below the threshold, which is positive precisely above
            the onset.
        """
        branch, threshold = self._branch(), self.threshold()
        if at_threshold:
            return branch.stable_range(threshold * (1 - 1e-9))[1] if threshold and branch.line.turns else 0.0
        ends = np.unique([0, threshold, *branch.folds()[0]])
        places = np.array([1e-10, *np.linspace(0, 1, 10)[1:-1], 1 - 1e-10])
        rates = (ends[:-1, None] + np.diff(ends)[:, None] * places).ravel()
        return float(max((np.ptp(branch.stable_range(rate)) for rate in rates), default=0))

    def phase_diagram(self, link_rates: Iterable[float], group_rates: Iterable[float]) -> pd.DataFrame:
        """Find the phase at each pair of rates. `plot.phases` draws the map.

        Parameters
        ----------
        link_rates : list of float
            The values of ``beta`` for links.
        group_rates : list of float
            Those for groups.

        Returns
        -------
        DataFrame
            For each ``link_rate`` and ``group_rate``: the ``low`` and ``high`` stable prevalence, and the ``phase``.
        """
        order, theta = self._one_group_rate()
        links, rows = numbers_in("link_rates", link_rates), []
        for rate in numbers_in("group_rates", group_rates):
            groups = Tails.of([(order, theta, rate * (_SIGNS[self._mode] or 1))])
            branch = self._branch(*[groups, Tails.of([])][:: -1 if self._mode == "healing" else 1])
            rows += [(link, rate, *(ends := branch.stable_range(link)), phase(*ends)) for link in links]
        return pd.DataFrame(rows, columns=["link_rate", "group_rate", "low", "high", "phase"])

    def _in_beta(self, table: pd.DataFrame) -> pd.DataFrame:
        table.attrs["parameter"] = "rate of links beta_1"
        return self._noted(table, "value is beta(1), the rate of links, not rescaled.")

    def _settle(self, initial: float) -> dict[str, Any]:
        state, healthy = self._flow.settle(np.full(len(self._shares), initial))
        return {str(name): column.item() for name, column in self._describe(state[None] * (not healthy)).items()}

    def _states(self, initial: Any) -> list[tuple[float, bool]]:
        if initial is not None or not self._finds_all_states:
            return super()._states(initial)
        return list(self.fixed_points()[["prevalence", "stable"]].itertuples(index=False, name=None))

    def _describe(self, states: Array) -> pd.DataFrame:
        table = pd.DataFrame({"prevalence": states @ self._shares})
        if self._orders[0] == 1:
            table["link_prevalence"] = states @ self._picks[:, 0]
        if self._mode != "sign_flip":
            return table.clip(0, 1)
        table["physical"] = states.min(-1, initial=0) > -1e-9
        if not table["physical"].all():
            warn("under sign_flip some degrees have a negative chance of being infected; see the column physical")
        return table

    def _by_order(self, tails: Tails, terms: Array) -> Array:
        return np.asarray(terms @ (tails.order[:, None] == self._orders))

    def _rates(self, state: Array) -> list[Array]:
        """Of infection and of recovery, in each class."""
        fields = state @ self._picks
        infection, healing = (
            self._by_order(tails, tails.terms(fields[..., np.searchsorted(self._orders, tails.order)]))
            @ self._degrees.T
            for tails in (self._infection, self._healing)
        )
        return [infection, self._alpha + healing]

    def _coupling(self, recovery: Array) -> Array:
        """From a rate through one order (columns) to the infected share of another's members (rows)."""
        return np.asarray(self._picks.T @ (self._degrees / recovery[:, None]))

    @cached_property
    def _flow(self) -> Flow:
        from scipy import sparse

        def change(state: Array) -> Array:
            infection, recovery = self._rates(state)
            return np.asarray((1 - state) * infection - state * recovery)

        return Flow(
            change, lambda x: sparse.diags(-np.add(*self._rates(x))), self._shares, 1 / self._alpha, can_end=True
        )

    @property
    def _link_rate(self) -> float:
        return float(self._infection.weight[self._infection.order == 1].sum())

    @property
    def _finds_all_states(self) -> bool:
        """Whether the groups of all orders pick their members alike, and meet links, so that one field tells all."""
        overlap = self._degrees[:, 0] @ self._degrees[:, -1] > 0
        return self._plain_links and overlap and np.allclose(self._picks[:, 1:], self._picks[:, 1:2], 1e-12, 0)

    @property
    def _plain_links(self) -> bool:
        transmit = "theta" not in self._table or self._table["theta"].iloc[0] == 1
        return bool(self._orders[0] == 1 and transmit and 1 not in self._healing.order)

    def _need_plain_links(self) -> None:
        if not self._plain_links:
            raise InputError("this varies the rate of links, so it needs links that transmit, and do not heal")

    def _one_group_rate(self) -> tuple[int, int]:
        self._need_plain_links()
        if len(self._orders) != 2 or "theta" not in self._table or (self._mode == "mixed"):
            raise InputError("this varies the rate of groups, so it needs one order above 1, with a beta and a theta")
        return int(self._orders[1]), int(self._table["theta"].iloc[1])

    def _branch(self, infection: Tails | None = None, healing: Tails | None = None) -> LinkBranch:
        self._need_plain_links()
        if not self._finds_all_states:
            raise InputError(
                "all fixed points can be found only where the degrees of all orders above 1 are in proportion, "
                "and some node has both links and groups. "
                "stationary() gives the stable ones."
            )
        means = self._shares @ self._degrees
        groups = [
            tails.where(tails.order > 1, means[np.searchsorted(self._orders, tails.order)] / means[-1])
            for tails in (infection or self._infection, healing or self._healing)
        ]
        return LinkBranch.of(self._shares, self._degrees[:, 0], self._degrees[:, -1], *groups, self._alpha)


_SIGNS = {"contagion": 1, "healing": 0, "sign_flip": -1}  # of a group's rate of infection
