"""A model, evaluated on one hypergraph: plain numbers, which any engine or worker can take."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._base._digest import digest
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._models import SIR, SIRS, SIS, Classic, DiscreteSIS, Rewiring
from pyhypersis._models._rules import GREATEST_RATE

Array = NDArray[np.float64]

_LEAST_RATE = 1e-150  # least_rate in hypersis_model
_MOST_ENTRIES = 20_000_000  # of a table, each of which is a call of the user's function


@dataclass(frozen=True)
class Table:
    """A node's rates, by how many others it faces and how many of those are infected. The rows lie end to end."""

    faced: NDArray[np.int64]  # orders, or degrees if `by_node`
    infection: Array
    recovery: Array  # on top of alpha
    by_node: bool = False

    @classmethod
    def of(cls, model: Classic, faced: NDArray[np.int64]) -> Self:
        if (entries := int((faced + 1).sum())) > _MOST_ENTRIES:
            raise InputError(
                f"the table of rates would have {entries:,} entries, and can have {_MOST_ENTRIES:,}. "
                "Leave out the largest hyperedges or, with rewiring, lower max_size."
            )
        if model._node_rates:
            rows = [model._by_infected_degree(degree) for degree in faced.tolist()]
        else:  # a hyperedge that rewiring has left with one member does nothing
            rows = [(np.zeros(1), np.zeros(1))] * int(0 in faced) + model._by_others((faced[faced > 0] + 1).tolist())
        infection, recovery = (np.concatenate([np.zeros(0), *(row[k] for row in rows)]) for k in (0, 1))
        return cls(faced, _floored(infection), _floored(recovery), bool(model._node_rates))

    def rows(self) -> dict[int, tuple[Array, Array]]:
        ends = np.cumsum(self.faced + 1).tolist()
        spans = {faced: slice(end - faced - 1, end) for faced, end in zip(self.faced.tolist(), ends, strict=True)}
        return {faced: (self.infection[span], self.recovery[span]) for faced, span in spans.items()}


@dataclass(frozen=True)
class Rates:
    """With a `table`, `beta` and `theta` are not used. In steps, `beta` and `alpha` are probabilities."""

    orders: NDArray[np.int64]
    beta: Array
    theta: NDArray[np.int32]
    alpha: float
    table: Table | None = None
    weighted: bool = False
    waning: float | None = None  # None if recovery brings no immunity
    rewiring: Rewiring | None = None  # with its max_size
    in_steps: bool = False

    @classmethod
    def of(cls, model: Any, graph: Hypergraph, rewiring: Any = None) -> Self:
        if not isinstance(model, SIS | SIR | SIRS | DiscreteSIS):
            raise InputTypeError(f"model must be a model, such as SIS(beta=0.1), not {model!r}")
        if graph.n_nodes == 0:
            raise InputError("the hypergraph has no nodes")
        orders = graph._arrays.orders
        if rewiring is not None:
            rewiring = _checked_rewiring(rewiring, model, graph)
        if isinstance(model, DiscreteSIS):
            chances, theta = model.table(orders).to_numpy().T
            return cls(orders, chances, theta.astype(np.int32), model.p_recover, in_steps=True)
        if model.weighted:
            _check_weights(graph)

        waning = model.waning if isinstance(model, SIRS) else 0.0 if isinstance(model, SIR) else None
        blank = (np.zeros(len(orders)), np.ones(len(orders), np.int32))
        rates = cls(orders, *blank, model.alpha, None, bool(model.weighted), waning, rewiring)
        if model._has_threshold and not model.healing and not rewiring:
            beta, theta = model.table(orders).to_numpy().T
            return replace(rates, beta=beta, theta=theta.astype(np.int32))
        table = Table.of(model, _faced(graph, bool(model._node_rates), rewiring))
        return replace(rates, **(_as_thresholds(table) if not rewiring else None) or {"table": table})

    @cached_property
    def digest(self) -> str:
        return digest(self)

    @cached_property
    def spontaneous(self) -> bool:
        """Whether nodes are infected with nobody infected, so that extinction is not final."""
        return self.table is not None and any(infection[0] > 0 for infection, _ in self.table.rows().values())

    @property
    def recovers_plainly(self) -> bool:
        return not self.in_steps and (self.table is None or not self.table.recovery.any())

    @property
    def always_ends(self) -> bool:
        """Whether immunity lasts, and nodes cannot go on moving for ever."""
        moving = self.rewiring is not None and self.rewiring.rate + self.rewiring.infected_rate > 0
        recovering = self.alpha > 0 or (self.table is not None and self.table.recovery.min(initial=1) > 0)
        return self.waning == 0 and (recovering or not moving)

    @property
    def short_time(self) -> float:
        """In which the state changes little."""
        fastest = self.alpha + (self.table.recovery.max(initial=0) if self.table else 0)
        return max(0.25 / max(fastest, _LEAST_RATE), 1.0 * self.in_steps)

    def thresholds(self) -> NDArray[np.int32] | None:
        """For each order, the number infected from which a hyperedge infects; None if there is no such thing."""
        if self.table is None:
            return self.theta
        infects = [infection > 0 for infection, _ in self.table.rows().values()]
        if self.rewiring or self.table.by_node or any((np.diff(row.astype(int)) < 0).any() for row in infects):
            return None
        return np.array([(~row).sum() + (not row.any()) for row in infects], np.int32)

    def describe(self) -> dict[str, Any]:
        """For the critical-mass model, the arguments of an `SIS` that is the same on this hypergraph."""
        names = ("p_infect", "theta", "p_recover") if self.in_steps else ("beta", "theta", "alpha")
        by_order = [dict(zip(self.orders.tolist(), row.tolist(), strict=True)) for row in (self.beta, self.theta)]
        described: dict[str, Any] = dict(zip(names, [*by_order, self.alpha], strict=True))
        if self.table:
            key = "degree" if self.table.by_node else "order"
            rows = {faced: [rates.tolist() for rates in both] for faced, both in self.table.rows().items()}
            described = {f"infection_and_recovery_by_{key}_and_infected_others": rows, "alpha": self.alpha}
        more = {
            "weighted": self.weighted or None,
            "waning": self.waning,
            "rewiring": self.rewiring and asdict(self.rewiring),
        }
        return described | {name: value for name, value in more.items() if value is not None}


def _floored(rates: Array) -> Array:
    return np.where(rates < _LEAST_RATE, 0, rates)


def _faced(graph: Hypergraph, by_node: bool, rewiring: Rewiring | None) -> NDArray[np.int64]:
    """The orders, or the degrees, that can occur. No hyperedge shrinks below the scale."""
    sizes = graph._arrays.sizes()
    if not rewiring:
        degrees = (
            np.bincount(graph._arrays.members, np.repeat(sizes - 1, sizes), graph.n_nodes)
            if by_node
            else graph._arrays.orders
        )
        return np.unique(degrees).astype(np.int64)
    least, most = min(rewiring.scale - 1, int(graph._arrays.orders[0])), rewiring._cap(0) - 1
    counts = np.unique(graph._arrays.degrees()).tolist() if by_node else [1]
    _checks.fits_in_memory(16 * most * sum(counts), "The table of rates", "Lower max_size.")
    return np.unique(np.concatenate([np.arange(count * least, count * most + 1) for count in counts]))


def _as_thresholds(table: Table) -> dict[str, Any] | None:
    """A table that is a step in every row is the critical-mass rule, which every engine runs."""
    rows = [infection for infection, _ in table.rows().values()]
    beta, theta = np.array([row[-1] for row in rows]), np.array([(row == 0).sum() for row in rows], np.int32)
    steps = all(
        t > 0 and (row == b * (np.arange(len(row)) >= t)).all() for row, b, t in zip(rows, beta, theta, strict=True)
    )
    return {"beta": beta, "theta": theta} if steps and not table.by_node and not table.recovery.any() else None


def _checked_rewiring(rewiring: Any, model: Any, graph: Hypergraph) -> Rewiring:
    if not isinstance(rewiring, Rewiring):
        raise InputTypeError(f"rewiring must be a Rewiring, such as Rewiring(rate=0.5), not {rewiring!r}")
    if isinstance(model, DiscreteSIS):
        raise InputError("rewiring has rates in continuous time, and cannot go with a model in steps")
    if graph.n_edges == 0:
        raise InputError("rewiring needs hyperedges, and the hypergraph has none")
    return replace(rewiring, max_size=min(rewiring._cap(int(graph._arrays.orders[-1]) + 1), graph.n_nodes))


def _check_weights(graph: Hypergraph) -> None:
    if graph._arrays.weights is None:
        raise InputError("the model is weighted, but the hypergraph has no weights. Give Hypergraph(..., weights=).")
    if len(bad := np.flatnonzero((graph._arrays.weights < 0) | (graph._arrays.weights > GREATEST_RATE))):
        raise InputError(
            f"weights must be from 0 to 1e100 to multiply rates, but hyperedge {graph.edge_ids[bad].tolist()[0]!r} "
            f"has {graph._arrays.weights[bad[0]]}"
        )
