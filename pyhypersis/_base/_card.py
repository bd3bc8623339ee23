"""The short summary that a notebook shows of a hypergraph, a model or a result.

An object gives plain values as a `Card`. Only this module writes HTML, so all text is cut short and escaped here.
"""

import html
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from pyhypersis._base._words import clipped, printable

MOST_ROWS = 8
_MOST_LETTERS = 200

# Text and background keep the page's colours, and the one grey is translucent, so that any theme will do.
_GREY = "rgba(128,128,128,.45)"
_BOX = f"display:inline-block;max-width:100%;overflow-x:auto;padding:.5em .8em;border:1px solid {_GREY};font-size:.9em"
_TABLE = "border-collapse:collapse;border:none;table-layout:auto;width:auto;margin:.4em 0;font-size:1em;color:inherit"
_CELL = "padding:.1em 1.2em .1em 0;border:none;vertical-align:top"
_NO_MATH = "tex2jax_ignore mathjax_ignore"  # or a label with dollars in it would be typeset


@dataclass(frozen=True)
class Card:
    """Facts that are None, and notes that are None or empty, are left out."""

    facts: Mapping[str, Any]
    columns: Sequence[str] = ()
    rows: Sequence[Any] = ()
    notes: Sequence[str | None] = ()
    cells: Callable[[Any], Sequence[Any]] = tuple  # of a row; called only for those that are shown

    def as_html(self, title: str) -> str:
        facts = [
            _cell("td", name, style="opacity:.75") + _cell("td", value)
            for name, value in self.facts.items()
            if value is not None
        ]
        parts = [f"<strong>{_text(title)}</strong>", _table(facts), self._rows_as_html()]
        parts += [f'<div style="max-width:46em;opacity:.75">{_text(note, 600)}</div>' for note in self.notes if note]
        return f'<div class="{_NO_MATH}" style="{_BOX}">{"".join(parts)}</div>'

    def _rows_as_html(self) -> str:
        if not self.rows:
            return ""
        sides = ["right" if isinstance(value, Real) else "left" for value in self.cells(self.rows[0])]

        def line(tag: str, values: Sequence[Any], style: str = "") -> str:
            return "".join(_cell(tag, value, side, style) for value, side in zip(values, sides, strict=True))

        if (n_rows := len(self.rows)) > MOST_ROWS:
            gap = f'<td colspan="{len(sides)}" style="{_CELL};text-align:left">... {n_rows - MOST_ROWS + 1:,} more</td>'
            body = [line("td", self.cells(row)) for row in (*self.rows[: MOST_ROWS - 2], self.rows[-1])]
            body.insert(-1, gap)
        else:
            body = [line("td", self.cells(row)) for row in self.rows]
        return _table([line("th", self.columns, f"border-bottom:1px solid {_GREY}"), *body])


class HasCard:
    __slots__ = ()

    def _card(self) -> Card:
        """It must be quick, and copy nothing large, whatever the size of the object."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return self._card().as_html(type(self).__name__)


def origin(source: Mapping[str, Any]) -> str | None:
    """Where a hypergraph came from, by its `source`."""
    if "path" in source:
        return f"{source['path']} ({source['format']})" if "format" in source else str(source["path"])
    return f"{source['generator']}, seed {source.get('seed')}" if "generator" in source else None


def _table(rows: Iterable[str]) -> str:
    body = "".join(f'<tr style="background:none;color:inherit">{row}</tr>' for row in rows)
    return f'<table style="{_TABLE}">{body}</table>'


def _cell(tag: str, value: Any, side: str = "left", style: str = "") -> str:
    return f'<{tag} style="{_CELL};text-align:{side};{style}">{_text(value)}</{tag}>'


def _text(value: Any, most: int = _MOST_LETTERS) -> str:
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if isinstance(value, Real):
        number = float(value)
        return "-" if math.isnan(number) else format(number, ",.0f" if 1000 <= abs(number) < 1e7 else ".4g")
    return html.escape(printable(clipped(str(value), most)))
