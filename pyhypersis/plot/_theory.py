"""Pictures of what the solvers of `theory` return."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhypersis._base import _curves
from pyhypersis._base._errors import InputError
from pyhypersis.plot._marks import MARKS, Theory, simulations, theories
from pyhypersis.plot._picture import Picture, is_geometric, joined, parameter_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PHASES = {
    "healthy": "#d9e8f5",
    "endemic": "#f2b880",
    "bistable": "#8e7cc3",
    "detrimental": "#c8553d",
    "unresolved": "#777777",
}


def theory(table: pd.DataFrame, ax: Axes | None = None, *, xlabel: str | None = None, **style: Any) -> Axes:
    """Draw a theory's states: a solid line where they are stable, and a dashed one where they are not.

    Over a simulation the first theory is black, and theories with the same label share a colour. A whole ``branch``
    does not stretch the axis: it is shown over the range of the simulation, or else around its threshold and folds.

    Parameters
    ----------
    table : DataFrame
        What `theory.curve` returned, or a solver's ``branch`` or ``trajectory``.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    xlabel : str, optional
        By default, the name of what the theory varied.
    **style
        The :mod:`keywords of every plot <pyhypersis.plot>`.

    Examples
    --------
    >>> solver = hs.theory.MeanField({1: 0.8, 2: 2.5}, theta="all")
    >>> ax = hs.plot.theory(solver.branch())
    >>> ax = hs.plot.theory(solver.trajectory(0.3, range(20)), label="from 30%")
    """
    columns = set(table.columns) if isinstance(table, pd.DataFrame) else set()
    in_time = "prevalence" in columns and table.index.name == "time"
    if not in_time and not {"value", "prevalence", "stable"} <= columns:
        raise InputError(
            "expected the curve or branch of a theory, with the columns value, prevalence and stable; "
            "or its trajectory, with the prevalence by time"
        )
    picture = Picture(ax, style | {"xlabel": xlabel})
    ax, name, limits = picture.ax, picture.style.get("label"), picture.ax.dataLim.frozen()
    if in_time:
        lines, extras, end = [(table.assign(value=table.index, asked=True), True)], _curves.Extras(), None
    else:
        extras = _curves.extras_of(table)
        lines = _curves.lines(table, extras)
        end = None if "branch" in table or extras.bounded else _curves.telling_end(table)
    mark, style = Theory(name, table.attrs.get("assumed_theta", {}), extras.rescaled, end), _colour(ax, name)
    style |= picture.style
    # The gaps are painted, or two dashed lines on the same spot could pass for a solid one.
    dashes = {"linestyle": "--", "gapcolor": ax.get_facecolor(), "zorder": style.get("zorder", 2) - 0.1}
    for rows, stable in lines:
        look: dict[str, Any] = {"markevery": rows["asked"].tolist()} | ({"marker": "_"} if len(rows) == 1 else {})
        look |= style if stable else style | dashes
        [line] = ax.plot(rows["value"], rows["prevalence"], **look)
        MARKS[line] = mark
        style |= {"color": line.get_color(), "label": None}
    if end is not None:
        ax.dataLim.set(limits)
    grid = table.index.to_numpy() if in_time else np.unique(table["value"])
    across = "time" if in_time else parameter_label(table) if extras.is_current else "parameter"  # it may be rescaled
    return picture.finish(across, ax.get_ylabel() or "prevalence", grid)


def _colour(ax: Axes, name: str | None) -> dict[str, Any]:
    """Left empty for the next of matplotlib's colours."""
    from matplotlib import rcParams

    earlier, over_data = theories(ax), bool(simulations(ax))
    same = [line for line, mark in earlier.items() if mark.name == name and (name or over_data)]
    if same:
        return {"color": same[0].get_color()}
    return {"color": rcParams["text.color"]} if over_data and not earlier else {}


def phases(table: pd.DataFrame, ax: Axes | None = None, **style: Any) -> Axes:
    """Draw a map of a theory's phases over two parameters.

    Parameters
    ----------
    table : DataFrame
        What a solver's ``phase_diagram`` returned. Its first two columns are the axes.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    **style
        The :mod:`keywords of every plot <pyhypersis.plot>`. With a ``color``, the phases are shades of it.

    Examples
    --------
    >>> solver = hs.theory.HyperdegreeMeanField({50: 1, 150: 1}, {1: 0.01, 2: 0.01}, theta="all")
    >>> ax = hs.plot.phases(solver.phase_diagram([0.002, 0.006, 0.01], [0.0, 0.02, 0.04]))
    """
    from matplotlib.colors import LinearSegmentedColormap, ListedColormap

    if not isinstance(table, pd.DataFrame) or "phase" not in table:
        raise InputError("expected the phase diagram of a theory, with a column phase")
    picture, (x, y) = Picture(ax, style, "pcolormesh"), table.columns[:2]
    prefix, names = picture.style.pop("label", None), [name for name in _PHASES if name in set(table["phase"])]
    colors: Any = [_PHASES[name] for name in names]
    if "color" in picture.style:
        shades = LinearSegmentedColormap.from_list("", ["white", picture.style.pop("color")])
        colors = shades(np.linspace(0.1, 0.8, len(names)))
    codes = table.assign(code=table["phase"].map(names.index)).pivot_table("code", y, x)
    grids = [axis.to_numpy(float) for axis in (codes.columns, codes.index)]
    look: dict[str, Any] = {"cmap": ListedColormap(colors), "vmin": -0.5, "vmax": len(names) - 0.5}
    mesh = picture.ax.pcolormesh(*map(_cell_edges, grids), codes, **(look | picture.style))
    for name, color in zip(names, mesh.to_rgba(np.arange(len(names)), mesh.get_alpha()), strict=True):
        picture.ax.fill([], [], color=color, label=joined(prefix, name))
    if not is_geometric(grids[0]) and picture.ax.get_xscale() == "linear":
        picture.ax.locator_params(axis="x", nbins=4)  # the legend leaves a narrow map
    if is_geometric(grids[1]):
        picture.ax.set_yscale("log")
    return picture.finish(x.replace("_", " "), y.replace("_", " "), grids[0], from_zero=False)


def _cell_edges(x: Any) -> Any:
    if len(x) == 1:
        return x + np.array([-0.5, 0.5])
    return np.concatenate([x[:1], np.sqrt(x[1:] * x[:-1]) if is_geometric(x) else (x[1:] + x[:-1]) / 2, x[-1:]])
