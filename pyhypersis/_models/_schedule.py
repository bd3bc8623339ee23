"""A model that changes at given times."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType

from pyhypersis._base import _checks
from pyhypersis._base._card import Card
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._models._model import MOST_COMPARTMENTS, Model
from pyhypersis._models._transitions import ByNeighbours, Transition

_LATEST = 1e100


class Schedule(Model):
    """A schedule is a model that changes at given times, as in a lockdown or a season.

    Each model holds from its time until just before the next. Nodes keep their compartments across a change. A
    transition that one of the models lacks has the rate 0 while that model holds.

    Parameters
    ----------
    steps : dict
        From each time to the model that starts then. The first time is 0, and its model says where nodes start and who
        counts as infected. The models must be in continuous time, and have no node-based rates.
    period : float, optional
        After this time the steps begin again. Without it, the last model holds for ever.

    Examples
    --------
    >>> lockdown = hs.Schedule({0: hs.SIR(2.0), 0.5: hs.SIR(0.2)})
    >>> lockdown
    Schedule({
        0: SIR(beta=2.0, theta='any', alpha=1.0),
        0.5: SIR(beta=0.2, theta='any', alpha=1.0),
    })
    >>> result = hs.simulate([range(100)], lockdown, t_max=5, n_initial=1, seed=1)
    """

    def __init__(self, steps: Mapping[float, Model], period: float | None = None) -> None:
        if not hasattr(steps, "items") or not len(steps):
            raise InputTypeError("steps must map times to models, as in {0: SIR(2.0), 0.5: SIR(0.2)}")
        timed = {_checks.real("a time of a Schedule", time, 0, _LATEST): model for time, model in steps.items()}
        if len(timed) < len(steps):
            raise InputError("a Schedule names a time twice")
        self._steps = dict(sorted(timed.items()))
        if min(timed) > 0:
            raise InputError(f"a Schedule needs a model at time 0, but its first is at {min(timed):g}")
        self._period = (
            None if period is None else _checks.real("period", _checks.positive("period", period), 0, _LATEST)
        )
        if self._period is not None and self._period <= max(timed):
            raise InputError(f"period must be later than the last step, at {max(timed):g}, but is {self._period:g}")
        for time, model in self._steps.items():
            _check_step(time, model, timed[0])
        self._transitions = tuple(arrow for model in self._steps.values() for arrow in model.transitions)
        self._infected = timed[0].infected
        if len(self.compartments) > MOST_COMPARTMENTS:
            raise InputError(f"the models of a Schedule can have {MOST_COMPARTMENTS} compartments in all")

    @property
    def steps(self) -> Mapping[float, Model]:
        """The models, as a mapping from their times, which rise."""
        return MappingProxyType(self._steps)

    @property
    def period(self) -> float | None:
        """The time after which the steps begin again, or None if the last one holds for ever."""
        return self._period

    @cached_property
    def compartments(self) -> tuple[str, ...]:
        """The names of the compartments of all the steps, as a tuple."""
        return super().compartments

    def _card(self) -> Card:
        def cells(time: float) -> tuple[str, str]:
            one_line = repr(self._steps[time]).replace("(\n    ", "(").replace(",\n    ", ", ").replace(",\n)", ")")
            return f"{time:.12g}", one_line

        ending = "the last step holds for ever" if self._period is None else f"repeated every {self._period:.12g}"
        facts = self._facts() | {"time": f"continuous; {ending}"}
        return Card(facts, ("from the time", "model"), list(self._steps), cells=cells)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Schedule) and (self._steps, self._period) == (other._steps, other._period)

    def __hash__(self) -> int:
        return hash((tuple(self._steps), self._period))

    def __str__(self) -> str:
        lines = [f"{time:g}: {model!r}," for time, model in self._steps.items()]
        shown = lines if len(lines) < 9 else [*lines[:3], f"... {len(lines) - 4:,} more", lines[-1]]
        period = "" if self._period is None else f", period={self._period:g}"
        return "Schedule({\n" + textwrap.indent("\n".join(shown), "    ") + f"\n}}{period})"


def _check_step(time: float, model: Model, first: Model) -> None:
    if not isinstance(model, Model) or isinstance(model, Schedule):
        raise InputTypeError(f"the step at {time:g} must be a model, such as SIR(0.2), not {model!r:.60}")
    if model._IN_STEPS or any(isinstance(arrow, ByNeighbours) for arrow in model.transitions):
        kind = "is in discrete time" if model._IN_STEPS else "has node-based rates"
        raise InputError(f"the model at {time:g} {kind}, which a Schedule cannot follow")
    if set(model.infected) != set(first.infected):
        raise InputError(
            f"the model at {time:g} counts {', '.join(model.infected)} as infected, and the first "
            f"{', '.join(first.infected)}. Give them the same infected=."
        )
    if (ours := _durations(model)) != (theirs := _durations(first)):
        source, target = min((ours - theirs) + (theirs - ours))
        raise InputError(
            f"the transition from {source!r} to {target!r} has a duration at only one of the times 0 and {time:g}. "
            "A duration is drawn as a node enters its compartment, so every step needs one; its law may differ."
        )


def _durations(model: Model) -> Counter[tuple[str, str]]:
    arrows = (each for each in model.transitions if isinstance(each, Transition) and each.duration)
    return Counter((each.source, each.target) for each in arrows)
