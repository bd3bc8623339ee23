"""A process, as a list of transitions between compartments."""

import difflib
from collections.abc import Iterable
from typing import Any, ClassVar

from pyhypersis._base._errors import InputError, InputTypeError, warn
from pyhypersis._models._transitions import Contagion, Transition, compartments

MOST_COMPARTMENTS = 64  # most_compartments in hypersis_model


class Model:
    """Any process in which nodes move between compartments, on their own or through their hyperedges.

    Parameters
    ----------
    *transitions
        Each a `Contagion` or a `Transition`. Nodes start in the source of the first, unless ``initial`` says otherwise.
    infected
        The compartments that make up the prevalence: by default those that the first `Contagion` is ``by``. A plain
        fraction or list of labels in ``initial`` goes to the first of them.

    Examples
    --------
    >>> model = Model(Contagion("S", "E", by="I", beta=0.2), Transition("E", "I", 0.5), Transition("I", "R", 1.0))
    >>> model
    Model(
        Contagion('S', 'E', by='I', beta=0.2),
        Transition('E', 'I', rate=0.5),
        Transition('I', 'R', rate=1.0),
    )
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
        """In the order given."""
        return self._transitions

    @property
    def compartments(self) -> tuple[str, ...]:
        """In the order in which the transitions first name them."""
        return tuple(dict.fromkeys(name for each in self.transitions for name in (each.source, each.target)))

    @property
    def infected(self) -> tuple[str, ...]:
        """The compartments that make up the prevalence."""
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
