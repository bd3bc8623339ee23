"""The mean rate from a hyperedge whose other members are infected independently, as a sum of binomial tails."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pyhypersis._models import SIS
from pyhypersis.theory._flow import Array


@dataclass(frozen=True)
class Tails:
    """Each term is `weight` times the chance that at least `theta` of `order` others are infected."""

    order: NDArray[np.int64]
    theta: NDArray[np.int64]
    weight: Array

    @classmethod
    def of(cls, terms: Iterable[tuple[Any, Any, Any]]) -> Self:
        table = np.array([term for term in terms if term[1] <= term[0] and term[2]]).reshape(-1, 3)
        return cls(table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2])

    def terms(self, chance: Any) -> Array:
        """The last axis of `chance` is the term, or has length 1."""
        from scipy.special import betainc

        # The flow may stray a hair below 0, and must feel a slope there to come back.
        tails = betainc(np.maximum(self.theta, 1), self.order - self.theta + 1, np.clip(chance, 0, 1))
        tails = tails + (self.theta == 1) * self.order * np.minimum(chance, 0)
        return np.asarray(self.weight * np.where(self.theta == 0, 1, tails))

    def __call__(self, chance: Any) -> Any:
        return self.terms(np.asarray(chance)[..., None]).sum(-1)

    def slopes(self) -> Array:
        """Of the terms, with nobody infected."""
        return np.asarray(self.weight * self.order * (self.theta == 1))

    def where(self, kept: Any, factor: Any = 1.0) -> "Tails":
        return Tails(self.order[kept], self.theta[kept], (self.weight * factor)[kept])


def tails_of(model: SIS, orders: NDArray[np.int64]) -> tuple[Tails, Tails]:
    """Of infection and of healing. Each step of a rate, from one number infected to the next, is a term."""
    terms: tuple[list[Any], list[Any]] = ([], [])
    for order, both in zip(orders, model._by_others((orders + 1).tolist()), strict=True):
        for found, rates in zip(terms, both, strict=True):
            steps = np.diff(rates, prepend=0)
            found += [(order, theta, steps[theta]) for theta in np.flatnonzero(steps)]
    return Tails.of(terms[0]), Tails.of(terms[1])
