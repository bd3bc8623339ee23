"""Contagion in steps."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pyhypersis._base import _checks
from pyhypersis._models import _rules
from pyhypersis._models._rules import ByOrder, Threshold


@dataclass(frozen=True, kw_only=True)
class DiscreteSIS:
    """Simplicial contagion in discrete time, in probabilities per step. It is not a small-step form of `SIS`.

    All nodes change at once, reading only the state before the step, and none changes twice in a step.

    Parameters
    ----------
    p_infect
        The chance that an active hyperedge infects each susceptible member, independently of the others: a number,
        a mapping from the order, or a function of the order.
    p_recover
        The chance that an infected node recovers.
    theta
        As for `SIS`, but by default a hyperedge needs ``"all"`` the other members infected.

    Examples
    --------
    >>> DiscreteSIS(p_infect={1: 0.1, 2: 0.3}, p_recover=0.2).table([2]).to_dict("list")
    {'p_infect': [0.3], 'theta': [2]}
    """

    p_infect: ByOrder
    p_recover: float
    theta: Threshold = "all"

    def __post_init__(self) -> None:
        object.__setattr__(self, "p_infect", _rules.by_order("p_infect", self.p_infect, _chance))
        object.__setattr__(self, "p_recover", _chance("p_recover", self.p_recover))
        object.__setattr__(self, "theta", _rules.by_order("theta", self.theta, _rules.threshold))

    def table(self, orders: Iterable[int]) -> pd.DataFrame:
        """The ``p_infect`` and ``theta`` of each of these orders."""
        return _rules.table(orders, "p_infect", self.p_infect, _chance, self.theta)


def _chance(name: str, value: Any) -> float:
    return _checks.real(name, value, 0, 1)
