"""Pictures of results. Each function draws on the matplotlib Axes given, or on a new figure, and returns the Axes.

Further keywords, such as ``label`` and ``color``, go to matplotlib.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhypersis._base import _checks
from pyhypersis._base._branches import branches, levels
from pyhypersis._base._errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pyhypersis import CriticalSeedResult, LifetimeResult, QuasistationaryResult, SimulationResult

__all__ = [
    "activity",
    "compartments",
    "distribution",
    "landscape",
    "phase_diagram",
    "phases",
    "seed_success",
    "susceptibility",
    "theory",
    "time_series",
    "unstable_branch",
]

_PHASES = {
    "healthy": "#d9e8f5",
    "endemic": "#f2b880",
    "bistable": "#8e7cc3",
    "detrimental": "#c8553d",
    "unresolved": "#777777",
}


def time_series(result: SimulationResult, ax: Axes | None = None, *, show_runs: int = 0, **style: Any) -> Axes:
    """The mean prevalence against time, in a band of two standard errors, with `show_runs` single runs behind it."""
    ax, table = _axes(ax), _part(result, "prevalence", "simulate")
    _draw_runs(result, ax, show_runs, _band(ax, table["mean"], table["sem"], style))
    return _finish(ax, table.index.to_numpy(), "time", "prevalence")


def compartments(result: SimulationResult, ax: Axes | None = None, *, show_runs: int = 0, **style: Any) -> Axes:
    """As `time_series`, with a line for each compartment. That of S is left out where it only mirrors that of I."""
    means = _part(result, "compartments", "simulate")
    if means.columns.tolist() == ["S", "I"] and means["I"].equals(result.prevalence["mean"]):
        return time_series(result, ax, show_runs=show_runs, **style)
    ax, style, colors = _axes(ax), _normalized(style), []
    prefix = style.pop("label", None)
    # The prevalence comes first, where it is one compartment. With one colour for all, dashes tell them apart.
    for number, name in enumerate(sorted(means, key=lambda name: not means[name].equals(result.prevalence["mean"]))):
        dashes = {"linestyle": ["-", "--", ":", "-."][number % 4]} if "color" in style else {}
        label = {"label": ", ".join(filter(None, [prefix, _plain(name)]))}
        colors.append(_band(ax, means[name], result.compartments_sem[name], dashes | style | label))
    _draw_runs(result, ax, show_runs, colors[0])
    ax.legend()
    return _finish(ax, means.index.to_numpy(), "time", "share of nodes")


def _band(ax: Axes, mean: pd.Series[float], error: pd.Series[float], style: dict[str, Any]) -> Any:
    """Gives its colour."""
    times, margin = mean.index.to_numpy(), 2 * error
    if len(times) == 1:
        style.setdefault("marker", "o")
    [line] = ax.plot(times, mean, **style)
    ax.fill_between(
        times, (mean - margin).clip(0), (mean + margin).clip(0, 1), color=line.get_color(), alpha=0.25, lw=0
    )
    return line.get_color()


def _draw_runs(result: SimulationResult, ax: Axes, count: int, color: Any) -> None:
    if count := _checks.whole("show_runs", count):
        ax.plot(result.runs.index.to_numpy(), result.runs.iloc[:, :count], color=color, alpha=0.3, lw=0.6, zorder=1)


def phase_diagram(table: pd.DataFrame, ax: Axes | None = None, *, xlabel: str = "value", **style: Any) -> Axes:
    """The prevalence of each branch of a sweep, with bars of two standard errors.

    Where the runs part ways, the line follows the highest of them, and hollow marks show where the others ended.
    """
    return _sweep(table, "mean", "sem", ax, (xlabel, "prevalence"), style)


def susceptibility(table: pd.DataFrame, ax: Axes | None = None, *, xlabel: str = "value", **style: Any) -> Axes:
    """The susceptibility of each branch of a sweep, with bars of two standard errors."""
    return _sweep(table, "susceptibility", "susceptibility_sem", ax, (xlabel, "susceptibility"), style)


def distribution(result: QuasistationaryResult, ax: Axes | None = None, **style: Any) -> Axes:
    """The share of time at each number infected."""
    ax, chances = _axes(ax), _part(result, "distribution", "quasistationary")
    edges = np.append(chances.index - 0.5, chances.index[-1] + 0.5)
    [line] = ax.plot(np.repeat(edges, 2), np.pad(np.repeat(chances.to_numpy(), 2), 1), **style)
    ax.fill_between(*line.get_data(), color=line.get_color(), alpha=0.25, lw=0)
    ax.locator_params(axis="x", integer=True)
    return _finish(ax, [], "number infected", "probability")


def activity(result: QuasistationaryResult, ax: Axes | None = None, *, top: int = 20, **style: Any) -> Axes:
    """The `top` most active nodes, by label."""
    if (shares := _part(result, "activity", "quasistationary")) is None:
        raise InputError("the activity was not recorded. Pass activity=True to quasistationary.")
    nodes = shares.nlargest(_checks.whole("top", top, 1))
    ax, places = _axes(ax), -np.arange(len(nodes))
    ax.barh(places, nodes.to_numpy(), **style)
    ax.set_yticks(places, map(_plain, nodes.index))
    ax.set_xlabel("share of time infected")
    return ax


def landscape(result: LifetimeResult, ax: Axes | None = None, **style: Any) -> Axes:
    """How seldom each number is infected on the way to the goal, in powers of ten. Stable states show as wells."""
    ax, shares = _axes(ax), _part(result, "profile", "lifetime")
    [line] = ax.plot(shares.index, shares.max() - shares, **_normalized(style))
    for name, marker in (("wells", "o"), ("barriers", "^")):
        if counts := result.info[name]:
            heights = np.interp(counts, shares.index, shares.max() - shares)
            ax.plot(counts, heights, marker, color=line.get_color(), label=name)
            ax.legend()
    return _finish(ax, [], "number infected", "rarity, in powers of ten")


def seed_success(result: CriticalSeedResult, ax: Axes | None = None, **style: Any) -> Axes:
    """The share of runs that succeed, against the fraction of the nodes that are seeds."""
    _part(result, "success", "critical_seed")
    ax, least = _axes(ax), np.sort(result.runs.dropna().to_numpy())
    shares = np.arange(len(least) + 1) / len(result.runs)
    ax.step([0, *least, min(1.1 * least.max(initial=0) or 1, 1)], [*shares, shares[-1]], where="post", **style)
    return _finish(ax, [], "fraction of seeds", "chance of success")


def unstable_branch(table: pd.DataFrame, ax: Axes | None = None, *, xlabel: str | None = None, **style: Any) -> Axes:
    """The critical seeds as hollow marks, to go between the branches of `phase_diagram`.

    Values at which fewer than half of the runs have one are left out.
    """
    if not isinstance(table, pd.DataFrame) or not {"value", "mean", "sem", "success"} <= set(table.columns):
        raise InputError("expected the table of unstable_branch, with the columns value, mean, sem and success")
    ax, rows = _axes(ax), table[table["success"] >= 0.5]
    look: dict[str, Any] = {"marker": "o", "markersize": 4.5, "markerfacecolor": "none", "linestyle": ":"}
    values = rows["value"] if pd.api.types.is_numeric_dtype(table["value"]) else list(map(_plain, rows["value"]))
    ax.errorbar(values, rows["mean"], 2 * rows["sem"], **(look | _normalized({"label": "critical seed"} | style)))
    ax.legend()
    return _finish(ax, [], xlabel or ax.get_xlabel() or "value", "prevalence")


def theory(table: pd.DataFrame, ax: Axes | None = None, *, xlabel: str | None = None, **style: Any) -> Axes:
    """The lines of a theory's `curve` or `branch`: solid where stable, and dashed where not."""
    if not isinstance(table, pd.DataFrame) or not {"value", "prevalence", "stable"} <= set(table.columns):
        raise InputError("expected the curve of a theory, with the columns value, prevalence and stable")
    ax, style = _axes(ax), _normalized(style)
    stretch = table["branch"] if "branch" in table else table["stable"].ne(table["stable"].shift()).cumsum()
    for _, rows in sorted(table.groupby(stretch), key=lambda group: not group[1]["stable"].iloc[0]):
        dashes: dict[str, Any] = {} if rows["stable"].iloc[0] else {"linestyle": "--"}
        [line] = ax.plot(rows["value"], rows["prevalence"], **(style | dashes))
        style |= {"color": line.get_color(), "label": None}
    if ax.get_legend_handles_labels()[0]:
        ax.legend()
    return _finish(ax, [], xlabel or ax.get_xlabel() or "value", "prevalence")


def phases(table: pd.DataFrame, ax: Axes | None = None, **style: Any) -> Axes:
    """A map of the ``phase`` in a theory's `phase_diagram`, over its first two columns."""
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    if not isinstance(table, pd.DataFrame) or "phase" not in table:
        raise InputError("expected the phase diagram of a theory, with a column phase")
    ax, (x, y) = _axes(ax), table.columns[:2]
    codes = table.assign(code=table["phase"].map(list(_PHASES).index)).pivot_table("code", y, x)
    colors = ListedColormap(list(_PHASES.values()))
    cells = (_cell_edges(axis.to_numpy(float)) for axis in (codes.columns, codes.index))
    if _is_geometric(codes.columns.to_numpy(float)):
        ax.set_xscale("log")
    ax.pcolormesh(*cells, codes, cmap=colors, vmin=-0.5, vmax=len(_PHASES) - 0.5, **style)
    keys = [Patch(color=color, label=name) for name, color in _PHASES.items() if name in set(table["phase"])]
    ax.legend(handles=keys, loc="center left", bbox_to_anchor=(1, 0.5))
    ax.set(xlabel=x.replace("_", " "), ylabel=y.replace("_", " "))
    ax.margins(0)
    return ax


def _sweep(table: Any, name: str, error: str, ax: Axes | None, labels: tuple[str, str], style: dict[str, Any]) -> Axes:
    curves = branches(table, name, error)
    ax, prefix = _axes(ax), style.pop("label", None)
    numeric = pd.api.types.is_numeric_dtype(table["value"])
    for number, (keys, rows) in enumerate(curves):
        words = [prefix, _branch_name(keys, table) if len(curves) > 1 else None]
        look: dict[str, Any] = {
            "marker": "^vosD"[number % 5] if len(curves) > 1 else "o",
            "markersize": 4.5,
            "linewidth": 0.8,
        }
        values = rows["value"] if numeric else list(map(_plain, rows["value"]))
        label = ", ".join(filter(None, words)) or None
        top, sem, others = levels(rows, table.attrs.get("runs", 1)) if name == "mean" else (rows[name], rows[error], [])
        margins = np.minimum(2 * sem, top), 2 * sem
        line = ax.errorbar(values, top, margins, label=label, **(look | _normalized(style))).lines[0]
        for other in others:
            if np.isfinite(other).any():
                ax.plot(values, other, ls="", marker=line.get_marker(), ms=6.5, mfc="none", color=line.get_color())
    if len(curves) > 1 or prefix:
        ax.legend()
    return _finish(ax, curves[0][1]["value"].to_numpy() if numeric else [], *labels)


def _branch_name(keys: dict[str, Any], table: pd.DataFrame) -> str:
    start = keys["initial"]
    if isinstance(start, tuple):
        start = ", ".join(map(str, start[:3])) + ", ..." * (len(start) > 3)
    elif isinstance(start, float):
        start = f"{100 * start:g}% infected"
    elif _checks.is_number(start):
        start = f"{start} infected"
    if "direction" not in keys:
        return _plain(f"from {start}")
    return _plain(keys["direction"] + f", from {start}" * (table["initial"].nunique() > 1))


def _part(result: Any, name: str, maker: str) -> Any:
    if isinstance(result, pd.DataFrame) or not hasattr(result, name):
        raise InputError(f"expected a result of {maker}, not a {type(result).__name__}")
    return getattr(result, name)


def _plain(label: object) -> str:
    """matplotlib would take what stands between two dollar signs for mathematics."""
    return str(label).replace("$", r"\$")


def _normalized(style: dict[str, Any]) -> dict[str, Any]:
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    return normalize_kwargs(style, Line2D)


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _is_geometric(x: Any) -> bool:
    return len(x) > 3 and 0 < x[0] < x[1] and np.allclose(x[1:] / x[:-1], x[1] / x[0], 1e-9, 0)


def _cell_edges(x: Any) -> Any:
    if len(x) == 1:
        return x + np.array([-0.5, 0.5])
    return np.concatenate([x[:1], np.sqrt(x[1:] * x[:-1]) if _is_geometric(x) else (x[1:] + x[:-1]) / 2, x[-1:]])


def _finish(ax: Axes, x: Any, xlabel: str, ylabel: str) -> Axes:
    """A geometric grid gets a logarithmic axis. Zero comes into view, with no limits fixed against later curves."""
    if _is_geometric(x):
        ax.set_xscale("log")
    ax.set(xlabel=xlabel, ylabel=ylabel)
    if ax.get_yscale() == "linear":
        ax.update_datalim([(0, 0)], updatex=False)
        ax.autoscale_view()
    return ax
