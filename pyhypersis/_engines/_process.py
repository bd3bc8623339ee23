"""A hypergraph and a model, handed to the Fortran engines."""

import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._base._arguments import ALGORITHMS
from pyhypersis._base._errors import InputError
from pyhypersis._base._native import Handle, call, check, core
from pyhypersis._engines._tables import Rates, Table
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._models import Rewiring

BUDGET = 3e7  # of counted work, roughly nanoseconds, after which a kernel returns to Python
EVENT_COUNTS = (
    "real_events",
    "phantom_events",
    "clock_events",
    "switches_to_clock",
    "switches_to_list",
    "roster_events",
)

_NEEDS_INDEX = 4  # status_needs_index in hypersis_status
_graphs: weakref.WeakKeyDictionary[Hypergraph, Handle] = weakref.WeakKeyDictionary()
_graphs_lock = threading.Lock()
_idle: weakref.WeakKeyDictionary[Hypergraph, tuple[object, list[Handle]]] = weakref.WeakKeyDictionary()
_idle_lock = threading.Lock()


def check_algorithm(algorithm: Any) -> str:
    """The algorithm's name, which may come in capitals and with underscores, as papers write it."""
    name = algorithm.lower().replace("_", "-") if isinstance(algorithm, str) else algorithm
    return _checks.choice("algorithm", name if name in ALGORITHMS else algorithm, ALGORITHMS)


def check_engine(algorithm: str, rates: Rates, logged: bool = False) -> None:
    """Refuse an engine that cannot run the model exactly, and name those that can."""
    if rates.in_steps and logged:
        raise InputError("record_infections needs continuous time: in a step, several hyperedges may infect one node")
    reason, able = _needs(rates, logged)
    if algorithm not in (*able, "auto", "ga"):
        raise InputError(
            f"algorithm {algorithm!r} cannot run {reason} exactly. Use {' or '.join(map(repr, ('auto', *able)))}."
        )


def _needs(rates: Rates, logged: bool) -> tuple[str, tuple[str, ...]]:
    """The feature that fewest engines have, and those engines."""
    if rates.in_steps:
        return "discrete time", ()
    general = {
        "rewiring": rates.rewiring,
        "immunity": rates.waning is not None,
        "node-based rates": rates.table and rates.table.by_node,
        "weights": rates.weighted,
        "a log of infections": logged,
    }
    if reason := next((name for name, wanted in general.items() if wanted), None):
        return reason, ("rate-classes",)
    if rates.table and (rates.spontaneous or not rates.recovers_plainly):
        return "healing, or infection with nobody infected,", ("uniformized", "rate-classes")
    return ("a table of rates", ("uniformized", "roster", "rate-classes")) if rates.table else ("", ALGORITHMS)


def graph_handle(graph: Hypergraph, indexed: bool = False) -> Handle:
    """The core's copy of a hypergraph. It is built once, shared by all threads, and freed with the graph.

    The index from nodes to hyperedges would more than double it, and is added for the first engine that needs it.
    """
    with _graphs_lock:
        if graph not in _graphs:
            [address] = call(core.py_graph.new_graph, graph.n_nodes, graph._arrays.offsets, graph._arrays.members)
            _graphs[graph] = Handle(address, core.py_graph.free_graph)
        if indexed:
            call(core.py_graph.index_graph, _graphs[graph].address)
        return _graphs[graph]


@contextmanager
def borrowed_process(graph: Hypergraph, rates: Rates, algorithm: str, logged: bool = False) -> Iterator[Handle]:
    """An engine for one thread.

    Setting one up costs a pass over the hypergraph, which can far exceed a small outbreak. So those of the latest model
    are kept with the hypergraph, for the next piece or the next call. One that was left amid a run is not.
    """
    key = (rates.digest, algorithm, logged)
    with _idle_lock:
        if _idle.get(graph, (None, []))[0] != key:
            _idle[graph] = (key, [])
        idle = _idle[graph][1]
        process = idle.pop() if idle else None
    process = process or _new_process(graph, rates, algorithm, logged)
    yield process
    idle.append(process)


def _new_process(graph: Hypergraph, rates: Rates, algorithm: str, logged: bool = False) -> Handle:
    shared, nothing, moves = graph_handle(graph), np.zeros(0), rates.rewiring or Rewiring(0)
    table = rates.table or Table(nothing.astype(np.int64), nothing, nothing)
    address, urgent = call(
        core.py_process.new_process,
        shared.address,
        *(rates.alpha, rates.beta, rates.theta, table.faced, table.infection, table.recovery),
        graph._arrays.weights[by_size(graph)] if rates.weighted and graph._arrays.weights is not None else nothing,
        [table.by_node, rates.waning is not None, rates.in_steps, logged],
        rates.waning or 0,
        [moves.rate, moves.infected_rate, moves.accuracy],
        [moves.scale, moves.max_size or 0],
        algorithm,
    )
    process = Handle(address, core.py_process.free_process, shared)
    if urgent:
        _index(graph, process)
    return process


def proceed(graph: Hypergraph, process: Handle, routine: Callable[..., Any], *args: Any) -> list[Any]:
    """`call`, for a kernel that may pause to ask for the index."""
    *results, code, message = routine(*args)
    if code == _NEEDS_INDEX:
        _index(graph, process)
    else:
        check(code, message)
    return list(results)


def _index(graph: Hypergraph, process: Handle) -> None:
    graph_handle(graph, indexed=True)
    core.py_process.allow_index(process.address)


def by_size(graph: Hypergraph) -> NDArray[np.intp]:
    """The positions of the hyperedges, in the order in which the core numbers them."""
    return np.argsort(graph._arrays.sizes(), kind="stable")


def census_length(rates: Rates) -> int:
    """A census counts the immune, those ever infected and, under rewiring, the hyperedges of each size from 1."""
    return 2 + rates.rewiring._cap(0) if rates.rewiring else 2 * (rates.waning is not None)


def mean_degree(census: NDArray[Any], n_nodes: int) -> NDArray[np.float64]:
    orders = np.arange(census.shape[-1] - 2, dtype=float)
    return np.asarray(census[..., 2:] @ (orders * (orders + 1)) / n_nodes)


def event_counts(process: Handle) -> NDArray[np.int64]:
    """The `EVENT_COUNTS` of all that the process has run."""
    return np.asarray(core.py_process.get_event_counts(process.address), dtype=np.int64)


def describe_events(algorithm: str, counts: NDArray[np.int64], rates: Rates, logged: bool = False) -> dict[str, Any]:
    """The part of a result's `info` that tells which engines ran, and how much."""
    events = dict(zip(EVENT_COUNTS, counts.tolist(), strict=True))
    engine = algorithm
    if algorithm == "auto":
        on_clock = events["clock_events"]
        on_list = events["real_events"] + events["phantom_events"] - on_clock
        other = "steps" if rates.in_steps else "rate-classes" if _needs(rates, logged)[0] else "outward"
        other = "roster" if events["roster_events"] else other
        engine = f"uniformized+{other}" if on_clock and on_list else "uniformized" if on_clock else other
    return {"algorithm": algorithm, "engine": engine, **events}
