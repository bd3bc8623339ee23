"""A legend that says each thing once, and covers no data.

It takes a free place; failing that, room that is made above the data; and failing that, the right margin.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.legend import Legend

_MOST_ROOM = 0.45  # the share of the height, or of the width, that may be freed for a legend


@dataclass
class _Room:
    """What was changed for one of our legends."""

    tops: tuple[float, float] | None = None  # of the data's limits, before and after
    position: Any = None  # of the axes, before


_OURS: WeakKeyDictionary[Legend, _Room] = WeakKeyDictionary()


def places() -> list[Any]:
    from matplotlib.legend import Legend

    return ["outside", *Legend.codes]


def give_room_back(ax: Axes) -> None:
    room = _OURS.get(legend) if (legend := ax.get_legend()) else None
    if room and room.tops and ax.dataLim.y1 == room.tops[1]:
        ax.dataLim.y1 = room.tops[0]
    if room and room.position and not ax.figure.figure.get_layout_engine():
        _move(ax, room.position)


def place(ax: Axes, where: Any, has_news: bool) -> None:
    """A legend of the user's own stays, unless there are new names for it."""
    from matplotlib import rcParams
    from matplotlib.collections import QuadMesh

    entries, old = _entries(ax), ax.get_legend()
    if old and not where:
        old.remove()
    if not (where and entries) or (old and old not in _OURS and not has_news and not isinstance(where, str)):
        return
    title = old.get_title().get_text() if old else None
    # A size that the user has set for all legends holds.
    sizes = ["small", "x-small"] if rcParams["legend.fontsize"] == "medium" else [None]

    def draw(**options: Any) -> Legend:
        options.setdefault("fontsize", sizes[0])
        legend = ax.legend(list(entries.values()), list(entries), title=title, **options)
        _OURS[legend] = _Room()
        return legend

    def outside() -> Legend:
        return draw(loc="center left", bbox_to_anchor=(1, 0.5))

    if where == "outside" or (where not in places() and any(isinstance(each, QuadMesh) for each in ax.collections)):
        return _keep_in_figure(ax, outside())
    if isinstance(where, str):
        draw(loc=where)
        return None
    draw(loc="best").set_in_layout(False)
    _lay_out(ax)
    forms = [{"fontsize": size, "ncols": n} for n in (1, 2) for size in sizes]
    if any(finds(ax, draw(loc="best", **form)) for finds in (_finds_free_place, _makes_room) for form in forms):
        return None
    cell = ax.get_subplotspec()
    width = (cell.get_position(ax.figure.figure) if cell else ax.get_position()).width * ax.figure.bbox.width
    if (legend := outside()).get_window_extent().width <= _MOST_ROOM * width:
        return _keep_in_figure(ax, legend)
    draw(loc="best", fontsize=sizes[-1]).set_in_layout(False)  # the axes are too small for anything better
    return None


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


def _fits(ax: Axes, legend: Legend, share: float = 0.95) -> bool:
    box = legend.get_window_extent()
    return box.width <= 0.97 * ax.bbox.width and box.height <= share * ax.bbox.height


def _finds_free_place(ax: Axes, legend: Legend) -> bool:
    shapes = _shapes(ax)
    for spot in places()[1:] if _fits(ax, legend) else ():  # "best" follows later changes, but overlooks error bars
        legend.set_loc(spot)
        if not _covers(legend, shapes):
            return True
    return False


def _makes_room(ax: Axes, legend: Legend) -> bool:
    """Above the data."""
    if not (_fits(ax, legend, _MOST_ROOM) and ax.get_autoscaley_on()):
        return False
    frame, before, share = ax.bbox, ax.dataLim.y1, legend.get_window_extent().height / ax.bbox.height + 0.04
    top = ax.transData.transform((ax.get_xlim()[1], before))[1]
    ax.dataLim.y1 = ax.transData.inverted().transform((frame.x0, frame.y0 + (top - frame.y0) / (1 - share)))[1]
    _OURS[legend].tops = before, ax.dataLim.y1
    ax.autoscale_view()
    if not (found := _finds_free_place(ax, legend)):
        give_room_back(ax)
        ax.autoscale_view()
    return found


def _shapes(ax: Axes) -> list[tuple[Any, bool]]:
    """The paths of all that is drawn, in pixels, and whether each is filled."""
    from matplotlib.collections import LineCollection, PathCollection, PolyCollection
    from matplotlib.path import Path
    from matplotlib.transforms import BboxTransformTo

    twins = [each for each in ax.figure.axes if each.bbox.bounds == ax.bbox.bounds] or [ax]
    found = [(line.get_transform(), line.get_path(), False) for each in twins for line in each.lines]
    found += [(patch.get_transform(), patch.get_path(), True) for each in twins for patch in each.patches]
    boxes = [legend.get_window_extent() for each in twins if each is not ax and (legend := each.get_legend())]
    found += [(BboxTransformTo(box), Path.unit_rectangle(), True) for box in boxes]
    for group in (group for each in twins for group in each.collections):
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
        _OURS[legend].position = ax.get_position(original=True)
        _move(ax, (whole.x0, whole.y0, max(whole.width - taken, whole.width / 2), whole.height))


def _move(ax: Axes, position: Any) -> None:
    ax.set_position(position)
    ax.set_in_layout(True)  # which set_position turns off, so that tight_layout would pass over the legend
