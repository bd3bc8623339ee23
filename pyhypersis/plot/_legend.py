"""A legend that says each thing once, and covers no data."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.legend import Legend

_MOST_ROOM = 0.4  # the share of the height that may be freed for a legend


def places() -> list[Any]:
    from matplotlib.legend import Legend

    return ["outside", *Legend.codes]


def place(ax: Axes, where: Any) -> None:
    """By default it takes a free corner; failing that, room made above the data; and failing that, the right margin."""
    from matplotlib import rcParams

    entries = _entries(ax)
    if not where and (old := ax.get_legend()):
        old.remove()
    if not (where and entries):
        return
    # A size that the user has set for all legends holds.
    size: dict[str, Any] = {"fontsize": "small"} if rcParams["legend.fontsize"] == "medium" else {}

    def draw(**options: Any) -> Legend:
        return ax.legend(list(entries.values()), list(entries), frameon=False, **size, **options)

    if isinstance(where, str) and where != "outside":
        draw(loc=where)
    elif where == "outside" or not _finds_room(ax, draw(loc="best")):
        _keep_in_figure(ax, draw(loc="center left", bbox_to_anchor=(1, 0.5)))


def _entries(ax: Axes) -> dict[str, Any]:
    """A name that stands for lines of several colours is shown in none of them."""
    from matplotlib import colors, rcParams
    from matplotlib.container import ErrorbarContainer
    from matplotlib.lines import Line2D

    def line_of(handle: Any) -> Any:
        return handle.lines[0] if isinstance(handle, ErrorbarContainer) else handle

    entries: dict[str, Any] = {}
    for handle, name in zip(*ax.get_legend_handles_labels(), strict=True):
        first, this = line_of(entries.setdefault(name, handle)), line_of(handle)
        both_lines = isinstance(first, Line2D) and isinstance(this, Line2D)
        if both_lines and not colors.same_color(first.get_color(), this.get_color()):
            entries[name] = neutral = Line2D([], [])
            neutral.update_from(first)
            neutral.set_color(rcParams["text.color"])
    return entries


def _finds_room(ax: Axes, legend: Legend) -> bool:
    from matplotlib.collections import QuadMesh

    if any(isinstance(each, QuadMesh) for each in ax.collections):
        return False
    _lay_out(ax)
    box, frame, shapes = legend.get_window_extent(), ax.bbox, _shapes(ax)
    if box.width > frame.width or box.height > frame.height:
        return False
    for spot in places()[1:]:  # the first is "best", which follows later changes of the view but overlooks error bars
        legend.set_loc(spot)
        if not _covers(legend, shapes):
            return True
    share = box.height / frame.height + 0.03
    if share > _MOST_ROOM or not ax.get_autoscaley_on():
        return False
    top = min(max(np.nanmax(path.vertices[:, 1]) for path, _ in shapes), frame.y1)
    needed = frame.y0 + (top - frame.y0) / (1 - share)
    ax.update_datalim(ax.transData.inverted().transform([(frame.x0, needed)]), updatex=False)
    ax.autoscale_view()
    legend.set_loc("upper right")
    return not _covers(legend, _shapes(ax))


def _shapes(ax: Axes) -> list[tuple[Any, bool]]:
    """The paths of all that is drawn, in pixels, and whether each is filled."""
    from matplotlib.collections import LineCollection, PathCollection, PolyCollection
    from matplotlib.path import Path

    found = [(line.get_transform(), line.get_path(), False) for line in ax.lines]
    found += [(patch.get_transform(), patch.get_path(), True) for patch in ax.patches]
    for group in ax.collections:
        if isinstance(group, LineCollection | PolyCollection):
            found += [(group.get_transform(), path, isinstance(group, PolyCollection)) for path in group.get_paths()]
        elif isinstance(group, PathCollection):  # a scatter of the user's own
            found.append((group.get_offset_transform(), Path(group.get_offsets()), False))
    shapes = [(transform.transform_path(path), filled) for transform, path, filled in found]
    return [(path, filled) for path, filled in shapes if np.isfinite(path.vertices).all(axis=1).any()]


def _covers(legend: Legend, shapes: list[tuple[Any, bool]]) -> bool:
    box = legend.get_window_extent()
    return any(box.count_contains(path.vertices) or path.intersects_bbox(box, filled) for path, filled in shapes)


def _lay_out(ax: Axes) -> None:
    figure: Any = ax.figure.figure
    if engine := figure.get_layout_engine():
        engine.execute(figure)


def _keep_in_figure(ax: Axes, legend: Legend) -> None:
    """Where the figure has no layout engine to do it, the axes give up the width that the legend takes."""
    figure: Any = ax.figure.figure
    if figure.get_layout_engine() is None and (cell := ax.get_subplotspec()):
        whole, taken = cell.get_position(figure), legend.get_window_extent().width / ax.figure.bbox.width
        ax.set_position((whole.x0, whole.y0, max(whole.width - taken, whole.width / 2), whole.height))
