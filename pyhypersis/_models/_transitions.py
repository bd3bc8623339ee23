"""The two kinds of arrow between compartments, of which every model is made."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks, _labelled
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._models import _rules
from pyhypersis._models._durations import Duration
from pyhypersis._models._rules import ByOrder, Rate, Threshold


@dataclass(frozen=True, eq=False, repr=False)
class Arrow:
    """Moves a node from one compartment to another."""

    source: str
    target: str

    def __post_init__(self) -> None:
        if _name("source", self.source) == _name("target", self.target):
            raise InputError(f"a transition must change the compartment, but leads from {self.source!r} to itself")

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def _options(self) -> dict[str, Any]:
        """Those that differ from their defaults, and any threshold that is in force."""
        given = {field.name: (getattr(self, field.name), field.default) for field in fields(self)[2:]}
        if isinstance(self, Contagion) and self.rate is None:
            given["theta"] = _rules.named_threshold(self.theta), None
        return {name: now for name, (now, default) in given.items() if isinstance(now, pd.Series) or now != default}

    def __eq__(self, other: object) -> bool:
        def plain(arrow: Arrow) -> list[Any]:
            options = {k: v.to_dict() if isinstance(v, pd.Series) else v for k, v in arrow._options().items()}
            return [type(arrow), arrow.source, arrow.target, options]

        return isinstance(other, Arrow) and plain(self) == plain(other)

    def __hash__(self) -> int:
        return hash((self.source, self.target))

    def __repr__(self) -> str:
        options = "".join(f", {name}={_rules.shown(value)}" for name, value in self._options().items())
        kind = "Contagion" if isinstance(self, Contagion) else "Transition"
        return f"{kind}({self.source!r}, {self.target!r}{options})"


@dataclass(frozen=True, eq=False, repr=False)
class Transition(Arrow):
    """A transition moves each node from one compartment to another, whatever the other nodes do.

    Parameters
    ----------
    source : str
        The compartment that the node leaves.
    target : str
        The compartment that it enters.
    rate : float, dict or Series, optional
        The rate of the move, so the mean wait is ``1 / rate``. A dict or Series has a rate for every node's label.
    duration : float or scipy.stats distribution, optional
        In place of a rate, the time from entering `source` until the move. It is a fixed number, or is drawn from a
        ``gamma``, ``weibull_min``, ``lognorm``, ``uniform`` or ``expon``. For nodes that begin in `source` it counts
        from time 0. It is forgotten if the node leaves in another way.

    See Also
    --------
    Contagion : A move that depends on a node's hyperedges.
    Model : Put transitions together.

    Examples
    --------
    >>> hs.Transition("I", "R", rate=0.5)
    Transition('I', 'R', rate=0.5)
    >>> from scipy import stats
    >>> hs.Transition("I", "R", duration=stats.gamma(3, scale=2))
    Transition('I', 'R', duration=gamma(3, scale=2))
    """

    rate: float | Mapping[Any, float] | pd.Series[float] | None = None
    _: KW_ONLY
    duration: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.rate is None) == (self.duration is None):
            raise InputError("a Transition needs either a rate or a duration=")
        if self.rate is None:
            self._set("duration", Duration.of(self.duration))
        elif hasattr(self.rate, "rvs"):
            raise InputTypeError("a distribution is no rate. Give it as duration=.")
        else:
            self._set("rate", _by_node("rate", self.rate))

    def _in_words(self) -> tuple[str, str]:
        """How fast, and when."""
        return _rules.shown(self.rate) if self.duration is None else f"after a time of {self.duration!r}", "on its own"


@dataclass(frozen=True, eq=False, repr=False)
class Contagion(Arrow):
    """A contagion moves nodes from one compartment to another through their hyperedges.

    For each member in `source`, a hyperedge counts its *other* members that are in `by`. That count gives the rate at
    which the member moves. The rates from all of a node's hyperedges add up.

    Parameters
    ----------
    source : str
        The compartment that the node leaves.
    target : str
        The compartment that it enters.
    by : str or list of str, optional
        The compartments whose members are counted. By default it is `target`.
    beta : float, dict or function, optional
        The rate once the count has reached `theta`: one number, a dict from the order, or a function of the order.
    theta : int, "any", "all", dict or function
        The threshold, as for `SIS`. **The default is 1, or "any"**, whereas `theory.MeanField` and
        `theory.HyperdegreeMeanField` default to ``"all"``.
    rate : function, optional
        In place of `beta` and `theta`, any function ``rate(size, count)`` of the hyperedge's size and that count.
    weighted : bool
        Whether to multiply the rate by the hyperedge's weight.
    susceptibility : dict, Series or float, optional
        A factor on the rate for the node that is moved, by its label. Nodes that are left out have 1.

    See Also
    --------
    Transition : A move that a node makes on its own.
    Model : Put transitions together.

    Examples
    --------
    >>> hs.Contagion("S", "E", by="I", beta={1: 0.2, 2: 0.5})
    Contagion('S', 'E', by='I', beta={1: 0.2, 2: 0.5}, theta='any')
    >>> majority = hs.Contagion(
    ...     "S", "I", rate=lambda size, count: 2.0 if count > size / 2 else 0.0
    ... )
    """

    _: KW_ONLY
    by: str | Iterable[str] | None = None
    beta: ByOrder | None = None
    theta: Threshold = 1
    rate: Rate | None = None
    weighted: bool = False
    susceptibility: Mapping[Hashable, float] | pd.Series[float] | float | None = None

    _CALLED: ClassVar[tuple[str, str]] = ("beta", "rate")  # what the user knows these two as
    _ARGUMENTS: ClassVar[str] = "size, count"  # of `rate`; empty where a classic model has checked it
    _FIRST_COUNT: ClassVar[int] = 0  # that `rate` is given

    def __post_init__(self) -> None:
        super().__post_init__()
        by = compartments("by", self.target if self.by is None else self.by)
        self._set("by", by[0] if len(by) == 1 else by)
        if not np.isscalar(self.weighted) or self.weighted not in (False, True):
            raise InputTypeError(
                f"weighted must be True or False, not {self.weighted!r:.40}. The weights belong to the hypergraph."
            )
        self._set("weighted", bool(self.weighted))
        if (self.beta is None) == (self.rate is None):
            raise InputError("a Contagion needs either beta, with theta if wanted, or rate=lambda size, count: ...")
        if self.rate is None:
            self._set("beta", _rules.by_order("beta", self.beta, _rules.rate))
            self._set("theta", _rules.by_order("theta", self.theta, _rules.threshold))
        elif not _checks.is_number(self.theta) or self.theta != 1:
            raise InputError("theta has no meaning beside rate, which is given the count. Put it in the function.")
        elif self._ARGUMENTS:
            _rules.check_function("rate", self.rate, self._ARGUMENTS, " For a fixed rate, or one by order, give beta.")
        if self.susceptibility is not None:
            self._set("susceptibility", _by_node("susceptibility", self.susceptibility))

    @property
    def _by(self) -> tuple[str, ...]:
        return compartments("by", self.by)

    def _in_words(self) -> tuple[str, str]:
        """How fast, and when."""
        factors = [_rules.shown(self.beta if self.rate is None else self.rate), *["weight"] * self.weighted]
        if self.susceptibility is not None:
            factors.append(f"susceptibility {_rules.shown(self.susceptibility)}")
        return ", times ".join(factors), self._condition(" or ".join(self._by))

    def _condition(self, by: str) -> str:
        if self.rate is not None:
            return f"in each hyperedge, by its size and its members in {by}"
        match theta := _rules.named_threshold(self.theta):
            case "any":
                return f'in each hyperedge with any other member in {by} (theta="any")'
            case "all":
                return f'in each hyperedge with all its other members in {by} (theta="all")'
            case int():
                return f"in each hyperedge with at least {theta} other members in {by} (theta={theta})"
        return f"in each hyperedge with at least theta other members in {by}; by order, theta is {_rules.shown(theta)}"

    def _thresholds(self, orders: Iterable[int]) -> dict[str, NDArray[Any]]:
        """Beta and theta at each order, where they were given."""
        return _rules.columns(orders, self._CALLED[0], self.beta, _rules.rate, self.theta)

    def _row(self, faced: int) -> NDArray[np.float64]:
        """The values of `rate` for a node that faces this many others, by how many of them count."""
        counts = range(self._FIRST_COUNT, self._FIRST_COUNT + faced + 1)
        return _rules.tabulate(self._CALLED[1], self.rate, faced + 1, counts)


class FromRate(Contagion):
    """Of a classic model that was given a function."""

    _ARGUMENTS = ""


class Healing(FromRate):
    """Its function counts the member that is cured."""

    _CALLED = ("beta", "healing")
    _FIRST_COUNT = 1


class ChanceOfInfection(Contagion):
    _CALLED = ("p_infect", "rate")


class ByNeighbours(FromRate):
    """One rate for each node, by its degree and the infected others in all its hyperedges together."""

    def _condition(self, by: str) -> str:
        return f"by the node's neighbours, and how many of them are in {by}"

    def _row(self, faced: int) -> NDArray[np.float64]:
        return _rules.tabulate("infection" if self.source == "S" else "recovery", self.rate, faced, range(faced + 1))


def compartments(name: str, given: Any) -> tuple[str, ...]:
    """One name or several, each once. A set has no order of its own, and is sorted."""
    names = [_name(name, each) for each in (given if _labelled.is_collection(given) else [given])]
    if not names:
        raise InputError(f"{name} must name at least one compartment")
    return tuple(sorted(names) if isinstance(given, set | frozenset) else dict.fromkeys(names))


def _name(name: str, given: Any) -> str:
    if not isinstance(given, str) or not given:
        raise InputTypeError(f'{name} must name a compartment with text, such as "I", not {given!r}')
    return str(given)


def _by_node(name: str, given: Any) -> float | pd.Series[float]:
    """A number, or a checked copy of the numbers by label."""
    _labelled.refuse_table(name, given)
    if _labelled.is_mapping(given):
        given = _labelled.as_series(given)
    elif not isinstance(given, pd.Series):
        if callable(given) or _labelled.is_collection(given):
            advice = " For a rate that changes with time, use a Schedule." * callable(given)
            raise InputTypeError(
                f"{name} must be a number, or go by label: pandas.Series(values, graph.nodes).{advice}"
            )
        return _rules.rate(name, given)
    if (index := _labelled.index_role(given)) not in (None, "node"):
        raise InputError(f"{name} goes by node, but this Series is indexed by {index}")
    if not given.index.is_unique:
        raise InputError(f"{name} gives node {given.index[given.index.duplicated()].tolist()[0]!r} twice")
    numeric = isinstance(given.dtype, np.dtype) and given.dtype.kind in "biuf"
    doubtful = given[~given.astype(float).between(0, _rules.GREATEST_RATE)] if numeric else given
    for label, value in doubtful.items():
        try:
            _rules.rate(f"{name} of node {label!r}", int(value) if isinstance(value, bool | np.bool_) else value)
        except InputError as error:
            if not (gaps := given.isna().sum()):
                raise
            advice = f"It is missing for {gaps:,} of {len(given):,} nodes: give them a number, as with .fillna()."
            raise type(error)(f"{error}. {advice}") from None
    return pd.Series(given.to_numpy(float, copy=True), given.index)
