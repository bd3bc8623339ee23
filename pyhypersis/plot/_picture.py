"""What all plots share: their keywords, the names and scales of the axes, and the last touches."""

from __future__ import annotations

import difflib
import inspect
import re
from typing import TYPE_CHECKING, Any, Literal
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from pyhypersis._base import _checks
from pyhypersis._base._default import Default
from pyhypersis._base._errors import InputTypeError
from pyhypersis.plot import _legend, _marks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Method = Literal["plot", "errorbar", "barh", "pcolormesh"]

_FRAME = ("xlabel", "ylabel", "title", "xscale", "yscale", "xlim", "ylim")
_GREEK = re.compile(r"(alpha|beta|gamma|delta|epsilon|eta|theta|kappa|lambda|mu|nu|rho|sigma|tau|phi|omega)_?(\d*)")


_OUR_YLABELS: WeakKeyDictionary[Axes, str] = WeakKeyDictionary()


class Picture:
    """One call's drawing. `style` holds the keywords for matplotlib's `method`, under their full names."""

    def __init__(self, ax: Axes | None, keywords: dict[str, Any], method: Method = "plot") -> None:
        from matplotlib.axes import Axes

        self._frame, self._legend, self.style = sort_keywords(keywords, method)
        if ax is None:
            from matplotlib import pyplot  # which looks for a screen

            ax = pyplot.subplots(layout="constrained")[1]
        if not isinstance(ax, Axes):
            raise InputTypeError(f"ax must be one matplotlib Axes, not a {type(ax).__name__}")
        self.ax: Axes = ax
        self._is_first = not (_marks.simulations(ax) or _marks.theories(ax))
        self._n_labels = len(ax.get_legend_handles_labels()[1])
        _legend.give_room_back(ax)

    def finish(self, xlabel: str, ylabel: str, grid: Any = (), *, from_zero: bool = True) -> Axes:
        """A geometric `grid` gets a logarithmic axis. Zero comes into view, and later curves can widen that view."""
        ax = self.ax
        ax.set_xlabel(ax.get_xlabel() or xlabel)
        if ax.get_ylabel() in ("", _OUR_YLABELS.get(ax)):
            _OUR_YLABELS[ax] = ax.set_ylabel(ylabel).get_text()
        frame = ({"xscale": "log"} if self._is_first and is_geometric(grid) else {}) | self._frame
        ax.set(**frame)
        if from_zero and ax.get_yscale() == "linear":
            ax.update_datalim([(0, 0)], updatex=False)
        _marks.show_branches(ax)
        ax.autoscale_view()
        if frame.get("xscale") == "log":
            _label_plainly(ax)
        _marks.relate(ax)
        _legend.place(ax, self._legend, has_news=len(ax.get_legend_handles_labels()[1]) > self._n_labels)
        return ax


def _label_plainly(ax: Axes) -> None:
    """On a short logarithmic axis, matplotlib's own labels, such as 2 x 10^-1, run into each other."""
    from matplotlib import ticker

    if max(ax.get_xlim()) < 100 * min(ax.get_xlim()):
        ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter(ticker.NullFormatter())


def sort_keywords(keywords: dict[str, Any], method: Method = "plot") -> tuple[dict[str, Any], Any, dict[str, Any]]:
    """Those of the axes, the place of the legend, and those for `method`. Refuses any that none of them takes."""
    from matplotlib.axes import Axes
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.collections import QuadMesh
    from matplotlib.lines import Line2D
    from matplotlib.patches import Rectangle

    artist = {"barh": Rectangle, "pcolormesh": QuadMesh}.get(method, Line2D)
    style = normalize_kwargs(keywords, artist)
    given = {name: style.pop(name, None) for name in _FRAME}
    frame = {name: value for name, value in given.items() if value is not None and not isinstance(value, Default)}
    legend = style.pop("legend", True)
    if not isinstance(legend, bool | np.bool_):
        _checks.choice("legend", legend, _legend.places())
    known = {name[4:] for name in dir(artist) if name.startswith("set_")}
    known |= {*inspect.signature(getattr(Axes, method)).parameters, *_PASSED_ON.get(method, ())}
    if unknown := style.keys() - known:
        name = min(unknown)
        close = difflib.get_close_matches(name, [*_FRAME, "legend", *sorted(known)], 1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        raise InputTypeError(
            f"this plot takes no keyword {name!r}.{hint} It takes label, color, {', '.join(_FRAME)}, legend, "
            f"and those of matplotlib's {method}."
        )
    return frame, legend, {k: value for k, value in style.items() if value is not None or k not in ("label", "color")}


_PASSED_ON = {"barh": ("xerr", "yerr", "ecolor", "capsize", "error_kw", "log", "tick_label")}  # to `bar`, unnamed


def parameter_label(table: pd.DataFrame) -> str:
    """From the name of the argument that was varied: ``beta_1`` is typeset, and ``rate_of_links`` is words."""
    name = str(table.attrs.get("parameter", "value"))
    return "parameter" if name == "value" else " ".join(map(_typeset, name.split()))


def _typeset(word: str) -> str:
    if greek := _GREEK.fullmatch(word):
        return rf"$\{greek[1]}_{{{greek[2]}}}$" if greek[2] else rf"$\{greek[1]}$"
    return plain(word.replace("_", " "))


def plain(label: object) -> str:
    """matplotlib would take what stands between two dollar signs for mathematics."""
    return str(label).replace("$", r"\$")


def joined(*words: Any) -> str | None:
    return ", ".join(str(word) for word in words if word not in (None, "")) or None


def is_geometric(x: Any) -> bool:
    return len(x) > 3 and 0 < x[0] < x[1] and np.allclose(x[1:] / x[:-1], x[1] / x[0], 1e-9, 0)
