"""Contagion in steps."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import pandas as pd

from pyhypersis._base import _checks
from pyhypersis._models import _rules
from pyhypersis._models._model import Model
from pyhypersis._models._rules import ByOrder, Threshold
from pyhypersis._models._transitions import ChanceOfInfection, Contagion, Transition


@dataclass(frozen=True, eq=False, kw_only=True)
class InSteps(Model):
    """The chances of infection and recovery, whatever recovery leads to."""

    _IN_STEPS = True
    _RECOVERED: ClassVar[str] = "S"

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

    @cached_property
    def transitions(self) -> tuple[Contagion | Transition, ...]:
        """With probabilities in the place of rates."""
        infection = ChanceOfInfection("S", "I", beta=self.p_infect, theta=self.theta)
        return infection, Transition("I", self._RECOVERED, self.p_recover)


@dataclass(frozen=True, eq=False, kw_only=True)
class DiscreteSIS(InSteps):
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


@dataclass(frozen=True, eq=False, kw_only=True)
class DiscreteSIR(InSteps):
    """As `DiscreteSIS`, but a node that recovers is immune for good. It can still infect in the step of its recovery.

    Examples
    --------
    >>> DiscreteSIR(p_infect=0.3, p_recover=0.5).compartments
    ('S', 'I', 'R')
    """

    _RECOVERED = "R"


def _chance(name: str, value: Any) -> float:
    return _checks.real(name, value, 0, 1)
