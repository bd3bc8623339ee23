"""How nodes move between hyperedges."""

from dataclasses import dataclass

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError
from pyhypersis._models import _rules


@dataclass(frozen=True)
class Rewiring:
    """Rewiring lets nodes leave hyperedges that have infected members, and join others.

    A node may leave a hyperedge in which at least `scale` of the other members are infected. It joins one that is drawn
    uniformly from those that are not full. Nothing happens if there is none, or if the node is a member already. So the
    number of hyperedges never changes, and neither does the number that each node is in.

    Parameters
    ----------
    rate : float
        The rate at which a susceptible node leaves each such hyperedge.
    accuracy : float
        The chance, from 0 to 1, that the node draws only among the hyperedges with fewer than `scale` infected members.
    scale : int
        How many infected members make a hyperedge one to avoid.
    infected_rate : float
        The rate at which an infected node leaves each such hyperedge.
    max_size : int, optional
        The size of a full hyperedge. By default it is the largest size at the start.

    See Also
    --------
    SimulationResult.final_graph : The hypergraph at the end of a run.
    theory.GAME : The equations that approximate this process.

    Examples
    --------
    >>> graph = hs.generators.regular(100, degree=3, size=4, seed=1)
    >>> moves = hs.Rewiring(rate=0.5, accuracy=0.9, scale=2, max_size=8)
    >>> result = hs.simulate(
    ...     graph, hs.SIS(0.5), t_max=5, initial=0.5, rewiring=moves, seed=1
    ... )

    At the start, each node has 3 neighbours in each of its 3 hyperedges:

    >>> float(result.mean_degree.loc[0, "mean"])
    9.0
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
