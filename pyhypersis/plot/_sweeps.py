"""Pictures of tables with a row for each value of a parameter."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhypersis._base import _checks
from pyhypersis._base._branches import branches, levels
from pyhypersis._base._default import Default
from pyhypersis._base._errors import InputError
from pyhypersis.plot._marks import MARKS, simulation_of
from pyhypersis.plot._picture import Picture, joined, parameter_label, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

_VALUE = Default("value")


def phase_diagram(table: pd.DataFrame, ax: Axes | None = None, *, xlabel: str = _VALUE, **style: Any) -> Axes:
    """Draw the prevalence of a sweep against its values, with bars of two standard errors.

    Each initial condition, and each direction of a continuation, has its own marks. Where the runs part ways, the
    marks follow the highest of them, and hollow ones show where the others ended. Thin lines join the marks, unless a
    theory is drawn on the same axes.

    Parameters
    ----------
    table : DataFrame
        What `sweep` returned.
    xlabel : str
        By default, the name that the swept function gives to its argument.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    **style
        The :mod:`keywords of every plot <pyhypersis.plot>`.

    Examples
    --------
    >>> graph = hs.generators.regular(600, 4, 3, seed=1)
    >>> table = hs.sweep(graph, hs.SIS, [0.1, 0.2, 0.3, 0.4], t_relax=20, t_average=20, seed=1)
    >>> ax = hs.plot.phase_diagram(table, label="triangles")
    """
    return _sweep(table, "mean", "sem", ax, "prevalence", style | {"xlabel": xlabel})


def susceptibility(table: pd.DataFrame, ax: Axes | None = None, *, xlabel: str = _VALUE, **style: Any) -> Axes:
    """Draw the susceptibility of a sweep, which peaks at a transition, with bars of two standard errors.

    Parameters
    ----------
    table : DataFrame
        What `sweep` returned.
    xlabel : str
        By default, the name that the swept function gives to its argument.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    **style
        The :mod:`keywords of every plot <pyhypersis.plot>`.

    Examples
    --------
    >>> graph = hs.generators.regular(600, 4, 3, seed=1)
    >>> table = hs.sweep(graph, hs.SIS, [0.2, 0.3, 0.4], t_relax=20, t_average=50, seed=1)
    >>> ax = hs.plot.susceptibility(table, yscale="log")
    """
    return _sweep(table, "susceptibility", "susceptibility_sem", ax, "susceptibility", style | {"xlabel": xlabel})


def unstable_branch(table: pd.DataFrame, ax: Axes | None = None, **style: Any) -> Axes:
    """Draw the critical seeds as hollow marks, to go between the branches of a phase diagram.

    Values at which fewer than half of the runs have a critical seed are left out.

    Parameters
    ----------
    table : DataFrame
        What ``hs.unstable_branch`` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    **style
        The :mod:`keywords of every plot <pyhypersis.plot>`.

    Examples
    --------
    >>> def model(theta):
    ...     return hs.SIS(3.0, theta)
    >>> table = hs.unstable_branch([range(200)], model, [20, 40, 60], t_max=10, reach=0.5, runs=10, seed=1)
    >>> ax = hs.plot.unstable_branch(table)
    """
    if not isinstance(table, pd.DataFrame) or not {"value", "mean", "sem", "success"} <= set(table.columns):
        raise InputError("expected the table of unstable_branch, with the columns value, mean, sem and success")
    picture, rows = Picture(ax, style, "errorbar"), table[table["success"] >= 0.5]
    look = {"marker": "o", "markerfacecolor": "none", "linestyle": ":", "label": "critical seed"}
    _points(picture, rows, rows["mean"], 2 * rows["sem"], look)
    return picture.finish(parameter_label(table), "prevalence")


def _sweep(table: Any, name: str, error: str, ax: Axes | None, ylabel: str, style: dict[str, Any]) -> Axes:
    curves = branches(table, name, error)
    picture, several = Picture(ax, style, "errorbar"), len(curves) > 1
    prefix = picture.style.pop("label", None)
    for number, (keys, rows) in enumerate(curves):
        label = joined(prefix, _branch_name(keys, table) if several else None)
        top, sem, others = levels(rows, table.attrs.get("runs", 1)) if name == "mean" else (rows[name], rows[error], [])
        look = {"marker": "^vosD"[number % 5] if several else "o", "label": label}
        above = np.minimum(2 * sem, np.maximum(1 - top, 0)) if name == "mean" else 2 * sem
        line = _points(picture, rows, top, (np.minimum(2 * sem, top), above), look)
        hollow: Any = {"ls": "", "marker": line.get_marker(), "ms": 6.5, "mfc": "none", "color": line.get_color()}
        for other in others:
            if np.isfinite(other).any():
                picture.ax.plot(_values(rows), other, label="runs that ended lower", **hollow)
    numeric = pd.api.types.is_numeric_dtype(table["value"])
    return picture.finish(parameter_label(table), ylabel, curves[0][1]["value"].to_numpy() if numeric else [])


def _points(picture: Picture, rows: pd.DataFrame, heights: Any, margins: Any, look: dict[str, Any]) -> Line2D:
    style: dict[str, Any] = {"markersize": 4.5, "linewidth": 0.8} | look | picture.style
    line = picture.ax.errorbar(_values(rows), heights, margins, **style).lines[0]
    models, guide = json.loads(rows.attrs.get("models", "[]")), not {"linestyle", "fmt"} & picture.style.keys()
    MARKS[line] = simulation_of(models, _values(rows), guide)
    return line


def _values(rows: pd.DataFrame) -> Any:
    return rows["value"] if pd.api.types.is_numeric_dtype(rows["value"]) else list(map(plain, rows["value"]))


def _branch_name(keys: dict[str, Any], table: pd.DataFrame) -> str:
    start = keys["initial"]
    if isinstance(start, tuple):
        start = ", ".join(map(str, start[:3])) + ", ..." * (len(start) > 3)
    elif isinstance(start, float):
        start = f"{100 * start:g}% infected"
    elif _checks.is_number(start):
        start = f"{start} infected"
    if "direction" not in keys:
        return plain(f"from {start}")
    return plain(keys["direction"] + f", from {start}" * (table["initial"].nunique() > 1))
