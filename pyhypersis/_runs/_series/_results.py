"""What `simulate` returns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhypersis import plot
from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError
from pyhypersis._engines._process import mean_degree
from pyhypersis._runs._series._final_graphs import FinalGraphs
from pyhypersis._runs._series._states import States
from pyhypersis._runs._store import Saved

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyhypersis._graph._hypergraph import Hypergraph
    from pyhypersis._runs._series._job import Gathering, SeriesJob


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
        When each run died out; NaN if it was alive at the last output time. `SIR` runs go on until they end.
    info
        The ``algorithm`` asked for and the ``engine`` that ran, the ``model``, the ``seed``, the
        ``versions``, and the counts of ``real_events`` and ``phantom_events``.
    recovered, outbreak_sizes
        With immunity: the share of immune nodes by time, and how many nodes each run ever infected. Under `SIR` that
        is the final size, and under `SIRS` the count at the last output time.
    infections
        With ``record_infections``: the ``run``, ``time``, ``node`` and ``edge`` of each. The hyperedge is missing
        where none was the cause, as at time 0.
    mean_degree, size_distribution
        With rewiring, by time: a node's mean sum of size - 1, and the share of hyperedges of each size.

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
    _states: States | None = None
    recovered: pd.DataFrame | None = None
    outbreak_sizes: pd.Series[int] | None = None
    infections: pd.DataFrame | None = None
    mean_degree: pd.DataFrame | None = None
    size_distribution: pd.DataFrame | None = None
    _final_graphs: FinalGraphs | None = None

    @classmethod
    def _of(cls, job: SeriesJob, found: Gathering, info: dict[str, Any]) -> SimulationResult:
        counts, census, graph = found.arrays["n_infected"], found.arrays["census"], job.graph
        times, runs = pd.Index(job.times, name="time"), pd.RangeIndex(len(counts), name="run")
        more: dict[str, Any] = {}
        if job.record_states:
            more["_states"] = States(graph, job.rates.thresholds(), job.times, found.arrays["states"])
        if job.record_infections:
            more["infections"] = _labelled(np.concatenate(found.logs), graph)
        if job.rates.waning is not None:
            more["recovered"] = _statistics(census[:, :-1, 0], graph.n_nodes, times)
            more["outbreak_sizes"] = pd.Series(census[:, -1, 1], runs, np.int64, "outbreak_size")
        if job.rates.rewiring:
            shares = census[:, :-1, 2:].mean(axis=0) / graph.n_edges
            more["mean_degree"] = _statistics(mean_degree(census[:, :-1], graph.n_nodes), 1, times)
            more["size_distribution"] = pd.DataFrame(shares, times, pd.RangeIndex(1, shares.shape[1] + 1, name="size"))
            more["_final_graphs"] = FinalGraphs(graph, found.arrays["memberships"])
        return cls(
            _statistics(counts, graph.n_nodes, times).assign(survival=(counts > 0).mean(axis=0)),
            pd.DataFrame(counts.T / graph.n_nodes, times, runs, copy=False),
            pd.Series(found.arrays["extinction"], runs, name="extinction_time"),
            info,
            **more,
        )

    def final_graph(self, run: int = 0) -> Hypergraph:
        """The hypergraph that rewiring had made of one run by the last output time.

        Labels, ids and weights stay. As always, a hyperedge that is left with one member is dropped.
        """
        if self._final_graphs is None:
            raise InputError("the hypergraph did not change. Pass rewiring=Rewiring(...) to simulate.")
        return self._final_graphs.of_run(_checks.whole("run", run, 0, len(self.runs.columns) - 1))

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


def _statistics(values: Any, unit: int, times: pd.Index) -> pd.DataFrame:
    """Over the first axis, which is the run."""
    std = values.std(axis=0, ddof=1) / unit if len(values) > 1 else np.full(len(times), np.nan)
    mean = values.sum(axis=0, dtype=np.float64) / (len(values) * unit)
    return pd.DataFrame({"mean": mean, "std": std, "sem": std / np.sqrt(len(values))}, times)


def _labelled(log: Any, graph: Hypergraph) -> pd.DataFrame:
    ids = np.append(graph.edge_ids.to_numpy(object), np.array([None]))
    edges = pd.Series(ids[log["edge"]], dtype=object)
    return pd.DataFrame({"run": log["run"], "time": log["time"], "node": graph.nodes[log["node"]], "edge": edges})
