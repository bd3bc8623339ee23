"""How nodes move between hyperedges."""

from dataclasses import dataclass

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError
from pyhypersis._models import _rules


@dataclass(frozen=True)
class Rewiring:
    """Nodes leave hyperedges that are *active* for them, in which at least `scale` other members are infected.

    The leaver joins a hyperedge drawn uniformly from those that are not full. Nothing happens if there is none, or if
    it is a member already. The number of hyperedges, and each node's number of them, never change.

    Parameters
    ----------
    rate, infected_rate
        At which a susceptible node, or an infected one, leaves each such hyperedge.
    accuracy
        The chance that it draws only among the hyperedges with fewer than `scale` infected members.
    max_size
        The size of a full hyperedge; by default the largest at the start.

    Examples
    --------
    >>> Rewiring(rate=0.5, accuracy=0.9, scale=2).infected_rate
    0.0
    """

    rate: float
    accuracy: float = 1.0
    scale: int = 1
    infected_rate: float = 0.0
    max_size: int | None = None

    def __post_init__(self) -> None:
        checked = {
            "rate": _rules.rate("rate", self.rate),
            "accuracy": _checks.real("accuracy", self.accuracy, 0, 1),
            "scale": _checks.whole("scale", self.scale, 1, 2**31 - 2),
            "infected_rate": _rules.rate("infected_rate", self.infected_rate),
            "max_size": None if self.max_size is None else _checks.whole("max_size", self.max_size, 2, 2**31 - 2),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def _cap(self, largest: int) -> int:
        if self.max_size is not None and self.max_size < largest:
            raise InputError(
                f"max_size must be at least {largest}, the largest size at the start, but is {self.max_size}"
            )
        return self.max_size or largest
