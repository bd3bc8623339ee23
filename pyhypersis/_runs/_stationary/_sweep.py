"""`sweep`: the mean prevalence at many values of a parameter."""

import itertools
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from typing import Any, Literal

import numpy as np
import pandas as pd

from pyhypersis._base import _checks
from pyhypersis._base._arguments import Seed
from pyhypersis._base._atomic import AnyPath
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._base._words import NEIGHBOURS
from pyhypersis._engines._compile import compile_model
from pyhypersis._engines._handles import describe_events
from pyhypersis._engines._initial import Initial, initial_states
from pyhypersis._engines._tables import Tables
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._models import Model, Rewiring
from pyhypersis._models._rules import check_function, parameter_name
from pyhypersis._runs._provenance import provenance
from pyhypersis._runs._stationary._averages import RECORD
from pyhypersis._runs._stationary._coupling import Coupling
from pyhypersis._runs._stationary._job import Window, WindowJob, kernel_algorithm
from pyhypersis._runs._stationary._keeper import WindowKeeper
from pyhypersis._runs._stationary._points import run_points
from pyhypersis._runs._stationary._table import tabulate, warn_of_doubts
from pyhypersis._runs._summary import summarize
from pyhypersis._work import Execution
from pyhypersis.io._coerce import as_hypergraph


def sweep(
    graph: Any,
    model: Callable[[Any], Model],
    values: Iterable[Any],
    *,
    t_relax: float,
    t_average: float,
    initial: Any = None,
    n_initial: int | Iterable[int] | None = None,
    runs: int = 1,
    method: Literal["history", "reactivation", "reflecting"] | None = None,
    rewiring: Rewiring | Callable[[Any], Rewiring] | None = None,
    continuation: bool = False,
    coupled: bool | None = None,
    n_states: int | None = None,
    record_runs: bool = False,
    seed: Seed = None,
    algorithm: str = "auto",
    jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
    checkpoint: AnyPath | None = None,
) -> pd.DataFrame:
    """Measure the steady prevalence at each value of a parameter, for a phase diagram.

    Parameters
    ----------
    graph : Hypergraph, TemporalHypergraph, path or list of hyperedges
        The hypergraph, a file that `read` can open, or anything that `Hypergraph` takes.
    model : function
        It takes a value and returns a model, as `SIS.linear` or ``lambda beta: hs.SIR(beta)`` does. Plots name their
        axis after its argument.
    values : sequence
        The values of the parameter.
    t_relax : float
        The time that is left for the process to settle, and is not measured.
    t_average : float
        The length of the window after it, over which the prevalence is averaged.
    initial : float or sequence, optional
        The fraction of the nodes that is infected at the start. Or several starts, each a fraction or a collection of
        labels: ``(0.01, 1.0)`` shows whether there are two stable states. By default it is everyone, or 1% for a
        continuation.
    n_initial : int or sequence of int, optional
        In place of `initial`, one or several exact numbers of random nodes.
    runs : int
        The number of independent runs from each start.
    method : {"history", "reactivation", "reflecting"}, optional
        Restart the runs that die out, as `quasistationary` does. By default they count as 0 from then on.
    rewiring : Rewiring or function, optional
        Lets nodes move between hyperedges. A function takes a value and returns a `Rewiring`.
    continuation : bool
        Whether to go up through the values and back down. Each then starts from the last state of the one before, or
        from `initial` if that died out.
    coupled : bool, optional
        Whether all the values share one run, which is far faster. Each value is still exact, but their errors are
        correlated. By default they share it where the models are ordered by their rates, and it saves time.
    n_states : int, optional
        The most states that ``"history"`` stores, as for `quasistationary`.
    record_runs : bool
        Whether to add each run's mean prevalence, in the columns ``run_0``, ``run_1`` and so on.
    seed : int or numpy.random.Generator, optional
        The seed of the random numbers, as for `simulate`.
    algorithm : str
        As for `simulate`, but not ``"ga"``.
    jobs : int, optional
        The number of threads, by default one for each core.
    progress : bool, optional
        Whether to show a bar. By default one appears after a second.
    executor : concurrent.futures.Executor or Dask Client, optional
        Runs the work in place of local threads.
    checkpoint : path, optional
        A folder in which finished pieces are kept, so that the same call can resume.

    Returns
    -------
    DataFrame
        A row for each start and each value. Its ``attrs`` hold the parameters, the seed and the versions.

        - ``initial``, ``n_initial``: the start, and its number of infected nodes.
        - ``value``: the value of the parameter.
        - ``mean``, ``sem``: the prevalence and its standard error.
        - ``susceptibility``, ``susceptibility_sem``: its fluctuations, as in `QuasistationaryResult`.
        - ``drifting``: whether the prevalence was still rising or falling.
        - ``lower_branch``, ``upper_branch``: the prevalence of each group, if the living runs fall into two.
        - ``survival``, ``survivor_mean``, ``survivor_sem``: without a `method`, the share of the runs that are alive
          at the end, and the prevalence of those.
        - ``lifetime``: with a `method`, the mean time between extinctions.
        - ``direction``: in a continuation, ``"up"`` or ``"down"``.
        - ``attack_rate``, ``attack_rate_sem``: with lasting immunity, the share of the nodes ever infected.
        - ``mean_degree``, ``mean_degree_sem``: with `rewiring`, a node's number of **neighbours** at the end, which
          is the sum of size - 1 over its hyperedges. That of `Hypergraph.summary` counts hyperedges instead.

    See Also
    --------
    plot.phase_diagram : Draw the table.
    bistable_interval : Find where it has two stable states.
    susceptibility_peak : Find its epidemic threshold.

    Examples
    --------
    >>> table = hs.sweep(
    ...     [range(400)], hs.SIS, [1.0, 3.0], t_relax=10, t_average=1000, seed=1
    ... )
    >>> table[["initial", "value", "mean"]].round(2)
       initial  value  mean
    0      1.0    1.0  0.50
    1      1.0    3.0  0.75
    """
    runs, algorithm = _checks.whole("runs", runs, 1, 2**31), kernel_algorithm(algorithm)
    points = listed_values(values, continuation)
    execution = Execution(jobs, progress, executor, checkpoint)
    seed, graph = execution.seed(seed), as_hypergraph(graph, timed=True)
    window = Window.of(t_relax, t_average, method, n_states, graph)
    tables = compiled_at(model, rewiring, points, graph)
    initial = 0.01 if continuation and initial is n_initial is None else initial
    names, starts = initial_states(graph, model(points[0]), initial, n_initial)
    _checks.fits_in_memory(3 * RECORD.itemsize * runs * len(starts) * len(points), "This sweep", "Ask for fewer runs.")
    if continuation and rewiring:
        raise InputError("a continuation does not carry the hypergraph along, and cannot go with rewiring")
    asked = {"a quasistationary method": method, "a continuation": continuation, "coupled=True": coupled}
    for question, each in itertools.product(filter(asked.get, asked), tables):
        each.require_memoryless(question)
    if continuation:
        points, tables = points + points[::-1], tables + tables[::-1]

    coupling = _coupling(tables, graph, starts, coupled, separate=bool(method or continuation or algorithm != "auto"))
    job = WindowJob(graph, tables, algorithm, starts, window, seed, coupling)
    keeper, events = WindowKeeper(job, "sweep", n_states, coupled, continuation), []
    groups = _groups(len(tables), coupling, continuation)
    found = run_points(keeper, groups, runs, execution, lambda outcome: events.append(outcome["events"]))

    table = _keys(names, points, continuation).join(tabulate(job, found, bool(record_runs)))
    info = {
        **describe_events(algorithm, np.sum(events, axis=0), tables[0]),
        **provenance(graph, seed, runs),
        **asdict(window),
        "coupled": bool(coupling),
        "parameter": parameter_name(model, rewiring),
        "initial_is": "fraction or labels" if n_initial is None else "count",
        "models": json.dumps([summarize(each) for each in tables]),  # as text, because pandas copies attrs all the time
    }
    table.attrs.update(info.items())
    if "mean_degree" in table:
        table.attrs["description"] = NEIGHBOURS
    if method:
        warn_of_doubts(table, found)
    return table


def _groups(n_models: int, coupling: Coupling | None, continuation: bool) -> list[tuple[int, ...]]:
    """The models that each run goes through: at once, in turn, or alone."""
    if coupling:
        return coupling.groups()
    return [tuple(range(n_models))] if continuation else [(k,) for k in range(n_models)]


def _keys(names: list[Any], points: list[Any], continuation: bool) -> pd.DataFrame:
    """The first columns of the table."""
    keys = pd.DataFrame({"initial": [name for name in names for _ in points], "value": points * len(names)})
    if continuation:
        keys.insert(1, "direction", np.tile(np.repeat(["up", "down"], len(points) // 2), len(names)))
    return keys


def listed_values(values: Any, continuation: bool = False) -> list[Any]:
    if isinstance(values, str | bytes | Mapping) or not np.iterable(values):
        raise InputTypeError(f"values must be a sequence, such as [0.1, 0.2], not {values!r}")
    if not (points := list(values)):
        raise InputError("values must not be empty")
    if continuation and not all(map(_checks.is_number, points)):
        raise InputTypeError("values must be numbers, for a continuation to go up and down through them")
    return sorted(points) if continuation else points


def compiled_at(model: Any, rewiring: Any, points: list[Any], graph: Hypergraph) -> tuple[Tables, ...]:
    if not callable(model):
        raise InputTypeError("model must be a function from a value to a model, such as lambda beta: SIS(beta)")
    check_function("model", model, "value")
    if callable(rewiring):
        check_function("rewiring", rewiring, "value")
    tables = []
    for point in points:
        try:
            tables.append(compile_model(model(point), graph, rewiring(point) if callable(rewiring) else rewiring))
        except InputError as error:
            raise type(error)(f"at the value {point}: {error}") from None
    return tuple(tables)


def _coupling(
    tables: tuple[Tables, ...], graph: Hypergraph, starts: tuple[Initial, ...], coupled: Any, separate: bool
) -> Coupling | None:
    """None unless the models are to share a run."""
    if coupled is not None and not coupled:
        return None
    if coupled and separate:
        raise InputError("coupled=True cannot go with a quasistationary method, a continuation or an algorithm")
    coupling = None if separate else Coupling.of(tables)
    if coupling and not coupled:
        n_seeds = max(int(start.population(tables[0], graph.n_nodes)[1]) for start in starts)
        return coupling if coupling.pays(tables, graph, n_seeds) else None
    if not coupled:
        return None
    if not coupling:
        raise InputError(
            "coupled=True needs ordered models: SIS, with rates of infection whose steps at each threshold rise "
            "together, while no node's susceptibility falls and no node's rate of recovery rises"
        )
    _checks.fits_in_memory(coupling.table_bytes(graph), "This coupled sweep", "Pass coupled=False.")
    return coupling
