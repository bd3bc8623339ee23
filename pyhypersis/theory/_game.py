"""The generalized approximate master equations of Burgio, St-Onge and Hébert-Dufresne (2025)."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyhypersis._base import _arguments, _checks, _labelled
from pyhypersis._base._errors import ConvergenceError, InputError, InputTypeError, warn
from pyhypersis._models import SIS, Model, Rewiring
from pyhypersis.theory._compartments import Compartments
from pyhypersis.theory._described import continuous
from pyhypersis.theory._flow import Array, Flow
from pyhypersis.theory._game_equations import Equations
from pyhypersis.theory._mean_rates import GroupBased, NodeBased
from pyhypersis.theory._solver import Solver, fractions, numbers_in, phase, with_edges


class GAME(Solver):
    """The generalized approximate master equations of Burgio, St-Onge and Hébert-Dufresne.

    They describe an infinite random hypergraph. Groups are classed by how many of their members are infected, and nodes
    by how many of their groups are active.

    Parameters
    ----------
    sizes : mapping
        The distribution of a hyperedge's size, as a mapping from the size to its weight.
    memberships : mapping
        The distribution of a node's number of hyperedges, likewise.
    model : Model
        Any SIS model without weights, however it is written, with rates for hyperedges or for nodes.
    scale : int, optional
        A hyperedge is *active* for a member if at least this many of the others are infected. The model's threshold
        fits best. By default it is that of `rewiring`, or else the fewest infected with which the commonest kind of
        hyperedge transmits.
    rewiring : Rewiring, optional
        Makes the hypergraph adaptive.

    Examples
    --------
    >>> solver = hs.theory.GAME(sizes={5: 1.0}, memberships={3: 1.0}, model=hs.SIS.threshold_linear(0.215, 2))
    >>> solver.stationary()["prevalence"].round(4).tolist()
    [0.0, 0.4858]
    """

    _OPTIONS = ("scale", "rewiring")

    def __init__(
        self,
        sizes: Mapping[int, float],
        memberships: Mapping[int, float],
        model: Model,
        scale: int | None = None,
        rewiring: Rewiring | None = None,
    ) -> None:
        model = continuous(model, "GAME", mean_field=False)
        self._given = (sizes, memberships, model)
        present, self._size_shares = _labelled.distribution("sizes", sizes, 1)
        counts, self._membership_shares = _labelled.distribution("memberships", memberships, 0)
        if counts[-1] == 0 or present[-1] == 1:
            raise InputError("sizes and memberships must put some node in a hyperedge of two or more")
        if rewiring is not None and not isinstance(rewiring, Rewiring):
            raise InputTypeError(f"rewiring must be a Rewiring, such as Rewiring(rate=0.5), not {rewiring!r}")
        if scale is None:
            scale = (
                rewiring.scale
                if rewiring
                else _natural_scale(model, int(present[((present - 1) * present * self._size_shares).argmax()]))
            )
        scale = _checks.whole("scale", scale, 1, 2**31 - 2)
        if rewiring:
            if rewiring.scale != scale:
                raise InputError(f"scale must be that of the rewiring, {rewiring.scale}, but is {scale}")
            cap = rewiring._cap(int(present[-1]))
            _checks.fits_in_memory(1000 * cap**2, f"GAME with sizes up to {cap:,}", "Lower max_size.")
            least = min(scale, int(present[0]))  # no hyperedge shrinks below the scale
            self._size_shares = np.bincount(present, self._size_shares, cap + 1)[least:].astype(float)
            present = np.arange(least, cap + 1)

        self._rewiring, self._parts = rewiring, Compartments(present, counts, scale)
        rates = (NodeBased if model._node_rates else GroupBased)(self._parts, model)
        self._equations = Equations(self._parts, rates, rewiring)
        infected = 1.0 * (np.arange(self._parts.length) >= self._parts.nodes[1].start)
        time_scale = 1 / (model.alpha or rates.recovery_scale or 1)
        equations = self._equations
        self._flow = Flow(
            equations.change, equations.stiff_part, infected, time_scale, not rates.spontaneous, rates.noise
        )

    @classmethod
    def from_hypergraph(
        cls, graph: Any, model: Model, scale: int | None = None, rewiring: Rewiring | None = None
    ) -> Self:
        """Make the equations for a hypergraph's distributions of sizes and memberships. Nothing else of it counts.

        Parameters
        ----------
        graph : Hypergraph, path or list of hyperedges
            As for `simulate`.
        model : Model
            Any SIS model without weights.
        scale : int, optional
            As for `GAME`.
        rewiring : Rewiring, optional
            Makes the hypergraph adaptive.
        """
        graph = with_edges(graph)
        samples = graph._arrays.sizes(), graph._arrays.degrees()
        sizes, memberships = (dict(zip(*np.unique(each, return_counts=True), strict=True)) for each in samples)
        return cls(sizes, memberships, model, scale, rewiring)

    def trajectory(self, initial: float, times: ArrayLike) -> pd.DataFrame:
        """Solve for the ``prevalence`` and the ``mean_degree`` at each time.

        Here ``mean_degree`` counts **neighbours**, as in a `SimulationResult`: it is a node's mean sum of size - 1 over
        its hyperedges. In `Hypergraph.summary` it counts the hyperedges themselves.

        Parameters
        ----------
        initial : float
            The chance that each node is infected at time 0.
        times : list of float
            The times at which to give them.
        """
        grid = _arguments.time_grid(times)
        states = self._flow.at(self._start(initial), grid)
        return self._noted(pd.DataFrame(self._describe(states), pd.Index(grid, name="time")))

    def size_distribution(self, initial: float, times: ArrayLike) -> pd.DataFrame:
        """Solve for the share of hyperedges with each size (columns) at each time (rows).

        Parameters
        ----------
        initial : float
            The chance that each node is infected at time 0.
        times : list of float
            The times at which to give the shares.
        """
        grid, parts = _arguments.time_grid(times), self._parts
        groups = self._flow.at(self._start(initial), grid)[:, parts.groups]
        shares = np.add.reduceat(groups, np.flatnonzero(parts.i == 0), axis=1).clip(0)
        table = pd.DataFrame(shares, pd.Index(grid, name="time"), pd.Index(parts.sizes, name="size"))
        return table.reindex(columns=range(1, parts.sizes[-1] + 1), fill_value=0.0) if self._rewiring else table

    def growth_rate(self) -> float:
        """Give the rate at which a tiny outbreak grows. It is negative if the outbreak fades.

        It is found by integration, because the equations have no derivative at the healthy state.
        """
        if not self._flow.can_end:
            raise InputError("this model infects with nobody infected, so it has no healthy state to invade")
        return self._flow.growth_rate(self._start(0), self._start(1e-9 if self._flow.noise else 1e-12))

    def phase_diagram(
        self, rates: Iterable[float], accuracies: Iterable[float], *, initial: Iterable[float] = (1e-4, 0.9)
    ) -> pd.DataFrame:
        """Find the phase at each rate and accuracy of rewiring. `plot.phases` draws the map.

        Parameters
        ----------
        rates : list of float
            They take the place of the rate of the solver's `Rewiring`.
        accuracies : list of float
            They take the place of its accuracy.
        initial : list of float
            The prevalences to start from.

        Returns
        -------
        DataFrame
            For each ``rate`` and ``accuracy``: the ``low`` and ``high`` prevalence, and the ``phase``. An endemic phase
            is ``"detrimental"`` where the prevalence is higher than with no rewiring at all.
        """
        if self._rewiring is None:
            raise InputError("the phase diagram varies the rewiring, so build the solver with rewiring=Rewiring(...)")
        starts, rows, accuracies = fractions(initial), [], numbers_in("accuracies", accuracies, 0, 1)
        static = GAME(*self._given, self._parts.scale).stationary(starts)["prevalence"].max()
        for rate in numbers_in("rates", rates):
            for accuracy in accuracies:
                solver = GAME(*self._given, rewiring=replace(self._rewiring, rate=rate, accuracy=accuracy))
                try:
                    low, high = solver.stationary(starts)["prevalence"].agg(["min", "max"])
                except ConvergenceError:
                    warn(f"GAME did not settle at rate {rate} and accuracy {accuracy}, whose phase is unresolved")
                    rows.append((rate, accuracy, np.nan, np.nan, "unresolved"))
                    continue
                name = phase(low, high)
                rows.append(
                    (rate, accuracy, low, high, "detrimental" if name == "endemic" and high > static + 1e-5 else name)
                )
        return pd.DataFrame(rows, columns=["rate", "accuracy", "low", "high", "phase"])

    def _start(self, initial: float) -> Array:
        return self._parts.independent(
            self._size_shares, self._membership_shares, _checks.real("initial", initial, 0, 1)
        )

    def _settle(self, initial: float) -> dict[str, float]:
        state, healthy = self._flow.settle(self._start(initial))
        return {name: float(value) for name, value in self._describe(state).items()} | (
            {"prevalence": 0.0} if healthy else {}
        )

    def _describe(self, states: Array) -> dict[str, Array]:
        parts = self._parts
        per_size = self._membership_shares @ parts.memberships / (self._size_shares @ parts.sizes)
        pairs = states[..., parts.groups] @ (parts.n * (parts.n - 1))
        return {"prevalence": np.clip(states @ self._flow.weights, 0, 1), "mean_degree": per_size * pairs}


def _natural_scale(model: SIS, size: int) -> int:
    if model._node_rates:
        return 1
    [(infection, _)] = model._by_others([size])
    return 1 + int(np.argmax(infection[1:] > infection[0]))
