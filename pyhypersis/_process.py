"""A hypergraph and a model, handed to the Fortran engines."""

import threading
import weakref
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pyhypersis import _checks
from pyhypersis._arguments import ALGORITHMS
from pyhypersis._errors import InputError, InputTypeError
from pyhypersis._hypergraph import Hypergraph
from pyhypersis._models import SIS
from pyhypersis._native import Handle, call, core

BUDGET = 3e7  # of counted work, roughly nanoseconds, after which a kernel returns to Python
EVENT_COUNTS = ("real_events", "phantom_events", "clock_events", "switches_to_clock", "switches_to_list")

_graphs: weakref.WeakKeyDictionary[Hypergraph, Handle] = weakref.WeakKeyDictionary()
_graphs_lock = threading.Lock()


@dataclass(frozen=True)
class Rates:
    """A model, evaluated at the orders of one hypergraph."""

    orders: NDArray[np.int64]
    beta: NDArray[np.float64]
    theta: NDArray[np.int32]
    alpha: float

    @classmethod
    def of(cls, model: Any, graph: Hypergraph) -> Self:
        if not isinstance(model, SIS):
            raise InputTypeError(f"model must be an SIS model, such as SIS(beta=0.1), not {model!r}")
        if graph.n_nodes == 0:
            raise InputError("the hypergraph has no nodes")
        table = model.table(graph._orders)
        return cls(graph._orders, table["beta"].to_numpy(), table["theta"].to_numpy(np.int32), model.alpha)

    def describe(self) -> dict[str, Any]:
        """The arguments of an `SIS` that is the same on this hypergraph."""
        by_order = {"beta": self.beta.tolist(), "theta": self.theta.tolist()}
        described = {name: dict(zip(self.orders.tolist(), row, strict=True)) for name, row in by_order.items()}
        return {**described, "alpha": self.alpha}


def check_algorithm(algorithm: Any) -> str:
    """The algorithm's name, which may come in capitals and with underscores, as papers write it."""
    name = algorithm.lower().replace("_", "-") if isinstance(algorithm, str) else algorithm
    return _checks.choice("algorithm", name if name in ALGORITHMS else algorithm, ALGORITHMS)


def graph_handle(graph: Hypergraph) -> Handle:
    """The core's copy of a hypergraph. It is built once, shared by all threads, and freed with the graph."""
    with _graphs_lock:
        if graph not in _graphs:
            [address] = call(core.py_graph.new_graph, graph.n_nodes, graph._offsets, graph._members)
            _graphs[graph] = Handle(address, core.py_graph.free_graph)
        return _graphs[graph]


def new_process(graph: Hypergraph, rates: Rates, algorithm: str) -> Handle:
    """An engine with its own state, for one thread."""
    shared = graph_handle(graph)
    [address] = call(core.py_process.new_process, shared.address, rates.alpha, rates.beta, rates.theta, algorithm)
    return Handle(address, core.py_process.free_process, shared)


def event_counts(process: Handle) -> NDArray[np.int64]:
    """The `EVENT_COUNTS` of all that the process has run."""
    return np.asarray(core.py_process.get_event_counts(process.address), dtype=np.int64)


def describe_events(algorithm: str, counts: NDArray[np.int64]) -> dict[str, Any]:
    """The part of a result's `info` that tells which engines ran, and how much."""
    events = dict(zip(EVENT_COUNTS, counts.tolist(), strict=True))
    engine = algorithm
    if algorithm == "auto":
        on_clock = events["clock_events"]
        on_list = events["real_events"] + events["phantom_events"] - on_clock
        engine = "uniformized+outward" if on_clock and on_list else "uniformized" if on_clock else "outward"
    return {"algorithm": algorithm, "engine": engine, **events}
