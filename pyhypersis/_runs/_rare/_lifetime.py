"""`lifetime`: the mean time to reach a prevalence, however long."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhypersis import plot
from pyhypersis._base import _checks
from pyhypersis._base._arguments import Seed
from pyhypersis._base._atomic import AnyPath
from pyhypersis._base._card import Card
from pyhypersis._base._errors import InputError, warn
from pyhypersis._engines._compile import compile_model
from pyhypersis._engines._initial import initial_state
from pyhypersis._engines._tables import ON_ITS_OWN, Tables, reach
from pyhypersis._models import Model
from pyhypersis._runs._cards import made_by, with_error
from pyhypersis._runs._provenance import provenance
from pyhypersis._runs._rare._life_job import FIRST_REPEATS, LifeJob, effort, plan_from
from pyhypersis._runs._rare._passage import estimate, unseen
from pyhypersis._runs._rare._visits import Plan
from pyhypersis._runs._rare._walkers import Array, OverBudgetError, StoppedError
from pyhypersis._runs._store import Saved
from pyhypersis._runs._summary import summarize
from pyhypersis._work import Execution, Outcome, Task
from pyhypersis.io._coerce import as_hypergraph

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BUDGET = 900.0
_FEWEST_REPEATS = 6
_HIDDEN = (
    "runs that nearly leave the state with {:,} infected do not come back to it whole. A part of the hypergraph, "
    "such as a community or a hub, can be lost on its own, which the number infected does not show. So the mean may "
    "be far too long, and has no error. Ask for the lifetime of each part"
)
_WORK_A_SECOND = 3e8  # as the engines count it, on a typical core


@dataclass(frozen=True, eq=False, repr=False)
class LifetimeResult(Saved):
    """This holds the mean time that `lifetime` found.

    Attributes
    ----------
    mean, sem : float
        The mean time and its standard error. The mean is infinite if some runs never arrive, or if it is beyond 1e308.
        It is NaN if it is unknown.
    log10, relative_error : float
        The logarithm of the mean to base 10, and the error as a share of the mean. These hold at any size.
    reason : str or None
        Why the mean is infinite, unknown or less precise than you asked, if it is.
    profile : Series
        For each number infected, the logarithm to base 10 of the share of the time that is spent there on the way.
        Numbers that were too rare to measure, on the far side of a well, are left out.
    info : dict
        What made the result: the parameters, the ``seed``, the ``versions`` and the number of ``repeats``. Its
        ``wells`` are the numbers infected at which runs linger, and its ``barriers`` are those that runs must cross to
        leave them.

    Examples
    --------
    >>> life = hs.lifetime([[1, 2]], hs.SIS(1.0), rtol=0.05, seed=1)
    >>> round(life.mean), life.relative_error <= 0.05
    (2, True)
    """

    mean: float
    sem: float
    log10: float
    relative_error: float
    reason: str | None
    profile: pd.Series[float]
    info: dict[str, Any]

    def summary(self) -> pd.DataFrame:
        """Put the single values in a table.

        Returns
        -------
        DataFrame
            One row, with ``mean``, ``sem``, ``log10`` and ``relative_error``.
        """
        return pd.DataFrame({name: [getattr(self, name)] for name in ("mean", "sem", "log10", "relative_error")})

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the wells in which runs linger and the barriers between them, with `plot.landscape`.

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
        return plot.landscape(self, ax, **style)

    def _card(self) -> Card:
        mean = "unknown" if math.isnan(self.mean) else with_error(self.mean, self.sem)
        if math.isinf(self.mean) and math.isfinite(self.log10):
            mean = f"10^{self.log10:.2f}, with a relative error of {self.relative_error:.2g}"
        found = {"mean time": mean, "goal": f"a prevalence of {self.info['until']:g}"}
        return Card(found | made_by(self.info), notes=[self.reason and f"Note: {self.reason}."])

    def __repr__(self) -> str:
        lines = [f"<LifetimeResult: seed {self.info['seed']}>", self.summary().to_string(index=False), self.reason]
        return "\n".join(filter(None, lines))


def lifetime(
    graph: Any,
    model: Model,
    *,
    initial: Any = None,
    n_initial: int | None = None,
    until: float = 0.0,
    rtol: float = 0.1,
    budget: float = BUDGET,
    seed: Seed = None,
    jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
    checkpoint: AnyPath | None = None,
) -> LifetimeResult:
    """Find the mean time until an epidemic dies out, or first reaches some other prevalence.

    It works even where that time is far too long to simulate, because it makes copies of the rare runs that get closer
    to the goal. The manual's page on lifetimes says when not to trust it.

    Parameters
    ----------
    graph : Hypergraph, path or list of hyperedges
        The hypergraph, a file that `read` can open, or anything that `Hypergraph` takes.
    model : Model
        A process in continuous time. It cannot be a `Schedule`, or have a `Transition` with a duration.
    initial : float, collection of labels or dict, optional
        Who is infected at the start, as for `simulate`. By default everyone is.
    n_initial : int, optional
        In place of `initial`, an exact number of random nodes.
    until : float
        The prevalence to reach, from above or from below. With 0, nobody is left infected.
    rtol : float
        The standard error to aim for, as a share of the mean.
    budget : float
        The most work to do, roughly in seconds of one core, 900 by default. Work is counted and not timed, so the same
        seed gives the same result.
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
    LifetimeResult

    Examples
    --------
    A group of only 12 stays infected for about a million recovery times:

    >>> life = hs.lifetime([range(12)], hs.SIS(3.0), rtol=0.2, seed=1)
    >>> round(life.log10)
    6
    """
    until, rtol, most_work = check_settings(until, rtol, budget)
    execution = Execution(jobs, progress, executor, checkpoint)
    seed, graph = execution.seed(seed), as_hypergraph(graph)
    tables, start = compile_model(model, graph, None), initial_state(graph, model, initial, n_initial)
    tables.require_memoryless("lifetime")
    if tables.in_steps:
        raise InputError("a lifetime needs continuous time")
    described, exact = start.describe(graph, model), round(until * graph.n_nodes, 6)
    first = described["n_initial"]
    goal = math.floor(exact) if exact < first else math.ceil(exact)
    job = LifeJob(graph, tables, start, first, goal, seed, most_work)
    info = provenance(graph, seed, 0) | described | {"until": until, "rtol": rtol, "model": summarize(tables)}
    try:
        _check_goal(tables, graph.n_nodes, first, goal)
        plan, log_times, error, repeats, reason = _measure(job, rtol, execution)
    except StoppedError as stop:
        value, reason = stop.args
        if math.isnan(value):
            warn(f"the lifetime is unknown: {reason}")
        error, info = math.nan if math.isnan(value) else 0.0, info | {"repeats": 0, "wells": [], "barriers": []}
        return LifetimeResult(value, error, value or -math.inf, error, reason, _profile([], []), info)

    ladder, log = plan.ladder, float(np.logaddexp.reduce(log_times))
    if reason:
        warn(reason)
    shares = (log_times - log - np.log(np.abs(np.gradient(ladder.rungs)))) / math.log(10)
    profile, n_repeats = _profile(ladder.rungs, np.where(unseen(plan, repeats), np.nan, shares)), len(repeats["work"])
    wells = {
        "wells": ladder.rungs[ladder.wells].tolist(),
        "barriers": [int(ladder.rungs[ladder.barrier(well)]) for well in ladder.wells],
    }
    mean = math.exp(log) if log < math.log(sys.float_info.max) else math.inf
    if math.isinf(mean):
        reason = "; ".join(filter(None, ["the mean is beyond the range of a float, so read log10", reason]))
    info |= {"runs": n_repeats, "repeats": n_repeats, **wells}
    return LifetimeResult(mean, mean * error, log / math.log(10), error, reason, profile, info)


def check_settings(until: Any, rtol: Any, budget: Any) -> tuple[float, float, float]:
    """The budget becomes work."""
    checked = _checks.real("until", until, high=1), _checks.positive("rtol", rtol)
    return *checked, _WORK_A_SECOND * _checks.positive("budget", budget)


def _profile(counts: Any, shares: Any) -> pd.Series[float]:
    profile = pd.Series(
        np.asarray(shares, float), pd.Index(np.asarray(counts, int), name="n_infected"), name="log10_share"
    )
    return profile.where(np.isfinite(profile)).dropna().sort_index()


def _check_goal(tables: Tables, n_nodes: int, first: int, goal: int) -> None:
    """A trap makes the mean infinite, even if it is too rare for any walker to find."""
    if goal == first:
        raise StoppedError(0.0, None)
    certain = [(row.source, row.target) for row in tables.changes if row.kind == ON_ITS_OWN and row.rate_range[0] > 0]
    active, quiet = tables.infected | tables.latent, ~tables.infected & ~tables.latent & (2 ** len(tables.names) - 1)
    drains = all(reach(certain, 1 << number) & quiet for number in range(len(tables.names)) if active >> number & 1)
    if 0 < first < goal and drains and not tables.can_infect(quiet):
        raise StoppedError(
            math.inf,
            "some runs die out first, and never get there. For a finite mean, let nodes be infected on their own, "
            'with a Transition such as ("S", "I")',
        )
    movable = np.zeros(n_nodes, bool)
    for row in tables.changes:
        if tables.is_infected[row.source] and not tables.is_infected[row.target] and any(row.possible):
            movable |= True if row.factors is None else row.factors > 0
    if (fixed := first - int(movable.sum())) > goal:
        raise StoppedError(math.inf, f"at least {fixed:,} of the infected can never recover")


def _measure(job: LifeJob, rtol: float, execution: Execution) -> tuple[Plan, Array, float, Outcome, str | None]:
    """The plan, the logarithms of the times by rung, the relative error of their sum, the repeats, and any doubt."""

    def run(job: LifeJob, runs: range) -> list[Outcome]:
        found: dict[int, Outcome] = {}
        step = -(-len(runs) // 128)
        tasks = [Task(0, (0,), runs[k : k + step]) for k in range(0, len(runs), step)]

        def collect(task: Task, outcome: Outcome) -> None:
            if task.runs.start in runs:  # a checkpoint hands back the earlier ones too
                found[task.runs.start] = outcome

        execution.run(job, tasks, collect, job)
        return list(found.values())

    try:
        [planned] = run(job, range(1))
    except OverBudgetError:
        raise StoppedError(math.nan, "the budget ran out while the way to the goal was sought") from None
    plan, allowed, unit = plan_from(planned), job.most_work - float(planned["work"]), float(planned["expected"])
    doubt = None if planned["hidden"] < 0 else _HIDDEN.format(planned["hidden"])
    left = allowed = min(allowed, 4 * FIRST_REPEATS * unit) if doubt else allowed
    pieces: list[Outcome] = []
    n, done, wanted, error = 0, 0.0, float(FIRST_REPEATS), math.inf  # the middle two are sums of efforts
    while error > rtol:
        stop, total = n, done
        while total < wanted and (total + effort(stop + 1) - done) * unit <= left:
            stop, total = stop + 1, total + effort(stop + 1)
        if stop < max(n + 1, _FEWEST_REPEATS):
            break
        try:
            fresh = run(replace(job, plan=plan, most_work=left * min(10 / (stop - n), 1)), range(n + 1, stop + 1))
        except OverBudgetError:
            break
        pieces, n, done = pieces + fresh, stop, total
        repeats = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
        log_times, error = estimate(plan, repeats)
        left, unit = allowed - repeats["work"].sum(), repeats["work"].sum() / done
        wanted = done if doubt else done * min(1.2 * (error / rtol) ** 2, 4)
    if not math.isfinite(error):
        raise StoppedError(math.nan, doubt or "the budget ran out before enough repeats had got there")
    short = f"the budget ran out at a relative error of {error:.2g}, after {n:,} repeats" if error > rtol else None
    return plan, log_times, math.inf if doubt else error, repeats, doubt or short
