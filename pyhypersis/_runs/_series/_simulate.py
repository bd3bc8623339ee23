"""`simulate`: many runs, recorded on a grid of times."""

from collections.abc import Hashable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from pyhypersis._base import _arguments, _checks
from pyhypersis._base._arguments import Seed
from pyhypersis._base._atomic import AnyPath
from pyhypersis._base._errors import InputError, warn
from pyhypersis._engines import _initial
from pyhypersis._engines._compile import compile_model
from pyhypersis._engines._handles import ask_engines, census_length, check_algorithm, describe_events
from pyhypersis._models import Model, Rewiring
from pyhypersis._runs._provenance import provenance
from pyhypersis._runs._series._final_graphs import MOST_BYTES
from pyhypersis._runs._series._job import Gathering, SeriesJob
from pyhypersis._runs._series._reference_runs import ReferenceJob
from pyhypersis._runs._series._results import SimulationResult
from pyhypersis._runs._summary import summarize
from pyhypersis._work import Execution, Task, split_runs
from pyhypersis.io._coerce import as_hypergraph


def simulate(
    graph: Any,
    model: Model,
    times: ArrayLike | None = None,
    *,
    t_max: float | None = None,
    n_times: int | None = None,
    grid: Literal["uniform", "log"] | None = None,
    runs: int = 1,
    initial: float | Iterable[Hashable] | None = None,
    n_initial: int | None = None,
    seed: Seed = None,
    algorithm: str = "auto",
    reactivate: bool = False,
    rewiring: Rewiring | None = None,
    record_states: bool = False,
    record_infections: bool = False,
    jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
    checkpoint: AnyPath | None = None,
) -> SimulationResult:
    """Simulate a model exactly, and record its state at the given times.

    The *prevalence* is the share of the nodes that are infected. Give either `times` or `t_max`.

    Parameters
    ----------
    graph : Hypergraph, TemporalHypergraph, path or list of hyperedges
        The hypergraph, a file that `read` can open, or anything that `Hypergraph` takes.
    model : Model
        The process, such as `SIS`, `SEIR` or a `Schedule`. For `DiscreteSIS` and `DiscreteSIR`, times are whole steps.
    times : sequence of float, optional
        The times at which to record, strictly increasing. Every run starts at time 0, whatever the first of them is.
    t_max : float, optional
        In place of `times`, the last time of a grid.
    n_times : int, optional
        The number of times in that grid, 101 by default.
    grid : {"uniform", "log"}, optional
        How they are spaced. A uniform grid, the default, starts at 0. A logarithmic one starts at 0.1 or
        ``t_max / 1000``, whichever is less.
    runs : int
        The number of independent runs.
    initial : float, collection of labels or dict, optional
        Who is infected at time 0. **By default everyone is.** A fraction of the nodes is drawn anew for each run. It is
        rounded to the nearest count, and is at least one node if it is positive. A dict may give each compartment a
        fraction or labels, as in ``{"I": 0.01, "R": 0.3}``, or give each label a compartment.
    n_initial : int, optional
        In place of `initial`, an exact number of random nodes.
    seed : int or numpy.random.Generator, optional
        The same seed, from 0 to ``2**63 - 1``, gives the same result. A generator is used to draw one. By default a
        fresh one is drawn, and kept in ``result.info["seed"]``.
    algorithm : str
        One of ``"auto"``, ``"uniformized"``, ``"outward"``, ``"hb-oga"``, ``"hb-ioga"``, ``"nb-oga"``, ``"nb-ioga"``,
        ``"rate-classes"``, ``"timed"`` and ``"ga"``. All are exact, and they differ in speed. One that cannot run the
        model says which can.
    reactivate : bool
        Whether to infect a random node at once whenever a run dies out.
    rewiring : Rewiring, optional
        Lets nodes move between hyperedges. Your `graph` itself is not changed.
    record_states : bool
        Whether to keep each node's compartment at each time, for `SimulationResult.states`, `SimulationResult.infected`
        and `SimulationResult.active_edges`.
    record_infections : bool
        Whether to keep who was infected when, by whom and through which hyperedge, for ``result.infections``.
    jobs : int, optional
        The number of threads, by default one for each core. It has no effect on the result.
    progress : bool, optional
        Whether to show a bar. By default one appears after a second, in a terminal or a notebook.
    executor : concurrent.futures.Executor or Dask Client, optional
        Runs the work in place of local threads, for example on a cluster. The result is the same.
    checkpoint : path, optional
        A folder in which finished pieces are kept. The same call resumes from it, with its seed if you give none. A
        call with more `runs` extends it.

    Returns
    -------
    SimulationResult
        Its table ``prevalence`` has a row for each time, with the columns ``mean``, ``std``, ``sem`` and ``survival``.

    See Also
    --------
    quasistationary : Average over a long time, in the steady state.
    sweep : Vary a parameter.

    Examples
    --------
    >>> graph = hs.generators.regular(1000, degree=3, size=4, seed=1)
    >>> result = hs.simulate(
    ...     graph, hs.SIS(beta=0.8), times=[0, 5, 10], initial=0.1, runs=20, seed=1
    ... )
    >>> result.prevalence["mean"].round(1).to_dict()
    {0.0: 0.1, 5.0: 0.7, 10.0: 0.7}
    >>> ax = result.plot()
    """
    as_grid = _arguments.step_grid if getattr(model, "_IN_STEPS", False) else _arguments.time_grid
    output_times = as_grid(times, t_max, n_times, grid)
    runs = _checks.whole("runs", runs, 1)
    execution = Execution(jobs, progress, executor, checkpoint)
    algorithm, seed = check_algorithm(algorithm), execution.seed(seed)
    graph = as_hypergraph(graph, timed=True)
    tables = compile_model(model, graph, rewiring)
    ask_engines(tables, algorithm, record_infections)
    if reactivate and tables.never_dies:
        raise InputError("reactivate has no meaning here: this model infects with nobody infected, and never dies out")
    if reactivate and tables.lasting:
        raise InputError("reactivate would infect nodes that are immune for good. For many outbreaks, ask for runs.")
    start = _initial.initial_state(graph, model, initial, n_initial)
    graph_bytes = 4 * graph._arrays.n_incidences
    kept = 0 if not rewiring else runs if record_states else min(runs, max(MOST_BYTES // graph_bytes, 1))
    recorded = (bool(record_states), bool(reactivate), bool(record_infections), kept)
    shipped = executor is not None and not isinstance(executor, ThreadPoolExecutor)
    core_edges = algorithm != "ga" and checkpoint is None
    job = (ReferenceJob if algorithm == "ga" else SeriesJob)(
        graph, tables, algorithm, start, output_times, seed, *recorded, shipped=shipped, core_edges=core_edges
    )

    # Counts, prevalences and the temporaries of their statistics; states twice, while pieces are gathered.
    per_time = 24 + 2 * job.state_bytes + 16 * census_length(tables)
    _checks.fits_in_memory(
        (runs + 2) * (len(output_times) + 1) * per_time + 2 * kept * graph_bytes,
        f"The output of {runs:,} runs at {len(output_times):,} times",
        "Ask for fewer runs or times" + (", or do not record the states." if record_states else "."),
    )
    gathering = Gathering(job, runs)
    parts = split_runs(runs, graph, most=execution.most_pieces)
    execution.run(job, [Task(0, (0,), part) for part in parts], gathering.put, keeper=job)
    if tables.lasting and not tables.always_ends and np.isnan(gathering.arrays["extinction"]).any():
        warn("some nodes may never recover, so runs stop at the last output time, and outbreak_sizes are not all final")

    info = {
        **describe_events(algorithm, gathering.events, tables, record_infections),
        **provenance(graph, seed, runs),
        **start.describe(graph, model),
        "model": summarize(tables),
        "reactivate": job.reactivate,
    }
    return SimulationResult._of(job, gathering, info)
