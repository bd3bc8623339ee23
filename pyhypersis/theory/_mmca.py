"""The microscopic Markov chain approach."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pyhypersis._base import _arguments, _checks
from pyhypersis._base._errors import ConvergenceError, InputError
from pyhypersis._graph import _by_node
from pyhypersis._models import DiscreteSIS
from pyhypersis.theory._described import in_steps
from pyhypersis.theory._flow import Array
from pyhypersis.theory._second_order import SecondOrder, second_order
from pyhypersis.theory._solver import Solver, with_edges


@dataclass(frozen=True)
class _Order:
    members: NDArray[np.intp]  # by place in the hyperedge, and hyperedge
    chance: float
    theta: int


class MMCA(Solver):
    """The microscopic Markov chain approach: each node has its own chance of being infected, independently of others.

    It approximates `DiscreteSIS` on a given hypergraph, after Matamalas, Gómez and Arenas. The hyperedges act as they
    are: to let their faces act too, take `Hypergraph.simplicial_closure` first.

    Parameters
    ----------
    graph : Hypergraph, path or list of hyperedges
        As for `simulate`.
    model : DiscreteSIS
        The probabilities for each step.
    max_steps : int
        The search for a stationary state gives up after this many steps.

    Examples
    --------
    >>> solver = hs.theory.MMCA([["a", "b"], ["b", "c"]], hs.DiscreteSIS(p_infect=0.5, p_recover=0.2))
    >>> solver.probabilities(["a"], [1]).to_dict("list")
    {'a': [0.8], 'b': [0.5], 'c': [0.0]}
    """

    _OPTIONS = ("max_steps",)

    def __init__(self, graph: Any, model: DiscreteSIS, *, max_steps: int = 50_000) -> None:
        self._model, self._graph = in_steps(model), with_edges(graph)
        self._max_steps = _checks.whole("max_steps", max_steps, 1)
        graph, sizes = self._graph, self._graph._arrays.sizes()
        self._orders = {}
        for order, chance, theta in model.table(graph._arrays.orders).itertuples():
            rows = graph._arrays.offsets[:-1][sizes == order + 1] + np.arange(order + 1)[:, None]
            if theta <= order:
                self._orders[order] = _Order(graph._arrays.members[rows].astype(np.intp), chance, theta)

    @classmethod
    def from_hypergraph(cls, graph: Any, model: DiscreteSIS, **options: Any) -> Self:
        """Do the same as `MMCA` itself, so that all solvers can be made alike.

        Parameters
        ----------
        graph : Hypergraph, path or list of hyperedges
            As for `simulate`.
        model : DiscreteSIS
            The probabilities for each step.
        **options
            The keywords of `MMCA`.
        """
        return cls(graph, model, **options)

    def trajectory(self, initial: Any, times: ArrayLike) -> pd.DataFrame:
        """Solve for the ``prevalence`` after some numbers of steps.

        Parameters
        ----------
        initial : float, mapping or list
            One chance for all nodes, a chance for each by label, or the infected nodes as `simulate` takes them.
        times : list of int
            The numbers of steps.
        """
        steps = _arguments.step_grid(times)
        means = [state.mean() for state in self._at(initial, steps)]
        return pd.DataFrame({"prevalence": means}, pd.Index(steps, name="time"))

    def probabilities(self, initial: Any, times: ArrayLike) -> pd.DataFrame:
        """Solve for the chance that each node (columns) is infected after some numbers of steps (rows).

        Parameters
        ----------
        initial : float, mapping or list
            As for `MMCA.trajectory`.
        times : list of int
            The numbers of steps.
        """
        steps = _arguments.step_grid(times)
        _checks.fits_in_memory(16 * len(steps) * self._graph.n_nodes, "The table", "Ask for fewer times.")
        return pd.DataFrame(np.array(list(self._at(initial, steps))), pd.Index(steps, name="time"), self._graph.nodes)

    def stationary_probabilities(self, initial: Any = 1.0) -> "pd.Series[float]":
        """Find the chance at which each node settles, by label. Raises `ConvergenceError` if they do not settle.

        Parameters
        ----------
        initial : float, mapping or list
            As for `MMCA.trajectory`.
        """
        return pd.Series(self._limit(self._start(initial)), self._graph.nodes, name="probability")

    def growth_rate(self) -> float:
        """Give the share by which a tiny outbreak grows in a step. It is negative if the outbreak fades."""
        return self._leading({m: each.chance for m, each in self._orders.items()})[0] - self._model.p_recover

    def threshold(self) -> float:
        """Give the `p_infect` of links above which the healthy state is unstable. Above 1, it is out of reach."""
        chances = {m: each.chance for m, each in self._orders.items() if m > 1 and each.theta == 1 and each.chance}
        alone = self._model.p_recover / self._leading_of_links()[0]
        if not chances:
            return alone
        from scipy.optimize import brentq

        def excess(chance: float) -> float:
            return self._leading({**chances, 1: chance})[0] - self._model.p_recover

        return 0.0 if excess(0) >= 0 else float(brentq(excess, 0, alone * (1 + 1e-9), xtol=1e-12 * alone))

    def onset(self) -> float:
        """Give the `p_infect` of triangles above which the transition at the `threshold` is discontinuous."""
        from scipy.sparse import csgraph

        if any(m > 1 and each.theta < min(m, 3) and (each.chance or m == 2) for m, each in self._orders.items()):
            raise InputError("the onset needs a threshold of 2 in triangles, and of 3 or more in larger hyperedges")
        value, vector = self._leading_of_links()
        parts = csgraph.connected_components(self._adjacency({1: 1.0}), directed=False)[1]
        if (np.bincount(parts, vector**2) > 1e-12).sum() > 1:
            raise InputError("the links have several parts with the same threshold. Take the largest_component().")
        mu, triangles = self._model.p_recover, vector[self._orders[2].members].prod(0).sum() if 2 in self._orders else 0
        return float(mu * (1 + mu * (1 - 1 / value) / 2) * (vector**3).sum() / (3 * triangles)) if triangles else np.inf

    def second_order(self) -> SecondOrder:
        """Expand to second order at this hypergraph's mean degrees, as `theory.second_order` does."""
        return second_order(self._graph.summary()["mean_degree"].to_dict(), self._model)  # type: ignore[arg-type]

    def _start(self, initial: Any) -> Array:
        if _checks.is_number(initial):
            return np.full(self._graph.n_nodes, _checks.real("initial", initial, 0, 1))
        chances, (nodes, values) = np.zeros(self._graph.n_nodes), _by_node.states(self._graph, initial, ())
        known = {False: 0.0, True: 1.0, "S": 0.0, "I": 1.0}
        for node, value in zip(nodes, values, strict=True):
            if not _checks.is_number(value) and not (np.isscalar(value) and value in known):
                raise InputError(f'initial gives a node the state {value!r}, but MMCA takes a chance, "S" or "I"')
            chances[node] = _checks.real("initial", known.get(value, value), 0, 1)
        return chances

    def _at(self, initial: Any, steps: Array) -> Any:
        state = self._start(initial)
        for gap in np.diff(steps, prepend=0):
            for _ in range(int(gap)):
                state = self._step(state)
            yield state

    def _step(self, state: Array) -> Array:
        log_escape = np.zeros(len(state))
        with np.errstate(divide="ignore"):  # a certain infection has the logarithm -inf
            for each in self._orders.values():
                logs = np.log1p(-np.minimum(each.chance * _others_reach(state[each.members], each.theta), 1))
                log_escape += np.bincount(each.members.ravel(), logs.ravel(), len(state))
        return np.asarray(np.minimum((state - 1) * np.expm1(log_escape) + (1 - self._model.p_recover) * state, 1))

    def _limit(self, state: Array) -> Array:
        """Changes shrink by a steady ratio, which tells how much change is still to come."""
        extinct, before, last_change = 1e-10 * state.max(), state, np.inf
        for _ in range(self._max_steps):
            following = self._step(state)
            change, top = np.abs(following - state).max(), following.max()
            if top <= extinct:
                return np.zeros_like(state)
            if change <= top * max(1e-11 * (1 - change / last_change), 1e-15) and (last_change < np.inf or not change):
                return following
            if np.abs(following - before).max() < 1e-12 * change:
                raise ConvergenceError("MMCA oscillates from step to step, as it can when probabilities are near 1")
            before, state, last_change = state, following, change
        raise ConvergenceError(f"MMCA did not settle in {self._max_steps:,} steps. Near a threshold, raise max_steps.")

    def _settle(self, initial: float) -> dict[str, float]:
        return {"prevalence": float(self._limit(self._start(initial)).mean())}

    def _incidence(self, weights: Mapping[int, float]) -> Any:
        """Of the hyperedges in which one infected member is enough, times the roots of the weights."""
        from scipy import sparse

        blocks = [sparse.csc_array((self._graph.n_nodes, 0))]
        for order, weight in weights.items():
            if order in self._orders and self._orders[order].theta == 1:
                nodes = self._orders[order].members.T.ravel()
                content = (np.full(len(nodes), np.sqrt(weight)), nodes, np.arange(0, len(nodes) + 1, order + 1))
                blocks.append(sparse.csc_array(content, shape=(self._graph.n_nodes, len(nodes) // (order + 1))))
        return sparse.hstack(blocks, format="csr")

    def _adjacency(self, weights: Mapping[int, float]) -> Any:
        incidence = self._incidence(weights)
        return incidence @ incidence.T

    def _leading(self, weights: Mapping[int, float]) -> tuple[float, Array]:
        """The top eigenvalue and eigenvector of the weighted adjacency, which is never formed."""
        from scipy.sparse import linalg

        incidence, n = self._incidence(weights), self._graph.n_nodes
        own = incidence.multiply(incidence).sum(axis=1)
        if not own.any():
            return 0.0, np.zeros(n)
        operator: Any = linalg.LinearOperator((n, n), lambda x: incidence @ (incidence.T @ x) - own * x, dtype=float)
        try:
            values, vectors = linalg.eigsh(operator, 1, which="LA", v0=np.ones(n), tol=1e-13, maxiter=5000)
        except linalg.ArpackError as error:
            raise ConvergenceError(f"the top eigenvalue was not found: {error}") from None
        return float(values[0]), np.abs(vectors[:, 0])

    def _leading_of_links(self) -> tuple[float, Array]:
        if 1 not in self._orders:
            raise InputError("the hypergraph has no links that transmit, so their probability has no threshold")
        return self._leading({1: 1.0})


def _others_reach(p: Array, theta: int) -> Array:
    """For each member (rows) of each hyperedge, the chance that at least `theta` of the others are infected.

    It joins the members before and those after, with no division and no difference, so tiny chances keep their digits.
    """
    spare = len(p) - 1 - theta  # the most susceptible others
    if len(p) == 2:
        return p[::-1]
    if spare == 0:
        return np.asarray(np.multiply(_before(np.cumprod(p, 0), 1), _before(np.cumprod(p[::-1], 0), 1)[::-1]))
    if theta == 1:
        logs = np.log1p(-p)
        return np.asarray(-np.expm1(_before(np.cumsum(logs, 0), 0) + _before(np.cumsum(logs[::-1], 0), 0)[::-1]))
    _checks.fits_in_memory(32 * p.size * (spare + 1), f"MMCA at order {len(p) - 1}", "Leave out that order.")
    counts = np.zeros((2, len(p), spare + 1, p.shape[1]))  # of susceptibles, among those before and those after
    counts[:, 0, 0] = 1
    for k in range(1, len(p)):
        infected = p[[k - 1, -k], None]
        counts[:, k] = counts[:, k - 1] * infected
        counts[:, k, 1:] += counts[:, k - 1, :-1] * (1 - infected)
    return np.asarray((counts[0] * np.cumsum(counts[1, ::-1], 1)[:, ::-1]).sum(1))


def _before(running: Any, first: float) -> Array:
    return np.vstack([np.full(running.shape[1], first), running[:-1]])
