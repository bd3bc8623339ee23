"""What the lines on some axes show, so that a drawing can suit those before it and after it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from pyhypersis._base._errors import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

Thetas = dict[str, int]  # by order


@dataclass(frozen=True)
class Simulation:
    thetas: Sequence[Thetas]  # of each model
    betas: Sequence[str] = ()  # the orders whose beta is the x axis
    guide: bool = False  # its line joins points only to guide the eye, and gives way to a theory


@dataclass(frozen=True)
class Theory:
    name: str | None
    assumed: Thetas  # by default, unlike a model
    rescaled: int | None  # the order whose lambda is the x axis
    end: float | None  # of what is worth showing, if it runs on far beyond that


MARKS: WeakKeyDictionary[Line2D, Simulation | Theory] = WeakKeyDictionary()


def simulations(ax: Axes) -> dict[Line2D, Simulation]:
    return {line: mark for line in ax.lines if isinstance(mark := MARKS.get(line), Simulation)}


def theories(ax: Axes) -> dict[Line2D, Theory]:
    return {line: mark for line in ax.lines if isinstance(mark := MARKS.get(line), Theory)}


def simulation_of(models: Iterable[dict[str, Any]], values: Iterable[Any] = (), guide: bool = False) -> Simulation:
    """From models as a result tells them, and the values that gave those."""
    known = [model for model in models if "theta" in model]
    rates, values = [model.get("beta", {}) for model in known], set(values)
    betas = [m for m in (rates[0] if rates else ()) if len(values) > 1 and values <= {each.get(m) for each in rates}]
    return Simulation([{str(m): theta for m, theta in model["theta"].items()} for model in known], betas, guide)


def relate(ax: Axes) -> None:
    simulated, predicted = simulations(ax), theories(ax).values()
    for line, mark in simulated.items():
        if predicted and mark.guide:
            line.set_linestyle("none")
    used = [thetas for mark in simulated.values() for thetas in mark.thetas]
    if used and any(all(_differ(theory.assumed, each) for each in used) for theory in predicted):
        warn(
            "the theory and the simulation on these axes have different thresholds: by default a mean field "
            'takes theta="all", and a model "any". Give the theory its theta, or build it with from_hypergraph.'
        )
    if any(str(theory.rescaled) in mark.betas for theory in predicted for mark in simulated.values()):
        warn(
            "the sweep on these axes varies beta, but the branch of a MeanField is in the rescaled rate, which is beta "
            "times the mean degree over alpha. MeanField.plot_curve draws it in terms of the sweep's own values."
        )


def _differ(assumed: Thetas, used: Thetas) -> bool:
    return any(used.get(order, theta) != theta for order, theta in assumed.items())


def show_branches(ax: Axes) -> None:
    """Whole branches add nothing to the limits as they are drawn. They show over a simulation's range, or their own."""
    whole = {line: mark.end for line, mark in theories(ax).items() if mark.end is not None}
    if not whole:
        return
    if not any(len(set(np.asarray(line.get_xdata()).tolist())) > 1 for line in simulations(ax)):
        for line, end in whole.items():
            points = np.asarray(line.get_xydata())
            ax.update_datalim(points[points[:, 0] <= end])
    ax.callbacks.connect("xlim_changed", _fit_heights)  # once, however often this is asked
    ax.autoscale_view()
    _fit_heights(ax)


def _fit_heights(ax: Axes) -> None:
    low, high = sorted(ax.get_xlim())
    for line, mark in theories(ax).items():
        if mark.end is not None:
            points = np.asarray(line.get_xydata())
            ax.update_datalim(points[(points[:, 0] >= low) & (points[:, 0] <= high)], updatex=False)
    ax.autoscale_view(scalex=False)
