"""What `simulate` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhypersis import plot
from pyhypersis._errors import InputError
from pyhypersis._states import States
from pyhypersis._store import Saved

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyhypersis._series import Series, SeriesJob


@dataclass(frozen=True, eq=False, repr=False)
class SimulationResult(Saved):
    """The outcome of `simulate`.

    Attributes
    ----------
    prevalence
        By time, over the runs: the ``mean`` share of infected nodes, in which an extinct run counts as 0;
        its sample ``std`` and the ``sem`` of the mean, both NaN for one run; and ``survival``, the share of
        runs with someone infected.
    runs
        The prevalence of each run (columns) at each time (rows).
    extinction_times
        When each run died out; NaN if it was alive at the last output time.
    info
        The ``algorithm`` asked for and the ``engine`` that ran, the ``model``, the ``seed``, the
        ``versions``, and the counts of ``real_events`` and ``phantom_events``.

    Examples
    --------
    >>> import pyhypersis as hs
    >>> result = hs.simulate([["a", "b"]], hs.SIS(1.0), times=[0], initial=["b"], record_states=True)
    >>> result.infected
       run  time node
    0    0   0.0    b
    >>> result.active_edges
       run  time  edge members  n_infected
    0    0   0.0     0  (a, b)           1
    """

    prevalence: pd.DataFrame
    runs: pd.DataFrame
    extinction_times: pd.Series[float]
    info: dict[str, Any]
    _states: States | None = field(default=None)

    @classmethod
    def _of(cls, job: SeriesJob, series: Series, info: dict[str, Any]) -> SimulationResult:
        counts, n_nodes = series.n_infected, job.graph.n_nodes
        times, runs = pd.Index(job.times, name="time"), pd.RangeIndex(len(counts), name="run")
        std = counts.std(axis=0, ddof=1) / n_nodes if len(runs) > 1 else np.full(len(times), np.nan)
        prevalence = {
            "mean": counts.sum(axis=0, dtype=np.int64) / (len(runs) * n_nodes),
            "std": std,
            "sem": std / np.sqrt(len(runs)),
            "survival": (counts > 0).mean(axis=0),
        }
        return cls(
            pd.DataFrame(prevalence, times),
            pd.DataFrame(counts.T / n_nodes, times, runs, copy=False),
            pd.Series(series.extinction, runs, name="extinction_time"),
            info,
            States(job.graph, job.rates.theta, job.times, series.states) if job.record_states else None,
        )

    @cached_property
    def infected(self) -> pd.DataFrame:
        """A row for each ``run``, ``time`` and infected ``node``. Needs ``record_states=True``."""
        return self._recorded().infected()

    @cached_property
    def active_edges(self) -> pd.DataFrame:
        """A row for each ``run``, ``time`` and active ``edge``, with its ``members`` and ``n_infected``.

        A hyperedge is active if it has reached its threshold, even with no member left to infect.
        Needs ``record_states=True``.
        """
        return self._recorded().active_edges()

    def plot(self, ax: Axes | None = None, *, show_runs: int = 0, **style: Any) -> Axes:
        """Draw the mean prevalence against time, in a band of two standard errors.

        Parameters
        ----------
        ax
            Where to draw; a new figure by default.
        show_runs
            Draw this many single runs behind it.
        **style
            For the line of the mean, such as ``label`` and ``color``.
        """
        return plot.time_series(self, ax, show_runs=show_runs, **style)

    def _recorded(self) -> States:
        if self._states is None:
            raise InputError("the states were not recorded. Pass record_states=True to simulate.")
        return self._states

    def __repr__(self) -> str:
        runs = len(self.runs.columns)
        title = f"<SimulationResult: {runs:,} run{'s' * (runs > 1)}, seed {self.info['seed']}>"
        return f"{title}\n{self.prevalence}"
