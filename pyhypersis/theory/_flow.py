"""Integration of the theories' differential equations."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base._errors import ConvergenceError

Array = NDArray[np.float64]

_LARGEST_DENSE = 600  # states, for a full Jacobian
_MOST_STEPS = 50_000


@dataclass(frozen=True)
class Flow:
    """dy/dt = change(y), where y has the state on its last axis, and the prevalence is `y @ weights`."""

    change: Callable[[Array], Array]
    stiff_part: Callable[[Array], Any]  # a sparse matrix near the Jacobian, for large systems
    weights: Array
    time_scale: float
    can_end: bool  # whether a healthy state stays so
    noise: float = 0.0  # of `change`, where it is not relative to each component

    def at(self, start: Array, times: Array) -> Array:
        """The states at these times, as rows."""
        states, done = np.tile(start, (len(times), 1)), int(times[0] == 0)
        floor = 1e-11 * min(float(start @ self.weights) or 1, 1e-3)
        for solver in self._steps(start, times[-1], 1e-9, floor) if times[-1] else ():
            reached = int(np.searchsorted(times, solver.t, side="right"))
            if reached > done:
                states[done:reached], done = solver.dense_output()(times[done:reached]).T, reached
        return states

    def settle(self, start: Array) -> tuple[Array, bool]:
        """The state that is reached, and whether it is healthy.

        Steps lengthen as the state settles, so loose tolerances cost the fixed point no accuracy. A state counts as
        settled only once it has stood still for as long as it took to get there.
        """
        first = float(start @ self.weights)
        if self.can_end and first == 0:
            return start, True
        extinct = min(1e-8, 1e-4 * first) if first else 1e-8
        mark, marked_at = start, self.time_scale
        for solver in self._steps(start, 1e9 * self.time_scale, 1e-7, 1e-5 * extinct):
            prevalence = solver.y @ self.weights
            if self.can_end and abs(prevalence) < extinct:
                return solver.y, True
            if solver.t > 2 * marked_at:
                if np.abs(solver.y - mark).max() <= 1e-7 * abs(prevalence) + 1e-4 * extinct:
                    return solver.y, False
                mark, marked_at = solver.y.copy(), solver.t
        raise ConvergenceError("the theory did not settle, as happens right at a threshold or a fold")

    def growth_rate(self, healthy: Array, state: Array) -> float:
        """The late slope of the logarithm of a tiny prevalence, which is scaled back whenever it has moved far."""
        first, slope, span = float(state @ self.weights), np.nan, self.time_scale
        for _ in range(200):
            for solver in self._steps(state, span, 1e-8, 1e-8 * first):
                if not 1e-2 < solver.y @ self.weights / first < 1e2:
                    break
            else:
                span *= 1.5
            prevalence = solver.y @ self.weights
            slope, before = float(self.change(solver.y) @ self.weights / prevalence), slope
            if abs(slope - before) < (1e-8 + 10 * self.noise / first) / self.time_scale + 1e-4 * abs(slope):
                return slope
            state = healthy + (solver.y - healthy) * (first / prevalence)
        raise ConvergenceError("the growth rate of a tiny outbreak did not settle")

    def _steps(self, start: Array, end: float, rtol: float, atol: float) -> Iterator[Any]:
        from scipy import integrate

        atol = max(atol, 10 * self.noise)
        small = len(start) <= _LARGEST_DENSE

        def jacobian(_: float, y: Array) -> Any:
            if not small:
                return self.stiff_part(y)
            steps = 1e-7 * np.maximum(np.abs(y), 100 * atol)
            changes = self.change(np.vstack([y, y + np.diag(steps)]))
            return (changes[1:] - changes[0]).T / steps

        method: Any = integrate.LSODA if small else integrate.BDF
        solver = method(lambda _, y: self.change(y), 0.0, start, end, rtol=rtol, atol=atol, jac=jacobian)
        for _ in range(_MOST_STEPS):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "lsoda")  # the failure is raised below
                message = solver.step()
            if solver.status == "failed" or not np.isfinite(solver.y).all():
                raise ConvergenceError(f"the integration failed at time {solver.t:.6g}: {message or 'it diverged'}")
            yield solver
            if solver.status == "finished":
                return
        raise ConvergenceError(f"the integration reached only time {solver.t:.6g} in {_MOST_STEPS:,} steps")
