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
from pyhypersis._engines._handles import mean_degree, split_census
from pyhypersis._runs._series._final_graphs import FinalGraphs
from pyhypersis._runs._series._log import LabelledOnDemand, Log
from pyhypersis._runs._series._states import States
from pyhypersis._runs._store import Saved

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyhypersis._engines._tables import Tables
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
        runs that are not extinct or, where infection is spontaneous, that have someone infected.
    compartments, compartments_sem
        The mean share of the nodes in each compartment (columns) at each time (rows), and its standard error.
    runs
        The prevalence of each run (columns) at each time (rows).
    extinction_times
        When each run died out; NaN if it was alive at the last output time. With lasting immunity, all run to an end.
    info
        The ``algorithm`` asked for and the ``engine`` that ran, the ``model``, the ``seed``, the
        ``versions``, and the counts of ``real_events`` and ``phantom_events``.
    recovered, outbreak_sizes
        With more than two compartments: the share in ``"R"`` by time, and how many nodes each run ever infected. With
        lasting immunity that is the final size, and otherwise the count at the last output time.
    infections
        With ``record_infections``: the ``run``, ``time``, ``node`` and ``edge`` of each, its ``transition``, the
        ``compartment`` entered, and a ``source``: one of the members that counted, drawn uniformly. Seeds have no
        transition, and there is no hyperedge or source where none was the cause.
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
    infections: pd.DataFrame | None = LabelledOnDemand()  # type: ignore[assignment]  # noqa: RUF009
    mean_degree: pd.DataFrame | None = None
    size_distribution: pd.DataFrame | None = None
    _final_graphs: FinalGraphs | None = None
    compartments: pd.DataFrame = None  # type: ignore[assignment]
    compartments_sem: pd.DataFrame = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        """Format 1 held SIS, SIR and SIRS alone, and no table of their compartments."""
        if self.compartments is None:
            known = {"I": self.prevalence} | ({} if self.recovered is None else {"R": self.recovered})
            means, errors = (
                pd.DataFrame({name: each[part] for name, each in known.items()}) for part in ("mean", "sem")
            )
            means.insert(0, "S", 1 - means.sum(axis=1))
            errors.insert(0, "S", errors["I"] if len(known) == 1 else np.nan)
            object.__setattr__(self, "compartments", means.rename_axis(columns="compartment"))
            object.__setattr__(self, "compartments_sem", errors.rename_axis(columns="compartment"))

    @classmethod
    def _of(cls, job: SeriesJob, found: Gathering, info: dict[str, Any]) -> SimulationResult:
        counts, census, graph, tables = found.arrays["n_infected"], found.arrays["census"], job.graph, job.tables
        times, runs = pd.Index(job.times, name="time"), pd.RangeIndex(len(counts), name="run")
        others, ever, sizes = split_census(census, tables)
        populations = _populations(tables, counts, others[:, :-1], graph.n_nodes)
        means, _, errors = np.stack([_moments(populations[name], graph.n_nodes) for name in tables.compartments], -1)
        columns = pd.Index(tables.compartments, name="compartment")
        more: dict[str, Any] = {
            "compartments": pd.DataFrame(means, times, columns),
            "compartments_sem": pd.DataFrame(errors, times, columns),
        }
        if job.record_states:
            infected = tuple(np.flatnonzero(tables.is_infected).tolist())
            more["_states"] = States(
                graph, tables.thresholds(), job.times, found.arrays["states"], tables.names, infected
            )
        if job.record_infections:
            more["infections"] = Log(found.logs, graph, tables, job.core_edges)
        if len(tables.names) > 2:
            more["recovered"] = _statistics(populations["R"], graph.n_nodes, times) if "R" in populations else None
            more["outbreak_sizes"] = pd.Series(ever[:, -1, 0], runs, np.int64, "outbreak_size")
        if tables.rewiring:
            by_size = sizes[:, :-1].mean(axis=0) / graph.n_edges
            more["mean_degree"] = _statistics(mean_degree(sizes[:, :-1], graph.n_nodes), 1, times)
            more["size_distribution"] = pd.DataFrame(
                by_size, times, pd.RangeIndex(1, by_size.shape[1] + 1, name="size")
            )
            more["_final_graphs"] = FinalGraphs(graph, found.arrays["memberships"])
        alive = counts > 0 if tables.spontaneous else ~(found.arrays["extinction"][:, None] <= job.times)
        return cls(
            _statistics(counts, graph.n_nodes, times, survival=alive.mean(axis=0)),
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
    def states(self) -> pd.DataFrame:
        """A row for each ``run``, ``time`` and ``node``, with its ``state``. Needs ``record_states=True``."""
        return self._recorded().compartments(self.compartments.columns.tolist())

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
        """Draw the mean share of each compartment against time, in a band of two standard errors; for SIS, that of I.

        Parameters
        ----------
        ax
            Where to draw; a new figure by default.
        show_runs
            Draw this many single runs behind it.
        **style
            For the lines, such as ``label`` and ``color``.
        """
        return plot.compartments(self, ax, show_runs=show_runs, **style)

    def _recorded(self) -> States:
        if self._states is None:
            raise InputError("the states were not recorded. Pass record_states=True to simulate.")
        return self._states

    def __repr__(self) -> str:
        runs = len(self.runs.columns)
        title = f"<SimulationResult: {runs:,} run{'s' * (runs > 1)}, seed {self.info['seed']}>"
        return f"{title}\n{self.prevalence}"


def _moments(values: Any, unit: int) -> Any:
    """The mean, its spread and its error, over the first axis, which is the run."""
    std = values.std(axis=0, ddof=1) / unit if len(values) > 1 else np.full(values.shape[1], np.nan)
    return np.array([values.sum(axis=0, dtype=np.float64) / (len(values) * unit), std, std / np.sqrt(len(values))])


def _statistics(values: Any, unit: int, times: pd.Index, **more: Any) -> pd.DataFrame:
    return pd.DataFrame(np.vstack([_moments(values, unit), *more.values()]).T, times, ["mean", "std", "sem", *more])


def _populations(tables: Tables, infected: Any, others: Any, n_nodes: int) -> dict[str, Any]:
    """Those of compartments 0 and 1 follow from the rest."""
    first = infected - others[..., tables.is_infected[2:]].sum(-1, np.int32)
    counts = [n_nodes - first - others.sum(-1, np.int32), first, *np.moveaxis(others, -1, 0)]
    return dict(zip(tables.names, counts, strict=True))
