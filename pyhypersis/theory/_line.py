"""The turning points of a function of one variable, and all its crossings of a level."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from pyhypersis.theory._flow import Array

_NOISE = 1e-12  # relative to the function's values


def unit_grid(n_even: int, least: float) -> Array:
    """On (0, 1), and logarithmic towards both ends."""
    tail = np.geomspace(least, 0.05, 8 * round(-np.log10(least)))
    return np.unique(np.concatenate([tail, np.linspace(0.05, 0.95, n_even)[1:-1], 1 - tail]))


class Line:
    """Between its turning points it is monotone, so two crossings can lie as close together as they like."""

    def __init__(self, function: Callable[[float], float], grid: Array, values: Array | None = None) -> None:
        self.function = function
        values = np.array([function(x) for x in grid]) if values is None else values
        steps = np.diff(values)
        moving = np.flatnonzero(np.abs(steps) > _NOISE * np.maximum(np.abs(values[1:]), np.abs(values[:-1])))
        self.turns = [
            self._turn(grid[a], grid[b + 1], np.sign(steps[b]))
            for a, b in itertools.pairwise(moving)
            if (steps[a] > 0) != (steps[b] > 0)
        ]
        self.x, places = np.unique([*self.turns, *grid], return_index=True)
        self.y = np.array([*map(function, self.turns), *values])[places]

    def crossings(self, level: float) -> list[tuple[float, bool]]:
        """Each with whether the function rises there. A touch does not rise. Neither end counts as one."""
        from scipy.optimize import brentq

        gaps = self.y - level
        clear = np.flatnonzero(np.abs(gaps) > 0.01 * _NOISE * abs(level))
        found = []
        for a, b in itertools.pairwise(clear):
            if (gaps[a] > 0) != (gaps[b] > 0):
                root = brentq(lambda x: self.function(x) - level, self.x[a], self.x[b], xtol=1e-300, maxiter=2000)
                found.append((float(root), bool(gaps[b] > 0)))
            elif b > a + 1:
                found += [(x, False) for x in self.turns if self.x[a] < x < self.x[b]]
        return found

    def starts_above(self, level: float) -> bool:
        """Where the function first differs from the level."""
        gaps = self.y - level
        return bool(np.append(gaps[np.abs(gaps) > 0.01 * _NOISE * abs(level)], 0)[0] > 0)

    def _turn(self, low: float, high: float, sign: float) -> float:
        """A search by values finds only half the digits of the place, so a step of Newton's method follows."""
        from scipy.optimize import minimize_scalar

        options: Any = {"xatol": 1e-9 * high}
        search = minimize_scalar(
            lambda x: sign * self.function(x), bounds=(low, high), method="bounded", options=options
        )
        x, h = float(search.x), (high - low) / 50
        if not low < x - 2 * h < x + 2 * h < high:
            return x
        far_left, left, middle, right, far_right = (self.function(x + k * h) for k in range(-2, 3))
        bend = left - 2 * middle + right
        step = (8 * (right - left) - (far_right - far_left)) / (12 * bend) if bend else 0
        return x - h * step if abs(step) < 1e-2 else x
