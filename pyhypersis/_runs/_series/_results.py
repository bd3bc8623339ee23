"""What `simulate` returns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhypersis import plot
from pyhypersis._base import _checks
from pyhypersis._base._card import Card
from pyhypersis._base._errors import InputError
from pyhypersis._base._noted import noted
from pyhypersis._base._words import NEIGHBOURS, counted
from pyhypersis._engines._handles import mean_degree, split_census
from pyhypersis._runs._cards import made_by
from pyhypersis._runs._series._final_graphs import FinalGraphs
from pyhypersis._runs._series._log import LabelledOnDemand, Log
from pyhypersis._runs._series._states import States
from pyhypersis._runs._store import Saved

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyhypersis._engines._tables import Tables
    from pyhypersis._graph._hypergraph import Hypergraph
    from pyhypersis._runs._series._job import Gathering, SeriesJob

_TIMES_SHOWN = 6


@dataclass(frozen=True, eq=False, repr=False)
class SimulationResult(Saved):
    """This holds what `simulate` recorded, as pandas tables.

    An attribute that does not apply to the simulation is None.

    Attributes
    ----------
    prevalence : DataFrame
        A row for each time. The ``mean`` over the runs is the share of the nodes that are infected, where a run that
        died out counts as 0. The spread between runs is ``std``, and the standard error of the mean is ``sem``; both
        are NaN for one run. ``survival`` is the share of runs that have not died out or, if nodes can be infected on
        their own, that have someone infected.
    compartments, compartments_sem : DataFrame
        The mean share of the nodes in each compartment (columns) at each time (rows), and its standard error.
    runs : DataFrame
        The prevalence of each run (columns) at each time (rows).
    extinction_times : Series
        When each run died out, or NaN if it was alive at the last time. With lasting immunity, runs go on until they
        end.
    info : dict
        What made the result: the ``model``, the ``seed``, the ``versions``, the ``algorithm`` that was asked for and
        the ``engine`` that ran, and the counts of ``real_events`` and of ``phantom_events``, which changed nothing.
    recovered : DataFrame
        For a model with more than two compartments, one of them ``"R"``: the ``mean``, ``std`` and ``sem`` of the share
        of the nodes in it, by time.
    outbreak_sizes : Series
        For a model with more than two compartments: how many nodes each run ever infected. With lasting immunity that
        is the final size, and otherwise it is the count at the last time.
    infections : DataFrame
        With ``record_infections=True``: a row for each infection, with its ``run``, ``time``, ``node``, ``edge``,
        ``transition``, the ``compartment`` that was entered, and a ``source``, drawn uniformly from the members that
        counted. The first infected have no transition, and there is no hyperedge or source where none was the cause.
    mean_degree : DataFrame
        With `Rewiring`: the ``mean``, ``std`` and ``sem`` of a node's number of **neighbours**, by time. That is the
        sum of size - 1 over its hyperedges. It is **not** the ``mean_degree`` of `Hypergraph.summary`, which counts the
        hyperedges themselves, and which rewiring never changes in total.
    size_distribution : DataFrame
        With `Rewiring`: the share of the hyperedges that have each size (columns) at each time (rows).

    Examples
    --------
    >>> result = hs.simulate(
    ...     [["a", "b"]], hs.SIS(1.0), times=[0, 1], initial=["b"], runs=10, seed=1
    ... )
    >>> result.prevalence.loc[0].to_dict()
    {'mean': 0.5, 'std': 0.0, 'sem': 0.0, 'survival': 1.0}
    >>> result.runs.shape
    (2, 10)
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
        if self.mean_degree is not None:
            object.__setattr__(self, "mean_degree", noted(self.mean_degree, NEIGHBOURS))
        if self.compartments is None:  # format 1 held SIS, SIR and SIRS alone, and no table of their compartments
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
        """Return the hypergraph as `Rewiring` had left it at the last time of one run.

        Parameters
        ----------
        run : int
            The number of the run, from 0.

        Returns
        -------
        Hypergraph
            It has the same labels, ids and weights as at the start. A hyperedge that is left with one member is
            dropped.
        """
        if self._final_graphs is None:
            raise InputError("the hypergraph did not change. Pass rewiring=Rewiring(...) to simulate.")
        return self._final_graphs.of_run(_checks.whole("run", run, 0, len(self.runs.columns) - 1))

    @cached_property
    def states(self) -> pd.DataFrame:
        """The compartment of every node at every time, which needs ``record_states=True``.

        It is a DataFrame with the columns ``run``, ``time``, ``node`` and ``state``.

        Examples
        --------
        >>> hs.simulate(
        ...     [["a", "b"]], hs.SIS(1.0), times=[0], initial=["b"], record_states=True
        ... ).states
           run  time node state
        0    0   0.0    a     S
        1    0   0.0    b     I
        """
        return self._recorded().compartments(self.compartments.columns.tolist())

    @cached_property
    def infected(self) -> pd.DataFrame:
        """The nodes that are infected at each time, which needs ``record_states=True``.

        It is a DataFrame with the columns ``run``, ``time`` and ``node``.
        """
        return self._recorded().infected()

    @cached_property
    def active_edges(self) -> pd.DataFrame:
        """The hyperedges that are active at each time, which needs ``record_states=True``.

        It is a DataFrame with the columns ``run``, ``time``, ``edge``, ``members`` and ``n_infected``. A hyperedge is
        active if it has reached its threshold, even when it has no member left to infect.

        Examples
        --------
        >>> hs.simulate(
        ...     [["a", "b"]], hs.SIS(1.0), times=[0], initial=["b"], record_states=True
        ... ).active_edges
           run  time  edge members  n_infected
        0    0   0.0     0  (a, b)           1
        """
        return self._recorded().active_edges()

    def plot(self, ax: Axes | None = None, *, show_runs: int = 0, **style: Any) -> Axes:
        """Draw the mean share of each compartment against time, with `plot.compartments`.

        The bands are two standard errors to each side. For SIS, only the infected are drawn.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        show_runs : int
            The number of single runs to draw behind the mean.
        **style
            The keywords that every function of ``hs.plot`` takes, such as ``label``, ``color`` and ``title``.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plot.compartments(self, ax, show_runs=show_runs, **style)

    def _recorded(self) -> States:
        if self._states is None:
            raise InputError("the states were not recorded. Pass record_states=True to simulate.")
        return self._states

    def _card(self) -> Card:
        times = self.prevalence.index
        shown = np.unique(np.linspace(0, len(times) - 1, _TIMES_SHOWN).round().astype(int))
        table = self.prevalence.iloc[shown][["mean", "sem", "survival"]].rename(columns={"mean": "prevalence"})
        if self.mean_degree is not None:
            table["mean_degree"] = self.mean_degree["mean"].to_numpy()[shown]
        recorded = {"states": self._states, "infections": vars(self)["infections"]}  # which leaves a log packed
        facts = made_by(self.info) | {
            "compartments": ", ".join(self.compartments.columns),
            "mean outbreak size": None if self.outbreak_sizes is None else self.outbreak_sizes.mean(),
            "recorded": ", ".join(name for name, kept in recorded.items() if kept is not None) or None,
        }
        notes = [
            f"These are {len(shown)} of the {len(times):,} times in .prevalence." * (len(shown) < len(times)),
            NEIGHBOURS * (self.mean_degree is not None),
        ]
        rows = [(f"{time:.6g}", *values) for time, *values in table.itertuples()]
        return Card(facts, ["time", *table.columns], rows, notes)

    def __repr__(self) -> str:
        title = f"<SimulationResult: {counted(len(self.runs.columns), 'run')}, seed {self.info['seed']}>"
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
