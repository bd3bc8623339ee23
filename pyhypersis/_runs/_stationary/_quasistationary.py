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
from pyhypersis._base._errors import warn
from pyhypersis._engines import _initial
from pyhypersis._engines._compile import compile_model
from pyhypersis._engines._handles import EVENT_COUNTS, describe_events
from pyhypersis._models import Model, Rewiring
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
    """The outcome of `quasistationary`. Every value is weighted by time.

    Attributes
    ----------
    mean, sem
        The prevalence, and its standard error, which allows for autocorrelation.
    susceptibility, susceptibility_sem
        ``N (<rho^2> - <rho>^2) / <rho>``, and its standard error.
    lifetime
        The mean time between extinctions; infinite if the window never came near one.
    drifting
        Whether the prevalence still moved across the window.
    distribution
        The share of time at each number infected, from the least that was seen to the greatest.
    activity
        The share of time that each node was infected, by label; None unless asked for.
    info
        The parameters, seed, versions and counts of events.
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
        """The single values, as a table of one row."""
        names = ("mean", "sem", "susceptibility", "susceptibility_sem", "lifetime", "drifting")
        return pd.DataFrame({name: [getattr(self, name)] for name in names})

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the distribution of the number infected."""
        return plot.distribution(self, ax, **style)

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
    """Average a process over time, and restart it whenever it dies out. Warns if the window still drifts.

    Parameters
    ----------
    t_relax, t_average
        The time that is discarded, and the length of the window after it. Where extinctions are frequent and cheap,
        ``"history"`` lengthens both until it has seen enough of them.
    method
        On extinction, ``"history"`` jumps to a stored earlier state, ``"reactivation"`` infects one random node, and
        ``"reflecting"`` keeps the last node infected. Only the first gives the process conditioned on survival.
    runs
        Independent runs, which are pooled.
    activity
        Also find the share of time that each node is infected.
    n_states
        The most states that ``"history"`` stores: by default 100,000, falling to 100 for millions of nodes.
    graph, model, initial, n_initial, rewiring, seed, algorithm, jobs, progress, executor, checkpoint
        As for `simulate`.

    Examples
    --------
    >>> from pyhypersis import SIS
    >>> state = quasistationary([range(50)], SIS(3.0), t_relax=20, t_average=2000, seed=1)
    >>> round(state.mean, 2), state.lifetime
    (0.75, inf)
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
