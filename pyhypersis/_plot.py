"""Pictures of results. Only this module draws, and it is imported when a picture is wanted."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from pyhypersis import _checks


def time_series(
    prevalence: pd.DataFrame, runs: pd.DataFrame, ax: Axes | None, show_runs: int, style: dict[str, Any]
) -> Axes:
    show_runs = _checks.whole("show_runs", show_runs)
    ax = _axes(ax)
    times, mean, margin = prevalence.index.to_numpy(), prevalence["mean"], 2 * prevalence["sem"]
    if len(times) == 1:
        style.setdefault("marker", "o")
    [line] = ax.plot(times, mean, **style)
    color = line.get_color()
    ax.fill_between(times, (mean - margin).clip(0), (mean + margin).clip(0, 1), color=color, alpha=0.25, lw=0)
    if show_runs:
        ax.plot(times, runs.iloc[:, :show_runs], color=color, alpha=0.3, lw=0.6, zorder=1)
    if len(times) > 3 and times[0] > 0 and np.allclose(times[1:] / times[:-1], times[1] / times[0], 1e-9, 0):
        ax.set_xscale("log")
    ax.set(xlabel="time", ylabel="prevalence")
    _include_zero(ax)
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _include_zero(ax: Axes) -> None:
    """Unlike fixed limits, this lets later curves on the same axes widen the view."""
    if ax.get_yscale() == "linear":
        ax.update_datalim([(0, 0)], updatex=False)
        ax.autoscale_view()
