"""All fixed points of the hyperdegree mean field, traced by the infected share W of the groups' members.

Given W, the rates from groups are known, and one rising equation fixes a, the rate of infection along each link.
The rate of links that makes this state stationary is then a over the infected share of the ends of links. A state is
stable where that rate rises with W.
"""

from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from pyhypersis._base._digest import digest
from pyhypersis._base._errors import ConvergenceError
from pyhypersis.theory._flow import Array
from pyhypersis.theory._line import Line, unit_grid
from pyhypersis.theory._tails import Tails
from pyhypersis.theory._whole_branch import Range

_OUT_OF_REACH = 1e200


class LinkBranch:
    _latest: ClassVar[dict[str, Any]] = {}

    def __init__(
        self, shares: Array, links: Array, groups: Array, infection: Tails, healing: Tails, alpha: float
    ) -> None:
        self._shares, self._links, self._groups = shares, links, groups
        self._infection, self._healing, self._alpha = infection, healing, alpha
        self._link_picks, self._group_picks = (shares * d / (shares @ d) for d in (links, groups))

    @classmethod
    def of(cls, *given: Any) -> Self:
        """A curve over the rate of links asks for the same branch again and again."""
        key = digest(given)
        branch: Self = cls._latest.get(key) or cls(*given)
        cls._latest = {key: branch}
        return branch

    @cached_property
    def line(self) -> Line:
        return Line(lambda field: self._solve(field)[0], unit_grid(200, 1e-11))

    def states_at(self, link_rate: float) -> tuple[Array, list[bool]]:
        found = self.line.crossings(link_rate)
        states = [np.zeros(len(self._shares)), *(self._solve(field)[1] for field, _ in found)]
        stable = [self.line.starts_above(link_rate), *(rises for _, rises in found)]
        if not stable[-1] and self.line.y[-1] < link_rate:
            raise ConvergenceError("at so high a rate, the endemic state is too near saturation to be found")
        return np.array(states), stable

    def stable_range(self, link_rate: float) -> tuple[float, float]:
        states, stable = self.states_at(link_rate)
        prevalences = states[stable] @ self._shares
        return float(prevalences.min()), float(prevalences.max())

    def within(self, span: Range) -> tuple[Array, Array, Any]:
        fields, values, stable = span.along(self.line)
        return values, self._states(fields), stable

    def folds(self) -> tuple[Array, Array]:
        fields = [field for field in self.line.turns if 0 <= self.line.function(field) < _OUT_OF_REACH]
        return np.array(list(map(self.line.function, fields))), self._states(fields)

    def _states(self, fields: Any) -> Array:
        return np.array([self._solve(field)[1] for field in fields]).reshape(-1, len(self._shares))

    def _solve(self, field: float) -> tuple[float, Array]:
        """The rate of links, and the state. The rate is negative where groups alone infect more than `field`."""
        from scipy.optimize import brentq

        from_groups = self._groups * self._infection(field)
        recovery = self._alpha + self._groups * self._healing(field)

        def state(a: float) -> Array:
            infection = a * self._links + from_groups
            return np.asarray(infection / np.maximum(infection + recovery, 1e-100))

        def excess(a: float) -> float:
            return float(self._group_picks @ state(a) / field - 1)

        if excess(0) >= 0:
            return -excess(0), state(0)
        high = field * self._alpha / self._links.max()
        while excess(high) < 0:
            if high > 1e20 * self._alpha:
                return _OUT_OF_REACH, state(high)
            high *= 8
        a = brentq(excess, 0, high, xtol=1e-300, maxiter=2000)
        ends = self._link_picks @ state(a)
        return float(a / ends) if ends > 0 else _OUT_OF_REACH, state(a)
