"""Short ways to write the classic models in continuous time."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError
from pyhypersis._models import _rules
from pyhypersis._models._model import Model
from pyhypersis._models._rules import ByOrder, GroupRate, NodeRates, Rate, Threshold
from pyhypersis._models._transitions import ByNeighbours, Contagion, FromRate, Healing, Transition


@dataclass(frozen=True, eq=False)
class Classic(Model):
    """The rules of infection and recovery, whatever the two lead to."""

    _ENTERED: ClassVar[str] = "I"
    _RECOVERED: ClassVar[str] = "R"

    beta: ByOrder
    theta: Threshold = 1
    alpha: float = 1.0
    _: KW_ONLY
    healing: Rate | None = None
    weighted: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.beta, GroupRate | NodeRates):
            object.__setattr__(self, "beta", _rules.by_order("beta", self.beta, _rules.rate))
        elif not _checks.is_number(self.theta) or self.theta != 1:
            raise InputError("theta has no meaning beside a function of the number infected. Put it in the function.")
        object.__setattr__(self, "theta", _rules.by_order("theta", self.theta, _rules.threshold))
        object.__setattr__(self, "alpha", _rules.rate("alpha", self.alpha))
        if self.healing is not None:
            _rules.check_function("healing", self.healing, "size, infected")
        if self._node_rates and (self.healing or self.weighted):
            raise InputError("node-based rates cannot go with healing or weighted, which belong to hyperedges")

    @cached_property
    def transitions(self) -> tuple[Contagion | Transition, ...]:
        """By their sources, with healing before recovery."""
        entered, recovered, beta = self._ENTERED, self._RECOVERED, self.beta
        contagions: list[Contagion]
        if isinstance(beta, NodeRates):
            contagions = [ByNeighbours("S", entered, by="I", rate=beta.infection)]
            contagions += [ByNeighbours("I", recovered, by="I", rate=beta.recovery)] if beta.recovery else []
        else:
            shared: dict[str, Any] = {"by": "I", "weighted": bool(self.weighted)}
            if isinstance(beta, GroupRate):
                contagions = [FromRate("S", entered, rate=beta.function, **shared)]
            else:
                contagions = [Contagion("S", entered, beta=beta, theta=self.theta, **shared)]
            contagions += [Healing("I", recovered, rate=self.healing, **shared)] if self.healing else []
        every: list[Contagion | Transition] = [*contagions, Transition("I", recovered, self.alpha), *self._others()]
        return tuple(sorted(every, key=lambda each: "SEIR".index(each.source)))

    def _others(self) -> list[Transition]:
        return []

    @classmethod
    def linear(cls, beta1: float, b: float = 0.5, theta0: float = 0.5, **options: Any) -> Self:
        """The family of Maia, Cota, Moreno and Ferreira (arXiv:2509.20174).

        ``beta(m) = beta1 (1 + b (m - 1))`` and ``theta(m) = ceil(1 + theta0 (m - 1))``. Here and below, the
        `options` are those of the class, such as `alpha`.

        Examples
        --------
        >>> SIS.linear(0.2, b=0.5, theta0=0.55).table([101])["theta"].item()
        56
        """
        rate = _rules.LinearRate(_rules.rate("beta1", beta1), _checks.real("b", b, -math.inf))
        return cls(rate, _rules.LinearThreshold(_checks.real("theta0", theta0)), **options)

    @classmethod
    def from_rate(cls, rate: Rate, alpha: float = 1.0, **options: Any) -> Self:
        """A hyperedge infects each susceptible member at ``rate(size, infected)``.

        The function is tabulated once. It need not rise, and may be positive with nobody infected.

        Examples
        --------
        >>> SIS.from_rate(lambda size, infected: 0.5 * infected).rates(3)["infection"].tolist()
        [0.0, 0.5, 1.0, 0.0]
        """
        return cls(GroupRate(_rules.check_function("rate", rate, "size, infected")), alpha=alpha, **options)

    @classmethod
    def power_law(cls, beta: float, exponent: float, **options: Any) -> Self:
        """The rate ``beta * infected ** exponent``, and 0 with nobody infected."""
        rule = _rules.PowerRate(_rules.rate("beta", beta), _checks.real("exponent", exponent, -10, 10), 1)
        return cls.from_rate(rule, **options)

    @classmethod
    def threshold_linear(cls, beta: float, threshold: int = 1, **options: Any) -> Self:
        """The rate ``beta * infected``, once at least `threshold` members are infected."""
        rule = _rules.PowerRate(_rules.rate("beta", beta), 1, _checks.whole("threshold", threshold, 1))
        return cls.from_rate(rule, **options)

    @classmethod
    def from_node_rates(cls, infection: Rate, recovery: Rate | float = 1.0, **options: Any) -> Self:
        """A node is infected at ``infection(degree, infected_degree)``, and recovers likewise or at a fixed rate.

        Its degree is the sum of size - 1 over its hyperedges, and its infected degree the sum of their other
        infected members.
        """
        names = "degree, infected_degree"
        infection = _rules.check_function("infection", infection, names)
        if "alpha" in options:
            raise InputError("with node-based rates, give the rate of recovery as recovery, not as alpha")
        if callable(recovery):
            return cls(NodeRates(infection, _rules.check_function("recovery", recovery, names)), alpha=0, **options)
        return cls(NodeRates(infection, None), alpha=_rules.rate("recovery", recovery), **options)

    def table(self, orders: Iterable[int]) -> pd.DataFrame:
        """The ``beta`` and ``theta`` of each of these orders."""
        if not self._has_threshold:
            raise InputError("this model has a function in place of beta and theta. See its method rates(size).")
        return _rules.table(orders, "beta", self.beta, _rules.rate, self.theta)

    def rates(self, size: int) -> pd.DataFrame:
        """By the number ``infected`` in a hyperedge: its rate of ``infection`` and of ``healing``, for each member."""
        [(infection, healing)] = self._by_others([_checks.whole("size", size, 2)])
        columns = {"infection": np.append(infection, 0), "healing": np.append(0, healing)}
        return pd.DataFrame(columns, pd.RangeIndex(len(infection) + 1, name="infected"))

    @property
    def _has_threshold(self) -> bool:
        return not isinstance(self.beta, GroupRate | NodeRates)

    @property
    def _node_rates(self) -> NodeRates | None:
        return self.beta if isinstance(self.beta, NodeRates) else None

    def _by_others(self, sizes: Iterable[int]) -> list[tuple[NDArray[np.float64], NDArray[np.float64]]]:
        """For each size, the rates of infection and healing of a member by how many of the others are infected."""
        if self._node_rates:
            raise InputError("this model has rates for nodes, and none for hyperedges")
        sizes = list(sizes)
        if isinstance(self.beta, GroupRate):
            infection = [_rules.tabulate("rate", self.beta.function, size, range(size)) for size in sizes]
        else:
            rows = self.table(size - 1 for size in sizes).itertuples(index=False)
            infection = [beta * (np.arange(size) >= theta) for size, (beta, theta) in zip(sizes, rows, strict=True)]
        healing = [_rules.tabulate("healing", self.healing, size, range(1, size + 1)) for size in sizes]
        return list(zip(infection, healing, strict=True))

    def _by_infected_degree(self, degree: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The rates of infection and, on top of alpha, of recovery of a node under node-based rates."""
        rates, counts = self._node_rates, range(degree + 1)
        assert rates is not None
        recovery = _rules.tabulate("recovery", rates.recovery, degree, counts)
        return _rules.tabulate("infection", rates.infection, degree, counts), recovery


@dataclass(frozen=True, eq=False)
class SIS(Classic):
    """Susceptible-infected-susceptible contagion with a critical mass in each hyperedge.

    A hyperedge of order m has m + 1 members. It is active while at least ``theta(m)`` of them are
    infected, and then infects each susceptible member at rate ``beta(m)``. Rates from a node's
    hyperedges add. For other rules, see `from_rate` and `from_node_rates`.

    Parameters
    ----------
    beta
        The infection rate: a number, a mapping from the order, or a function of the order.
    theta
        The threshold, given likewise. ``"any"`` is 1, and ``"all"`` is the order: all the other members.
        An order whose threshold exceeds it never transmits.
    alpha
        The rate at which an infected node recovers.
    healing
        A hyperedge also cures each infected member at ``healing(size, infected)``, where that member counts.
    weighted
        Multiply the rates of each hyperedge by its weight.

    Examples
    --------
    >>> SIS(beta={1: 0.1, 2: 0.4}, theta="all").table([1, 2])  # doctest: +NORMALIZE_WHITESPACE
           beta  theta
    order
    1       0.1      1
    2       0.4      2
    """

    _RECOVERED = "S"


@dataclass(frozen=True, eq=False)
class SIR(Classic):
    """As `SIS`, with the same arguments and constructors, but a node that recovers is immune for good.

    Examples
    --------
    >>> import pyhypersis as hs
    >>> hs.simulate([["a", "b"], ["c", "d"]], SIR(1e9), t_max=1, initial=["a"], seed=1).outbreak_sizes.tolist()
    [2]
    """


@dataclass(frozen=True, eq=False)
class SIRS(Classic):
    """As `SIR`, but an immune node turns susceptible again at the rate `waning`.

    Examples
    --------
    >>> SIRS.linear(0.2, waning=0.1).waning
    0.1
    """

    waning: float = field(kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "waning", _rules.rate("waning", self.waning))

    def _others(self) -> list[Transition]:
        return [Transition("R", "S", self.waning)]


@dataclass(frozen=True, eq=False)
class SEIR(Classic):
    """As `SIR`, but a node is first exposed, and turns infectious at the rate `incubation`.

    Examples
    --------
    >>> print(SEIR(0.3, incubation=0.5))
    Model(
        Contagion('S', 'E', by='I', beta=0.3),
        Transition('E', 'I', rate=0.5),
        Transition('I', 'R', rate=1.0),
    )
    """

    incubation: float = field(kw_only=True)

    _ENTERED = "E"

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "incubation", _rules.rate("incubation", self.incubation))

    def _others(self) -> list[Transition]:
        return [Transition("E", "I", self.incubation)]
