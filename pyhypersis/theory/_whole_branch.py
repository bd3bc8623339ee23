"""What the two mean fields share: they find all fixed points, and their tables say what their numbers mean."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyhypersis._base import _checks, _curves
from pyhypersis._base._default import Default
from pyhypersis.theory._flow import Array
from pyhypersis.theory._line import Line

ALL = Default("all")


def assumed(theta: Any, table: pd.DataFrame) -> dict[str, int]:
    """The thresholds that come from the default, at the orders where it is not that of a model."""
    return {str(m): int(m) for m in table.index[(table.index > 1) & (table["beta"] > 0)] if theta is ALL}


@dataclass(frozen=True)
class Range:
    low: float
    high: float

    @classmethod
    def of(cls, low: Any, high: Any) -> "Range":
        least = 0.0 if low is None else _checks.real("low", low)
        most = np.inf if high is None else _checks.real("high", high, least)
        return cls(least, most)

    def along(self, line: Line) -> tuple[Array, Array, Any]:
        """The places on the line of endemic states, their values and their stability. A fold is not stable."""
        stable = (np.diff(line.y, prepend=np.nan) > 0) & ~np.isin(line.x, line.turns)
        inside = (line.y >= self.low) & (line.y <= self.high) & (line.y < 1e100) & (line.x >= 1e-4)
        points = list(zip(line.x, line.y, stable, strict=True))
        kept = [points[k] for k in np.flatnonzero(inside & ((line.x <= 0.99) | (self.high < np.inf)))]
        for end in {self.low, self.high} - {np.inf}:
            kept += [(x, end, rises) for x, rises in line.crossings(end) if x >= 1e-4]
        places, values, stable = np.array(sorted(kept)).reshape(-1, 3).T
        return places, values, stable.astype(bool)

    def finish(self, table: pd.DataFrame, threshold: float | None, rescaled: int | None = None) -> pd.DataFrame:
        """Lets a picture show the healthy state, if there is one, which is stable below the `threshold`."""
        rows: list[_curves.Row] = []
        if threshold is not None:
            end = self.high if self.high < np.inf else max(table["value"], default=self.low)
            turn = min(max(threshold, self.low), end)
            for *ends, stable in [(self.low, turn, True), (turn, end, False)]:
                rows += [(value, 0.0, stable, stable) for value in ends if ends[0] < ends[1]]
        return _curves.attach(table, _curves.Extras(rows, self.high < np.inf, rescaled))
