"""Pictures of the results of `simulate`, `quasistationary`, `lifetime` and `critical_seed`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError
from pyhypersis.plot._marks import MARKS, simulation_of
from pyhypersis.plot._picture import Picture, joined, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

    from pyhypersis import CriticalSeedResult, LifetimeResult, QuasistationaryResult, SimulationResult


def time_series(result: SimulationResult, ax: Axes | None = None, *, show_runs: int = 0, **style: Any) -> Axes:
    """Draw the mean prevalence against time, in a band of two standard errors.

    Parameters
    ----------
    result : ~pyhypersis.SimulationResult
        What `simulate` returned.
    show_runs : int
        The number of single runs to draw behind the mean.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    **style
        The :mod:`keywords of every plot <pyhypersis.plot>`.

    Examples
    --------
    >>> result = hs.simulate(hs.generators.regular(600, 4, 3, seed=1), hs.SIS(0.3), t_max=10, runs=20, seed=1)
    >>> ax = hs.plot.time_series(result, show_runs=3, color="black")
    """
    table, show_runs = _part(result, "prevalence", "simulate"), _checks.whole("show_runs", show_runs)
    picture = Picture(ax, style)
    line = _band(picture.ax, table["mean"], table["sem"], picture.style)
    _add_runs(picture, result, show_runs, line)
    return picture.finish("time", "prevalence", table.index.to_numpy())


def compartments(result: SimulationResult, ax: Axes | None = None, *, show_runs: int = 0, **style: Any) -> Axes:
    """Draw the mean share of each compartment against time, in a band of two standard errors.

    For SIS, the share of S only mirrors that of I, and is left out.

    Parameters
    ----------
    result : ~pyhypersis.SimulationResult
        What `simulate` returned.
    show_runs : int
        The number of single runs to draw behind the mean prevalence.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    **style
        The :mod:`keywords of every plot <pyhypersis.plot>`. With one ``color``, dashes tell the compartments apart.

    Examples
    --------
    >>> graph = hs.generators.regular(600, 4, 3, seed=1)
    >>> result = hs.simulate(graph, hs.SIR(0.5), t_max=10, initial=0.02, runs=20, seed=1)
    >>> ax = hs.plot.compartments(result, title="An outbreak")
    """
    means, show_runs = _part(result, "compartments", "simulate"), _checks.whole("show_runs", show_runs)
    if means.columns.tolist() == ["S", "I"] and means["I"].equals(result.prevalence["mean"]):
        return time_series(result, ax, show_runs=show_runs, **style)
    picture, lines = Picture(ax, style), []
    # The prevalence comes first, where it is one compartment.
    for number, name in enumerate(sorted(means, key=lambda name: not means[name].equals(result.prevalence["mean"]))):
        dashes = {"linestyle": ["-", "--", ":", "-."][number % 4]} if "color" in picture.style else {}
        label = {"label": joined(picture.style.get("label"), plain(name))}
        lines.append(_band(picture.ax, means[name], result.compartments_sem[name], dashes | picture.style | label))
    _add_runs(picture, result, show_runs, lines[0])
    return picture.finish("time", "share of nodes", means.index.to_numpy())


def _band(ax: Axes, mean: pd.Series[float], error: pd.Series[float], style: dict[str, Any]) -> Line2D:
    times, margin = mean.index.to_numpy(), 2 * error
    look: dict[str, Any] = {"marker": "o"} if len(times) == 1 else {}
    [line] = ax.plot(times, mean, **(look | style))
    low, high = (mean - margin).clip(0), (mean + margin).clip(0, 1)
    ax.fill_between(times, low, high, color=line.get_color(), alpha=0.25, lw=0)
    return line


def _add_runs(picture: Picture, result: SimulationResult, count: int, mean: Line2D) -> None:
    MARKS[mean] = simulation_of([result.info["model"]])
    if count:
        runs = result.runs.iloc[:, :count]
        picture.ax.plot(runs.index.to_numpy(), runs, color=mean.get_color(), alpha=0.3, lw=0.6, zorder=1)


def distribution(result: QuasistationaryResult, ax: Axes | None = None, **style: Any) -> Axes:
    """Draw the share of time that a quasistationary state spends at each number infected.

    Parameters
    ----------
    result : QuasistationaryResult
        What `quasistationary` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    **style
        The :mod:`keywords of every plot <pyhypersis.plot>`.

    Examples
    --------
    >>> graph = hs.generators.regular(150, 4, 3, seed=1)
    >>> state = hs.quasistationary(graph, hs.SIS(0.3), t_relax=50, t_average=500, seed=1)
    >>> ax = hs.plot.distribution(state)
    """
    chances, picture = _part(result, "distribution", "quasistationary"), Picture(ax, style)
    edges = np.append(chances.index - 0.5, chances.index[-1] + 0.5)
    [line] = picture.ax.plot(np.repeat(edges, 2), np.pad(np.repeat(chances.to_numpy(), 2), 1), **picture.style)
    picture.ax.fill_between(*line.get_data(), color=line.get_color(), alpha=0.25, lw=0)
    picture.ax.locator_params(axis="x", integer=True)
    return picture.finish("number infected", "probability")


def activity(result: QuasistationaryResult, ax: Axes | None = None, *, top: int = 20, **style: Any) -> Axes:
    """Draw a bar for each of the nodes that are infected most of the time.

    Parameters
    ----------
    result : QuasistationaryResult
        What `quasistationary` returned with ``activity=True``.
    top : int
        The number of nodes to show.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    **style
        The :mod:`keywords of every plot <pyhypersis.plot>`.

    Examples
    --------
    >>> graph = hs.generators.power_law(200, 2.7, 3, seed=1)
    >>> state = hs.quasistationary(graph, hs.SIS(0.3), t_relax=50, t_average=500, activity=True, seed=1)
    >>> ax = hs.plot.activity(state, top=10)
    """
    if (shares := _part(result, "activity", "quasistationary")) is None:
        raise InputError("the activity was not recorded. Pass activity=True to quasistationary.")
    nodes = shares.nlargest(_checks.whole("top", top, 1))
    picture, places = Picture(ax, style, "barh"), -np.arange(len(nodes))
    picture.ax.barh(places, nodes.to_numpy(), **picture.style)
    picture.ax.set_yticks(places, map(plain, nodes.index))
    return picture.finish("share of time infected", "node")


def landscape(result: LifetimeResult, ax: Axes | None = None, **style: Any) -> Axes:
    """Draw how seldom each number of nodes is infected on the way to the goal. Stable states show as wells.

    Parameters
    ----------
    result : LifetimeResult
        What `lifetime` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    **style
        The :mod:`keywords of every plot <pyhypersis.plot>`.

    Examples
    --------
    >>> model = hs.SIS.from_rate(lambda size, count: 2 * count / size)
    >>> ax = hs.plot.landscape(hs.lifetime([range(60)], model, rtol=0.3, seed=1))
    """
    shares, picture = _part(result, "profile", "lifetime"), Picture(ax, style)
    [line] = picture.ax.plot(shares.index, shares.max() - shares, **picture.style)
    for name, marker in (("wells", "o"), ("barriers", "^")):
        if counts := result.info[name]:
            heights = np.interp(counts, shares.index, shares.max() - shares)
            picture.ax.plot(counts, heights, marker, color=line.get_color(), label=name)
    return picture.finish("number infected", "rarity, in powers of ten")


def seed_success(result: CriticalSeedResult, ax: Axes | None = None, **style: Any) -> Axes:
    """Draw the share of runs that succeed, against the fraction of the nodes that are seeds.

    Parameters
    ----------
    result : CriticalSeedResult
        What `critical_seed` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    **style
        The :mod:`keywords of every plot <pyhypersis.plot>`.

    Examples
    --------
    >>> seeds = hs.critical_seed([range(200)], hs.SIS(3.0, theta=40), t_max=10, reach=0.5, runs=20, seed=1)
    >>> ax = hs.plot.seed_success(seeds)
    """
    _part(result, "success", "critical_seed")
    picture, least = Picture(ax, style), np.sort(result.runs.dropna().to_numpy())
    shares, end = np.arange(len(least) + 1) / len(result.runs), min(1.1 * least.max(initial=0) or 1, 1)
    picture.ax.step([0, *least, end], [*shares, shares[-1]], where="post", **picture.style)
    return picture.finish("fraction of seeds", "chance of success")


def _part(result: Any, name: str, maker: str) -> Any:
    if isinstance(result, pd.DataFrame) or not hasattr(result, name):
        raise InputError(f"expected a result of {maker}, not a {type(result).__name__}")
    return getattr(result, name)
