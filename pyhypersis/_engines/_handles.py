"""A hypergraph and a model, handed to the Fortran engines."""

import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import astuple
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._base._arguments import ALGORITHMS
from pyhypersis._base._errors import InputError
from pyhypersis._base._native import Handle, call, check, core
from pyhypersis._base._threads import SPARE_CORE
from pyhypersis._engines._initial import Initial
from pyhypersis._engines._tables import Tables
from pyhypersis._graph._grouped import Grouped
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._models import Rewiring
from pyhypersis._models._durations import LAWS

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


class Answer(NamedTuple):
    usual: str  # the engine that `auto` takes where neither the fixed clock nor the roster serves
    couples: bool  # whether the model can be a level of a coupled run


def ask_engines(tables: Tables, algorithm: str = "auto", logged: bool = False) -> Answer:
    """Refuse an engine that cannot run the model exactly, and name those that can."""
    model, asked = _model_handle(tables), "auto" if algorithm == "ga" else algorithm
    usual, couples = call(core.py_model.ask_engines, model.address, asked, logged)
    if not usual.strip():
        raise InputError("record_infections needs continuous time: in a step, several hyperedges may infect one node")
    return Answer(usual.decode().strip().removeprefix("general-"), bool(couples))


def _model_handle(tables: Tables) -> Handle:
    moves, sets = tables.rewiring or Rewiring(0), (_word(tables.infected), _word(tables.seeds))
    starts, steps, period = tables.schedule or ((), (), None)
    head = (
        len(tables.rows),
        len(tables.names),
        *sets,
        tables.in_steps,
        moves.max_size or 0,
        moves.scale,
        moves.accuracy,
        tables.temporal,
        starts,
        period or 0,
    )
    model = Handle(core.py_model.new_model(*head), core.py_model.free_model)
    for step, rows in enumerate([tables.rows, *steps]):
        for number, row in enumerate(rows, 1):
            single = (row.source, row.target, row.kind, row.rate, _word(row.by), row.weighted, row.logged)
            law, *parameters = astuple(row.duration) if row.duration else (None, 0, 0, 0)
            arrays = (parameters, *row.steps, () if row.factors is None else row.factors)
            core.py_model.set_transition(model.address, step, number, *single, (None, *LAWS).index(law), *arrays)
    core.py_model.finish_model(model.address, tables.orders + 1)
    return model


def _word(compartments: int) -> int:
    """With a sign, as the core has it."""
    return compartments - (compartments >> 63 << 64)


def initial_handle(initial: Initial, tables: Tables, n_nodes: int, reactivate: bool = False) -> Handle:
    drawn, nodes, compartments = initial.numbered(tables, n_nodes)
    [address] = call(core.py_model.new_initial, drawn, nodes + 1, compartments, n_nodes, reactivate)
    return Handle(address, core.py_model.free_initial)


def graph_handle(graph: Hypergraph, indexed: bool = False) -> Handle:
    """The core's form of a hypergraph: its own arrays, or else a copy. That is built once, shared by all threads,
    and freed with the graph.

    The index from nodes to hyperedges would more than double it, and is added for the first engine that needs it.
    """
    with _graphs_lock:
        if isinstance(graph._arrays, Grouped):
            _graphs[graph] = graph._arrays.handle
        elif graph not in _graphs:
            [address] = call(core.py_graph.new_graph, graph.n_nodes, graph._arrays.offsets, graph._arrays.members)
            handle = Handle(address, core.py_graph.free_graph)
            if line := graph._arrays.timeline:
                contacts = (line.starts, line.ends, line.edges, graph._arrays.by_size[1:], line.period or 0)
                call(core.py_graph.set_contacts, address, *contacts)
            _graphs[graph] = handle
        if indexed:
            call(core.py_graph.index_graph, _graphs[graph].address)
        return _graphs[graph]


@contextmanager
def borrowed_process(
    graph: Hypergraph, tables: Tables, algorithm: str, logged: bool = False, bounded: bool = False
) -> Iterator[Handle]:
    """An engine for one thread.

    Setting one up costs a pass over the hypergraph, which can far exceed a small outbreak. So those of the latest model
    are kept with the hypergraph, for the next piece or the next call. One that was left amid a run is not.
    """
    key = (tables.digest, algorithm, logged, bounded)
    with _idle_lock:
        if _idle.get(graph, (None, []))[0] != key:
            _idle[graph] = (key, [])
        idle = _idle[graph][1]
        process = idle.pop() if idle else None
    process = process or _new_process(graph, tables, algorithm, logged, bounded)
    core.py_process.allow_helper(process.address, SPARE_CORE.get())
    yield process
    idle.append(process)


def _new_process(graph: Hypergraph, tables: Tables, algorithm: str, logged: bool, bounded: bool) -> Handle:
    shared, model, weights = graph_handle(graph), _model_handle(tables), graph._arrays.weights
    used = weights[graph._arrays.by_size[1:]] if weights is not None and tables.weighted else np.zeros(0)
    address, urgent = call(core.py_process.new_process, shared.address, model.address, used, algorithm, logged, bounded)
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


def census_length(tables: Tables) -> int:
    """A census counts each compartment from 2 on, those ever infected, and the hyperedges of each size from 1."""
    n_sizes = tables.rewiring._cap(0) if tables.rewiring else 0
    return len(tables.names) - 1 + n_sizes if len(tables.names) > 2 or n_sizes else 0


def split_census(census: NDArray[np.int32], tables: Tables) -> list[NDArray[np.int32]]:
    """Into those three parts, along the last axis."""
    return np.split(census, [len(tables.names) - 2, len(tables.names) - 1], axis=-1)


def mean_degree(sizes: NDArray[Any], n_nodes: int) -> NDArray[np.float64]:
    """From the last part of a census."""
    orders = np.arange(sizes.shape[-1], dtype=float)
    return np.asarray(sizes @ (orders * (orders + 1)) / n_nodes)


def event_counts(process: Handle) -> NDArray[np.int64]:
    """The `EVENT_COUNTS` of all that the process has run."""
    return np.asarray(core.py_process.get_event_counts(process.address), dtype=np.int64)


def describe_events(algorithm: str, counts: NDArray[np.int64], tables: Tables, logged: bool = False) -> dict[str, Any]:
    """The part of a result's `info` that tells which engines ran, and how much."""
    events = dict(zip(EVENT_COUNTS, counts.tolist(), strict=True))
    engine = algorithm
    if algorithm == "auto":
        on_clock = events["clock_events"]
        on_list = events["real_events"] + events["phantom_events"] - on_clock
        other = "roster" if events["roster_events"] else ask_engines(tables, logged=logged).usual
        engine = f"uniformized+{other}" if on_clock and on_list else "uniformized" if on_clock else other
    return {"algorithm": algorithm, "engine": engine, **events}
