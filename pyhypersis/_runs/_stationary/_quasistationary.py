"""`quasistationary`: the steady state of a process that is kept from dying out."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from pyhypersis import plot
from pyhypersis._base import _checks
from pyhypersis._base._arguments import Seed
from pyhypersis._base._atomic import AnyPath
from pyhypersis._base._card import Card
from pyhypersis._base._errors import warn
from pyhypersis._engines import _initial
from pyhypersis._engines._compile import compile_model
from pyhypersis._engines._handles import EVENT_COUNTS, describe_events
from pyhypersis._models import Model, Rewiring
from pyhypersis._runs._cards import made_by, with_error
from pyhypersis._runs._provenance import provenance
from pyhypersis._runs._stationary._job import METHODS, Window, WindowJob, kernel_algorithm
from pyhypersis._runs._stationary._keeper import WindowKeeper
from pyhypersis._runs._stationary._points import run_points
from pyhypersis._runs._store import Saved
from pyhypersis._runs._summary import summarize
from pyhypersis._work import Execution, Outcome
from pyhypersis.io._coerce import as_hypergraph

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class QuasistationaryResult(Saved):
    r"""This holds the averages over time that `quasistationary` found.

    Attributes
    ----------
    mean, sem : float
        The mean prevalence and its standard error, which allows for the likeness of nearby times.
    susceptibility, susceptibility_sem : float
        How much the prevalence :math:`\rho` of the :math:`N` nodes fluctuates,
        :math:`N (\langle \rho^2 \rangle - \langle \rho \rangle^2) / \langle \rho \rangle`, and its standard error. It
        peaks near the epidemic threshold.
    lifetime : float
        The mean time between extinctions. It is infinite if the runs never came near one; the function `lifetime` can
        then measure it.
    drifting : bool
        Whether the prevalence was still rising or falling, which puts the other values in doubt.
    distribution : Series
        The share of the time that was spent at each number infected, from the least that was seen to the greatest.
    activity : Series or None
        With ``activity=True``, the share of the time that each node was infected, by its label.
    info : dict
        What made the result: the parameters, the ``seed``, the ``versions`` and the counts of events.

    Examples
    --------
    >>> state = hs.quasistationary(
    ...     [range(50)], hs.SIS(3.0), t_relax=20, t_average=2000, seed=1
    ... )
    >>> round(state.mean, 2), round(float(state.distribution.sum()), 6)
    (0.75, 1.0)
    """

    mean: float
    sem: float
    susceptibility: float
    susceptibility_sem: float
    lifetime: float
    drifting: bool
    distribution: pd.Series[float]
    activity: pd.Series[float] | None
    info: dict[str, Any]

    def summary(self) -> pd.DataFrame:
        """Put the single values in a table.

        Returns
        -------
        DataFrame
            One row, with ``mean``, ``sem``, ``susceptibility``, ``susceptibility_sem``, ``lifetime`` and ``drifting``.
        """
        names = ("mean", "sem", "susceptibility", "susceptibility_sem", "lifetime", "drifting")
        return pd.DataFrame({name: [getattr(self, name)] for name in names})

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the distribution of the number infected, with `plot.distribution`.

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
        return plot.distribution(self, ax, **style)

    def _card(self) -> Card:
        info = self.info
        found = {
            "prevalence": with_error(self.mean, self.sem),
            "susceptibility": with_error(self.susceptibility, self.susceptibility_sem),
            "lifetime": "longer than the window shows" if np.isinf(self.lifetime) else self.lifetime,
            "method": f"{info['method']}, with t_relax = {info['t_relax']:g} and t_average = {info['t_average']:g}",
        }
        doubt = "The prevalence still drifts, so these values are in doubt. Lengthen t_relax or t_average."
        return Card(found | made_by(info), notes=[doubt] if self.drifting else [])

    def __repr__(self) -> str:
        title = f"<QuasistationaryResult: {self.info['method']}, seed {self.info['seed']}>"
        return f"{title}\n{self.summary().to_string(index=False)}"


def quasistationary(
    graph: Any,
    model: Model,
    *,
    t_relax: float,
    t_average: float,
    method: Literal["history", "reactivation", "reflecting"] = "history",
    runs: int = 1,
    initial: float | Iterable[Hashable] | None = None,
    n_initial: int | None = None,
    rewiring: Rewiring | None = None,
    activity: bool = False,
    n_states: int | None = None,
    seed: Seed = None,
    algorithm: str = "auto",
    jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
    checkpoint: AnyPath | None = None,
) -> QuasistationaryResult:
    """Measure the steady state of a process, which is restarted whenever it dies out.

    In a finite population an epidemic always dies out in the end. The *quasistationary* state is the one that it keeps
    until then. A warning tells you if the prevalence had not yet settled.

    Parameters
    ----------
    graph : Hypergraph, path or list of hyperedges
        The hypergraph, a file that `read` can open, or anything that `Hypergraph` takes.
    model : Model
        The process, such as `SIS`. It cannot be a `Schedule`, or have a `Transition` with a duration.
    t_relax : float
        The time that is left for the process to settle, and is not measured.
    t_average : float
        The length of the window after it, over which the averages are taken. Where extinctions are frequent and cheap,
        ``"history"`` lengthens both times until it has seen enough of them.
    method : {"history", "reactivation", "reflecting"}
        How to avoid extinction. ``"history"`` jumps to a stored earlier state, ``"reactivation"`` infects one random
        node, and ``"reflecting"`` keeps the last node infected. Only the first gives the state of the runs that have
        survived.
    runs : int
        The number of independent runs, which are pooled.
    initial : float, collection of labels or dict, optional
        Who is infected at the start, as for `simulate`. By default everyone is.
    n_initial : int, optional
        In place of `initial`, an exact number of random nodes.
    rewiring : Rewiring, optional
        Lets nodes move between hyperedges.
    activity : bool
        Whether to find the share of the time that each node is infected.
    n_states : int, optional
        The most states that ``"history"`` stores. By default it is 100,000, falling to 100 for millions of nodes.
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
    QuasistationaryResult

    See Also
    --------
    sweep : Do this at many values of a parameter, with ``method="history"``.

    Examples
    --------
    In one large group, each node is infected at the rate 3 and recovers at the rate 1:

    >>> state = hs.quasistationary(
    ...     [range(50)], hs.SIS(3.0), t_relax=20, t_average=2000, seed=1
    ... )
    >>> round(state.mean, 2)
    0.75
    """
    runs, algorithm = _checks.whole("runs", runs, 1, 2**20), kernel_algorithm(algorithm)
    _checks.choice("method", method, METHODS)
    execution = Execution(jobs, progress, executor, checkpoint)
    seed, graph = execution.seed(seed), as_hypergraph(graph)
    tables, start = compile_model(model, graph, rewiring), _initial.initial_state(graph, model, initial, n_initial)
    tables.require_memoryless("a quasistationary state")
    window = Window.of(t_relax, t_average, method, n_states, graph)
    job = WindowJob(graph, (tables,), algorithm, (start,), window, seed, detail=True, by_node=bool(activity))

    events = np.zeros(len(EVENT_COUNTS), np.int64)
    spent, active = np.zeros(graph.n_nodes + 1), np.zeros(graph.n_nodes * job.by_node)

    def collect(outcome: Outcome) -> None:
        spent[outcome["numbers"]] += outcome["spent"]
        active[:] += outcome["activity"]
        events[:] += outcome["events"]

    [point] = run_points(WindowKeeper(job, "quasistationary", n_states), [(0,)], runs, execution, collect)
    values = {name: np.asarray(value).item() for name, value in point.averages().items() if name != "survival"}
    if values["drifting"]:
        first, last = point.asked["batches"].mean(0).reshape(4, -1).mean(1)[[0, -1]] / graph.n_nodes
        warn(
            f"the prevalence still drifts, from {first:.4g} in the first quarter of the window to {last:.4g} in "
            "the last, so the mean and its error are in doubt. Lengthen the relaxation, or the window."
        )
    if point.runs_disagree():
        low, high = point.asked["mean"].min() / graph.n_nodes, point.asked["mean"].max() / graph.n_nodes
        warn(f"the runs settled in unlike states, from {low:.4g} to {high:.4g}, and their pooled values describe none")
    seen = np.flatnonzero(spent)
    numbers = pd.RangeIndex(seen[0], seen[-1] + 1, name="n_infected")
    info = {
        **describe_events(algorithm, events, tables),
        **provenance(graph, seed, runs),
        **asdict(window),
        **start.describe(graph, model),
        "model": summarize(tables),
    }
    return QuasistationaryResult(
        **values,
        distribution=pd.Series(spent[numbers] / runs, numbers, name="probability"),
        activity=pd.Series((active / runs).clip(0, 1), graph.nodes, name="activity") if activity else None,
        info=info,
    )
