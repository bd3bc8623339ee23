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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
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
        """Work out the chance of infection and the threshold at some orders.

        Parameters
        ----------
        orders : iterable of int
            The orders. A link has order 1.

        Returns
        -------
        DataFrame
            A row for each ``order``, with its ``p_infect`` and ``theta``.
        """
        return _rules.table(orders, "p_infect", self.p_infect, _chance, self.theta)

    @cached_property
    def transitions(self) -> tuple[Contagion | Transition, ...]:
        """The infection and the recovery, as a tuple, with chances in a step in place of rates."""
        infection = ChanceOfInfection("S", "I", beta=self.p_infect, theta=self.theta)
        return infection, Transition("I", self._RECOVERED, self.p_recover)

    def __repr__(self) -> str:
        p_infect, theta = _rules.shown(self.p_infect), _rules.shown(_rules.named_threshold(self.theta))
        return f"{type(self).__name__}(p_infect={p_infect}, p_recover={self.p_recover}, theta={theta})"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DiscreteSIS(InSteps):
    """The discrete SIS model moves in whole steps of time, with chances in place of rates.

    All nodes change at once, and look only at the state before the step. No node changes twice in a step. Its
    numbers are not those of `SIS`, which has rates.

    Parameters
    ----------
    p_infect : float, dict or function
        The chance in a step that an active hyperedge infects each susceptible member, independently of the other
        hyperedges: one number, a dict from the order, or a function of the order.
    p_recover : float
        The chance in a step that an infected node recovers.
    theta : int, "any", "all", dict or function
        How many members must be infected for a hyperedge to be active. **The default is "all"** the other members,
        whereas that of `SIS` is ``"any"``.

    See Also
    --------
    theory.MMCA : The equations that approximate this model.

    Examples
    --------
    >>> model = hs.DiscreteSIS(p_infect={1: 0.1, 2: 0.3}, p_recover=0.2)
    >>> result = hs.simulate([[1, 2], [1, 2, 3]], model, t_max=3, seed=1)
    >>> result.prevalence.index.tolist()
    [0.0, 1.0, 2.0, 3.0]
    """


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DiscreteSIR(InSteps):
    """The discrete SIR model is like `DiscreteSIS`, but a node that recovers is immune for good.

    A node can still infect others in the step in which it recovers.

    Parameters
    ----------
    p_infect : float, dict or function
        The chance in a step that an active hyperedge infects each susceptible member, independently of the other
        hyperedges: one number, a dict from the order, or a function of the order.
    p_recover : float
        The chance in a step that an infected node recovers.
    theta : int, "any", "all", dict or function
        How many members must be infected for a hyperedge to be active. **The default is "all"** the other members,
        whereas that of `SIS` is ``"any"``.

    Examples
    --------
    With both chances at 1, the infection moves along a chain by one node a step:

    >>> model = hs.DiscreteSIR(p_infect=1, p_recover=1)
    >>> result = hs.simulate([[1, 2], [2, 3], [3, 4]], model, t_max=4, initial=[1])
    >>> result.compartments["R"].tolist()
    [0.0, 0.25, 0.5, 0.75, 1.0]
    """

    _RECOVERED = "R"


def _chance(name: str, value: Any) -> float:
    return _checks.real(name, value, 0, 1)
