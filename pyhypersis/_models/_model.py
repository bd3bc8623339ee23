"""A process, as a list of transitions between compartments."""

import difflib
from collections.abc import Iterable
from typing import Any, ClassVar

from pyhypersis._base._card import Card, HasCard
from pyhypersis._base._errors import InputError, InputTypeError, warn
from pyhypersis._models._transitions import Contagion, Transition, compartments

MOST_COMPARTMENTS = 64  # most_compartments in hypersis_model


class Model(HasCard):
    """A model is a list of transitions that move nodes between compartments.

    A *compartment* is a state that a node can be in, such as susceptible (``"S"``) or infected (``"I"``). You choose
    the names. `SIS`, `SIR`, `SIRS` and `SEIR` are short ways to write the usual models.

    Parameters
    ----------
    *transitions : Contagion or Transition
        A `Contagion` moves nodes through their hyperedges, and a `Transition` moves them on their own. Nodes start in
        the source of the first, unless the ``initial`` of a simulation says otherwise.
    infected : str or list of str, optional
        The compartments that count towards the prevalence. By default they are the ``by`` of the first `Contagion`. A
        plain fraction or list of labels in ``initial`` goes to the first of them.

    See Also
    --------
    Schedule : Change the model at given times.
    simulate : Run a model on a hypergraph.

    Examples
    --------
    >>> model = hs.Model(
    ...     hs.Contagion("S", "E", by="I", beta=0.2),
    ...     hs.Transition("E", "I", rate=0.5),
    ...     hs.Transition("I", "R", rate=1.0),
    ... )
    >>> model.compartments, model.infected
    (('S', 'E', 'I', 'R'), ('I',))
    """

    _IN_STEPS: ClassVar[bool] = False  # whether time is discrete, and the rates are probabilities
    _infected: tuple[str, ...] | None = None

    def __init__(self, *transitions: Contagion | Transition, infected: str | Iterable[str] | None = None) -> None:
        for each in transitions:
            if not isinstance(each, Contagion | Transition):
                advice = " Unpack a list with Model(*transitions)." * isinstance(each, list | tuple)
                raise InputTypeError(f"a Model is made of Contagion and Transition, not {each!r}.{advice}")
        if not transitions:
            raise InputError('a Model needs transitions, such as Contagion("S", "I", beta=0.1)')
        self._transitions = transitions
        self._infected = None if infected is None else compartments("infected", infected)
        if len(self.compartments) > MOST_COMPARTMENTS:
            raise InputError(
                f"a Model can have {MOST_COMPARTMENTS} compartments, and this has {len(self.compartments)}"
            )
        for contagion in self._contagions:
            for name in contagion._by:
                self._check_compartment(
                    name, f"by, in the contagion from {contagion.source!r} to {contagion.target!r},"
                )
        if infected is None and not self._contagions:
            raise InputError("a Model with no Contagion must be told which compartments to count, with infected=")
        for name in self.infected:
            self._check_compartment(name, "infected")
        if len(self.infected) == len(self.compartments):
            raise InputError("every compartment would count as infected. Name those of the prevalence with infected=.")
        self._warn_of_slips()

    @property
    def transitions(self) -> tuple[Contagion | Transition, ...]:
        """The `Contagion` and `Transition` objects that make up the model, as a tuple."""
        return self._transitions

    @property
    def compartments(self) -> tuple[str, ...]:
        """The names of the compartments, in the order in which the transitions first name them."""
        return tuple(dict.fromkeys(name for each in self.transitions for name in (each.source, each.target)))

    @property
    def infected(self) -> tuple[str, ...]:
        """The names of the compartments that count towards the prevalence, as a tuple."""
        return self._infected or self._contagions[0]._by

    @property
    def _contagions(self) -> list[Contagion]:
        return [each for each in self.transitions if isinstance(each, Contagion)]

    def _check_compartment(self, name: Any, where: str) -> None:
        if name in self.compartments:
            return
        lowered = {each.lower(): each for each in self.compartments}
        near = difflib.get_close_matches(str(name).lower(), lowered, 1, 0.5)
        advice = f" Did you mean {lowered[near[0]]!r}?" if near else ""
        raise InputError(
            f"{where} names the compartment {name!r}, which the model lacks.{advice} "
            f"Its transitions lead from or to {', '.join(map(repr, self.compartments))}."
        )

    def _warn_of_slips(self) -> None:
        """A misspelt source makes a compartment of its own, which nothing enters."""
        entered = [self.compartments[0], *(each.target for each in self.transitions)]
        alike = {name.strip().lower(): name for name in entered}
        for name in self.compartments:
            if name not in entered and (near := alike.get(name.strip().lower())):
                warn(f"no transition leads to the compartment {name!r}. Did you mean {near!r}?")

    def _card(self) -> Card:
        rows = [(f"{each.source} → {each.target}", *each._in_words()) for each in self.transitions]
        columns = ("transition", "chance in a step" if self._IN_STEPS else "rate", "acts")
        return Card(self._facts(), columns, rows)

    def _facts(self) -> dict[str, Any]:
        return {
            "compartments": ", ".join(self.compartments),
            "counted as infected": ", ".join(self.infected),
            "time": "in steps" if self._IN_STEPS else "continuous",
        }

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and all(
            getattr(self, name) == getattr(other, name) for name in ("transitions", "infected", "_IN_STEPS")
        )

    def __hash__(self) -> int:
        return hash(self.transitions)

    def __str__(self) -> str:
        lines = list(map(repr, self.transitions))
        if self._infected:
            lines.append(f"infected={self._infected[0] if len(self._infected) == 1 else self._infected!r}")
        return "\n".join([f"{'In steps: ' * self._IN_STEPS}Model(", *(f"    {line}," for line in lines), ")"])

    def __repr__(self) -> str:
        return str(self)
