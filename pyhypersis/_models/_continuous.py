"""Short ways to write the classic models in continuous time."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, fields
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


@dataclass(frozen=True, eq=False, repr=False)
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
        """The `Contagion` and `Transition` objects that the model is short for, as a tuple."""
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
        r"""Make a model whose rate and threshold grow linearly with the order of a hyperedge.

        This is the family of Maia, Cota, Moreno and Ferreira (arXiv:2509.20174). At the order :math:`m`, the rate is
        :math:`\beta_1 (1 + b (m - 1))` and the threshold is :math:`\lceil 1 + \theta_0 (m - 1) \rceil`.

        Parameters
        ----------
        beta1 : float
            The rate of infection of a link.
        b : float
            How fast the rate grows with the order. With 0, all orders have the same rate.
        theta0 : float
            How fast the threshold grows. With 0 it is ``"any"``, and with 1 it is ``"all"``.
        **options
            The other arguments of the class, such as `alpha`.

        Examples
        --------
        >>> hs.SIS.linear(0.2, b=0.5, theta0=0.5).table([1, 2, 5])
               beta  theta
        order
        1       0.2      1
        2       0.3      2
        5       0.6      3
        """
        rate = _rules.LinearRate(_rules.rate("beta1", beta1), _checks.real("b", b, -math.inf))
        return cls(rate, _rules.LinearThreshold(_checks.real("theta0", theta0)), **options)

    @classmethod
    def from_rate(cls, rate: Rate, alpha: float = 1.0, **options: Any) -> Self:
        """Make a model whose rate of infection is any function of the number infected in a hyperedge.

        Parameters
        ----------
        rate : function
            A hyperedge infects each susceptible member at ``rate(size, infected)``. The function is tabulated before
            the runs. It need not rise, and may be positive with nobody infected.
        alpha : float
            The rate at which an infected node recovers.
        **options
            The other arguments of the class, such as `weighted`, but not `theta`.

        Examples
        --------
        >>> model = hs.SIS.from_rate(lambda size, infected: 0.5 * infected)
        >>> model.rates(3)["infection"].tolist()
        [0.0, 0.5, 1.0, 0.0]
        """
        return cls(GroupRate(_rules.check_function("rate", rate, "size, infected")), alpha=alpha, **options)

    @classmethod
    def power_law(cls, beta: float, exponent: float, **options: Any) -> Self:
        """Make a model in which a hyperedge infects at the rate ``beta * infected ** exponent``.

        Parameters
        ----------
        beta : float
            The rate with one member infected. With nobody infected, the rate is 0.
        exponent : float
            From -10 to 10. Above 1, infected members reinforce each other.
        **options
            The other arguments of the class, such as `alpha`, but not `theta`.

        Examples
        --------
        >>> hs.SIS.power_law(0.5, exponent=2).rates(4)["infection"].tolist()
        [0.0, 0.5, 2.0, 4.5, 0.0]
        """
        rule = _rules.PowerRate(_rules.rate("beta", beta), _checks.real("exponent", exponent, -10, 10), 1)
        return cls.from_rate(rule, **options)

    @classmethod
    def threshold_linear(cls, beta: float, threshold: int = 1, **options: Any) -> Self:
        """Make a model in which a hyperedge infects at the rate ``beta * infected``, from a threshold on.

        Parameters
        ----------
        beta : float
            The rate that each infected member adds.
        threshold : int
            With fewer infected members than this, the rate is 0.
        **options
            The other arguments of the class, such as `alpha`, but not `theta`.

        Examples
        --------
        >>> hs.SIS.threshold_linear(0.5, threshold=2).rates(4)["infection"].tolist()
        [0.0, 0.0, 1.0, 1.5, 0.0]
        """
        rule = _rules.PowerRate(_rules.rate("beta", beta), 1, _checks.whole("threshold", threshold, 1))
        return cls.from_rate(rule, **options)

    @classmethod
    def from_node_rates(cls, infection: Rate, recovery: Rate | float = 1.0, **options: Any) -> Self:
        """Make a model whose rates depend on all of a node's neighbours together.

        Here a node's *degree* counts its neighbours: it is the sum of size - 1 over its hyperedges. Its *infected
        degree* is the sum of their other infected members.

        Parameters
        ----------
        infection : function
            A susceptible node is infected at the rate ``infection(degree, infected_degree)``.
        recovery : float or function
            The rate at which an infected node recovers: a number, or a function of the same two arguments.
        **options
            What else the class needs, such as the `waning` of `SIRS`.

        Examples
        --------
        >>> model = hs.SIS.from_node_rates(
        ...     lambda degree, infected: 2 * infected / max(degree, 1)
        ... )
        """
        names = "degree, infected_degree"
        infection = _rules.check_function("infection", infection, names)
        if "alpha" in options:
            raise InputError("with node-based rates, give the rate of recovery as recovery, not as alpha")
        if callable(recovery):
            return cls(NodeRates(infection, _rules.check_function("recovery", recovery, names)), alpha=0, **options)
        return cls(NodeRates(infection, None), alpha=_rules.rate("recovery", recovery), **options)

    def table(self, orders: Iterable[int]) -> pd.DataFrame:
        """Work out the rate and the threshold at some orders.

        Parameters
        ----------
        orders : iterable of int
            The orders. A link has order 1.

        Returns
        -------
        DataFrame
            A row for each ``order``, with its ``beta`` and ``theta``. A model that was made from a function of the
            number infected has neither, and raises an error.
        """
        if not self._has_threshold:
            raise InputError("this model has a function in place of beta and theta. See its method rates(size).")
        return _rules.table(orders, "beta", self.beta, _rules.rate, self.theta)

    def rates(self, size: int) -> pd.DataFrame:
        """Work out the rates in one hyperedge, for every number of infected members.

        Parameters
        ----------
        size : int
            The number of members of the hyperedge.

        Returns
        -------
        DataFrame
            A row for each number ``infected``, with the rate of ``infection`` of each susceptible member, and the rate
            of ``healing`` of each infected one, which adds to `alpha`.

        Examples
        --------
        >>> hs.SIS(0.4, theta=2).rates(3)
                  infection  healing
        infected
        0               0.0      0.0
        1               0.0      0.0
        2               0.4      0.0
        3               0.0      0.0
        """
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

    def __repr__(self) -> str:
        """The call that makes it, with the threshold even where that was left to the default."""
        beta, maker = self.beta, ""
        given: dict[str, Any] = {"beta": beta, "theta": _rules.named_threshold(self.theta), "alpha": self.alpha}
        if isinstance(beta, GroupRate):
            maker, given = ".from_rate", {"rate": beta.function, "alpha": self.alpha}
        elif isinstance(beta, NodeRates):
            maker, given = ".from_node_rates", {"infection": beta.infection, "recovery": beta.recovery or self.alpha}
        given |= {each.name: value for each in fields(self)[3:] if (value := getattr(self, each.name)) != each.default}
        options = ", ".join(f"{name}={_rules.shown(value)}" for name, value in given.items())
        return f"{type(self).__name__}{maker}({options})"


@dataclass(frozen=True, eq=False, repr=False)
class SIS(Classic):
    r"""In the SIS model, susceptible nodes are infected through hyperedges, and recover with no immunity.

    A hyperedge of order :math:`m` has :math:`m + 1` members. It is *active* while at least :math:`\theta(m)` of them
    are infected, and then it infects each susceptible member at the rate :math:`\beta(m)`. The rates from all of a
    node's hyperedges add up. For other rules, see `SIS.from_rate` and `SIS.from_node_rates`.

    .. note:: By default **any** one infected member makes a hyperedge active. `theory.MeanField`,
       `theory.HyperdegreeMeanField` and `DiscreteSIS` default to ``theta="all"``. To compare them, give `theta` to
       both.

    Parameters
    ----------
    beta : float, dict or function
        The rate of infection: one number, a dict from the order, or a function of the order. A link has order 1.
    theta : int, "any", "all", dict or function
        The threshold, given in the same ways. ``"any"`` is 1. ``"all"`` is the order, so all the other members must be
        infected, as in simplicial contagion. A hyperedge whose threshold is above its order never infects.
    alpha : float
        The rate at which an infected node recovers.
    healing : function, optional
        Each hyperedge also cures each infected member at the rate ``healing(size, infected)``, where that member counts
        among the infected.
    weighted : bool
        Whether to multiply the rates of each hyperedge by its weight.

    See Also
    --------
    SIR : The same infection, with immunity. `SIRS` and `SEIR` build on it.
    Model : Write a process of your own.
    simulate : Run a model on a hypergraph.

    Examples
    --------
    >>> hs.SIS(0.1)
    SIS(beta=0.1, theta='any', alpha=1.0)
    >>> hs.SIS(beta={1: 0.1, 2: 0.4}, theta="all").table([1, 2])
           beta  theta
    order
    1       0.1      1
    2       0.4      2
    """

    _RECOVERED = "S"


@dataclass(frozen=True, eq=False, repr=False)
class SIR(Classic):
    """In the SIR model, nodes are infected as in `SIS`, and then recover to be immune for good.

    Parameters
    ----------
    beta : float, dict or function
        The rate of infection: one number, a dict from the order, or a function of the order. A link has order 1.
    theta : int, "any", "all", dict or function
        How many members must be infected for a hyperedge to infect, as for `SIS`. **The default is 1, or "any"**,
        whereas `theory.MeanField` and `theory.HyperdegreeMeanField` default to ``"all"``.
    alpha : float
        The rate at which an infected node recovers.
    healing : function, optional
        Each hyperedge also cures each infected member at the rate ``healing(size, infected)``.
    weighted : bool
        Whether to multiply the rates of each hyperedge by its weight.

    Examples
    --------
    A very fast infection reaches everyone who is connected to the first case:

    >>> result = hs.simulate(
    ...     [["a", "b"], ["c", "d"]], hs.SIR(1e9), t_max=1, initial=["a"], seed=1
    ... )
    >>> result.outbreak_sizes.tolist()
    [2]
    """


@dataclass(frozen=True, eq=False, repr=False)
class SIRS(Classic):
    """In the SIRS model, nodes are infected as in `SIS`, and then are immune for a while.

    Parameters
    ----------
    beta : float, dict or function
        The rate of infection: one number, a dict from the order, or a function of the order. A link has order 1.
    theta : int, "any", "all", dict or function
        How many members must be infected for a hyperedge to infect, as for `SIS`. **The default is 1, or "any"**,
        whereas `theory.MeanField` and `theory.HyperdegreeMeanField` default to ``"all"``.
    alpha : float
        The rate at which an infected node recovers.
    healing : function, optional
        Each hyperedge also cures each infected member at the rate ``healing(size, infected)``.
    weighted : bool
        Whether to multiply the rates of each hyperedge by its weight.
    waning : float
        The rate at which an immune node becomes susceptible again.

    Examples
    --------
    >>> print(hs.SIRS(0.3, waning=0.1))
    Model(
        Contagion('S', 'I', by='I', beta=0.3, theta='any'),
        Transition('I', 'R', rate=1.0),
        Transition('R', 'S', rate=0.1),
    )
    """

    waning: float = field(kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "waning", _rules.rate("waning", self.waning))

    def _others(self) -> list[Transition]:
        return [Transition("R", "S", self.waning)]


@dataclass(frozen=True, eq=False, repr=False)
class SEIR(Classic):
    """In the SEIR model, a node is first exposed, then infectious, and then immune for good.

    Exposed nodes infect nobody, and do not count towards the prevalence.

    Parameters
    ----------
    beta : float, dict or function
        The rate of infection: one number, a dict from the order, or a function of the order. A link has order 1.
    theta : int, "any", "all", dict or function
        How many members must be infected for a hyperedge to infect, as for `SIS`. **The default is 1, or "any"**,
        whereas `theory.MeanField` and `theory.HyperdegreeMeanField` default to ``"all"``.
    alpha : float
        The rate at which an infected node recovers.
    healing : function, optional
        Each hyperedge also cures each infected member at the rate ``healing(size, infected)``.
    weighted : bool
        Whether to multiply the rates of each hyperedge by its weight.
    incubation : float
        The *rate* at which an exposed node becomes infectious. The mean delay is ``1 / incubation``.

    Examples
    --------
    >>> print(hs.SEIR(0.3, incubation=0.5))
    Model(
        Contagion('S', 'E', by='I', beta=0.3, theta='any'),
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
