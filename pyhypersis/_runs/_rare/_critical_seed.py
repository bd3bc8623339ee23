"""`critical_seed`, and `unstable_branch`, which is its sweep."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis import plot
from pyhypersis._base import _checks, _labelled
from pyhypersis._base._arguments import Seed
from pyhypersis._base._atomic import AnyPath
from pyhypersis._base._card import Card
from pyhypersis._base._errors import InputError, InputTypeError, warn
from pyhypersis._base._words import counted
from pyhypersis._engines._compile import compile_model
from pyhypersis._engines._tables import Tables
from pyhypersis._graph import _by_node
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._models import Model
from pyhypersis._models._rules import parameter_name
from pyhypersis._runs._cards import made_by, with_error
from pyhypersis._runs._provenance import provenance
from pyhypersis._runs._rare._seed_job import SeedJob
from pyhypersis._runs._stationary._coupling import Coupling
from pyhypersis._runs._stationary._sweep import compiled_at, listed_values
from pyhypersis._runs._store import Saved
from pyhypersis._runs._summary import summarize
from pyhypersis._work import Execution, Outcome, Task, split_runs
from pyhypersis.io._coerce import as_hypergraph

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class CriticalSeedResult(Saved):
    """This holds the least numbers of first infected that `critical_seed` found, as fractions of the nodes.

    Attributes
    ----------
    runs : Series
        For each run, the least fraction of the nodes that was enough, or NaN if none was.
    mean, sem : float
        The mean of these fractions and its standard error, over the runs that have one.
    success : float
        The share of the runs that have one.
    info : dict
        What made the result: the parameters, the ``seed`` of the random numbers and the ``versions``.

    Examples
    --------
    >>> found = hs.critical_seed(
    ...     [range(1000)],
    ...     hs.SIS(3.0, theta=200),
    ...     t_max=10,
    ...     reach=0.5,
    ...     runs=20,
    ...     seed=1,
    ... )
    >>> len(found.runs), found.success
    (20, 1.0)
    """

    runs: pd.Series[float]
    mean: float
    sem: float
    success: float
    info: dict[str, Any]

    def summary(self) -> pd.DataFrame:
        """Put the single values in a table.

        Returns
        -------
        DataFrame
            One row, with ``mean``, ``sem`` and ``success``.
        """
        return pd.DataFrame({name: [getattr(self, name)] for name in ("mean", "sem", "success")})

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the chance that a seed of each size succeeds, with `plot.seed_success`.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        **style
            The keywords that every function of ``hs.plot`` takes, such as ``label``, ``color`` and ``title``.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plot.seed_success(self, ax, **style)

    def _card(self) -> Card:
        found = {
            "critical seed": f"{with_error(self.mean, self.sem)} of the nodes" if self.success else "none was found",
            "goal": f"a prevalence of {self.info['reach']:g} at the time {self.info['t_max']:g}",
            "runs that have one": f"{self.runs.count():,} of {len(self.runs):,}",
            "order of seeding": self.info["order"],
        }
        doubt = "The mean leaves out the runs in which no seed was enough, so it is too low."
        return Card(found | made_by(self.info), notes=[doubt] if 0 < self.success < 1 else [])

    def __repr__(self) -> str:
        title = f"<CriticalSeedResult: {counted(len(self.runs), 'run')}, seed {self.info['seed']}>"
        return f"{title}\n{self.summary().to_string(index=False)}"


def critical_seed(
    graph: Any,
    model: Model,
    *,
    t_max: float,
    reach: float,
    runs: int = 100,
    order: Iterable[Hashable] | None = None,
    seed: Seed = None,
    jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
    checkpoint: AnyPath | None = None,
) -> CriticalSeedResult:
    """Find the least share of the nodes that must be infected at the start for a contagion to take hold.

    The nodes that are infected at the start are called a *seed*. Each run finds, exactly to one node, the least seed
    that gives a prevalence of `reach` or more at `t_max`. The chance that this is at most k nodes is the chance that a
    plain run from the first k nodes succeeds.

    Parameters
    ----------
    graph : Hypergraph, path or list of hyperedges
        The hypergraph, a file that `read` can open, or anything that `Hypergraph` takes.
    model : Model
        An SIS process in continuous time, whose rates of infection start from 0 and do not fall as more are infected.
        Weights, and susceptibility and recovery by node, are allowed.
    t_max : float
        The time at which the prevalence is looked at.
    reach : float
        The prevalence that counts as a success, above 0 and at most 1. Put it between the unstable state and the upper
        one.
    runs : int
        The number of independent runs.
    order : sequence of labels, optional
        The order in which nodes are added to the first infected. A label that recurs counts once, and nodes that are
        left out are never added. By default each run has a random order of its own.
    seed : int or numpy.random.Generator, optional
        The seed of the random numbers, as for `simulate`.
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
    CriticalSeedResult

    See Also
    --------
    unstable_branch : Do this at many values of a parameter.

    Examples
    --------
    This group of 1,000 infects only once 200 of its members are infected:

    >>> found = hs.critical_seed(
    ...     [range(1000)],
    ...     hs.SIS(3.0, theta=200),
    ...     t_max=10,
    ...     reach=0.5,
    ...     runs=20,
    ...     seed=1,
    ... )
    >>> round(found.mean, 2)
    0.2
    """
    execution, graph = Execution(jobs, progress, executor, checkpoint), as_hypergraph(graph)
    tables = compile_model(model, graph, None)
    least, info = _least_seeds(graph, (tables,), t_max, reach, runs, order, seed, execution)
    [(mean, sem, success)] = _statistics(least).to_numpy().tolist()
    if success < 1:
        warn(
            f"in {np.isnan(least).sum():,} of {least.size:,} runs no seed gave a prevalence of {reach:g} at t_max. "
            + (
                "The mean is that of the others."
                if success
                else "Lower reach, or see whether the model has such a state."
            )
        )
    each = pd.Series(least[0], pd.RangeIndex(least.size, name="run"), name="critical_seed")
    return CriticalSeedResult(each, mean, sem, success, info | {"model": summarize(tables)})


def unstable_branch(
    graph: Any,
    model: Callable[[Any], Model],
    values: Iterable[Any],
    *,
    t_max: float,
    reach: float,
    runs: int = 100,
    order: Iterable[Hashable] | None = None,
    seed: Seed = None,
    jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
    checkpoint: AnyPath | None = None,
) -> pd.DataFrame:
    """Find the critical seed at each value of a parameter.

    Where the nodes are alike and well mixed, this traces the unstable state that lies between two stable ones.

    Parameters
    ----------
    graph : Hypergraph, path or list of hyperedges
        The hypergraph, a file that `read` can open, or anything that `Hypergraph` takes.
    model : function
        It takes a value, and returns a model of the kind that `critical_seed` takes.
    values : sequence
        The values of the parameter.
    t_max : float
        The time at which the prevalence is looked at.
    reach : float
        The prevalence that counts as a success, above 0 and at most 1. Put it between the unstable state and the upper
        one.
    runs : int
        The number of independent runs at each value.
    order : sequence of labels, optional
        The order in which nodes are added to the first infected. A label that recurs counts once, and nodes that are
        left out are never added. By default each run has a random order of its own.
    seed : int or numpy.random.Generator, optional
        The seed of the random numbers, as for `simulate`.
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
        A row for each ``value``, with the ``mean`` critical seed as a fraction of the nodes, its standard error
        ``sem``, and ``success``, the share of the runs that have one. Its ``attrs`` hold the parameters and the seed.

    See Also
    --------
    sweep : Find the stable states.
    plot.unstable_branch : Draw the table.

    Examples
    --------
    >>> def model(theta):
    ...     return hs.SIS(3.0, theta)
    >>> table = hs.unstable_branch(
    ...     [range(1000)], model, [100, 300], t_max=10, reach=0.5, runs=9, seed=1
    ... )
    >>> table["mean"].round(2).tolist()
    [0.1, 0.3]
    """
    execution, graph, points = (
        Execution(jobs, progress, executor, checkpoint),
        as_hypergraph(graph),
        listed_values(values),
    )
    tables = compiled_at(model, None, points, graph)
    least, info = _least_seeds(graph, tables, t_max, reach, runs, order, seed, execution)
    table = pd.DataFrame({"value": points}).join(_statistics(least))
    table.attrs.update(info.items(), parameter=parameter_name(model), models=json.dumps(list(map(summarize, tables))))
    return table


def _least_seeds(
    graph: Hypergraph,
    models: Sequence[Tables],
    t_max: Any,
    reach: Any,
    runs: Any,
    order: Any,
    seed: Any,
    execution: Execution,
) -> tuple[NDArray[np.float64], dict[str, Any]]:
    """As fractions, by model and run; and what made them."""
    t_max, runs = _checks.real("t_max", t_max), _checks.whole("runs", runs, 1, 2**31)
    reach = _checks.real("reach", _checks.positive("reach", reach), high=1)
    _checks.fits_in_memory(32 * runs * len(models), "These runs", "Ask for fewer.")
    for tables in models:
        tables.require_memoryless("a critical seed")
        if not (coupling := Coupling.of([tables])):
            raise InputError(
                "a critical seed needs a monotone model, in which more seeds never leave fewer infected: SIS in "
                "continuous time, with rates that start from 0 and do not fall, and no healing or imported cases"
            )
        _checks.fits_in_memory(coupling.table_bytes(graph), "The tables of this model", "Use fewer rates by node.")
    goal, seed = math.ceil(reach * graph.n_nodes * (1 - 1e-12)), execution.seed(seed)
    job = SeedJob(graph, tuple(models), t_max, goal, None if order is None else _positions(graph, order), seed)
    pieces = split_runs(runs, graph, copies=len(models), most=execution.most_pieces)
    least = np.zeros((len(models), runs))

    def collect(task: Task, outcome: Outcome) -> None:
        least[task.models, task.runs.start : task.runs.stop] = outcome["least"]

    execution.run(job, [Task(0, (k,), piece) for k in range(len(models)) for piece in pieces], collect, job)
    info = provenance(graph, seed, runs) | {
        "t_max": t_max,
        "reach": reach,
        "order": "random" if order is None else "given",
    }
    return np.where(least > 0, least / graph.n_nodes, np.nan), info


def _positions(graph: Hypergraph, order: Any) -> NDArray[np.int32]:
    if isinstance(order, Set | Mapping | pd.DataFrame) or not _labelled.is_collection(order):
        raise InputTypeError(f"order must be a sequence of labels, not a {type(order).__name__}")
    if _labelled.index_role(order) == "node":
        raise InputTypeError(
            "order must be labels, not a value for each. Pass series.sort_values(ascending=False).index."
        )
    labels = order.tolist() if isinstance(order, np.ndarray | pd.Series | pd.Index) else list(order)
    if not labels:
        raise InputError("order must not be empty")
    return np.asarray(pd.unique(_by_node.positions(graph, labels, "order")), np.int32)


def _statistics(least: NDArray[np.float64]) -> pd.DataFrame:
    table = pd.DataFrame(least)
    return pd.DataFrame({"mean": table.mean(axis=1), "sem": table.sem(axis=1), "success": table.notna().mean(axis=1)})
