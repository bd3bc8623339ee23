"""What a job is. The outcome of a piece depends on the job and the piece alone, never on where or when it ran."""

from collections.abc import Callable
from dataclasses import Field, dataclass
from typing import Any, ClassVar, Protocol

from numpy.typing import NDArray

from pyhypersis._graph._hypergraph import Hypergraph

Description = dict[str, Any]  # what the user gave, as plain data; see `_runs/_description.py`
Outcome = dict[str, NDArray[Any]]
Report = Callable[[float], None]  # takes the share of a piece that is done; raises if the work is called off
Worker = Callable[[Any, Report], Outcome]
Collect = Callable[[int, Outcome], None]  # takes the number of a piece


class CalledOffError(Exception):
    """Unwinds a worker whose outcome is no longer wanted."""


@dataclass(frozen=True)
class Task:
    """A piece: some runs from one initial state. Each goes through these models in turn, or all at once if coupled."""

    start: int
    models: tuple[int, ...]
    runs: range


class Job(Protocol):
    """A frozen dataclass with the field `graph`, among others."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    @property
    def graph(self) -> Hypergraph: ...

    def new_worker(self) -> Worker:
        """For one thread, which gives it piece after piece."""
        ...


class Keeper(Protocol):
    """All that a checkpoint knows of a job."""

    def describe(self) -> Description: ...

    def migrate(self, outcome: Outcome) -> Outcome:
        """As this release would have it, from what any release has stored."""
        ...


def split_runs(runs: int, graph: Hypergraph, *, copies: int = 1, longest: int = 2**20, most: int = 4096) -> list[range]:
    """Enough pieces for a cluster if the runs are heavy, and few if not. `copies` such lists make up the job."""
    wanted = min(max(runs * copies * graph._arrays.n_incidences // 10_000, 64), most)
    step = min(-(-runs * copies // wanted), longest)
    return [range(first, min(first + step, runs)) for first in range(0, runs, step)]
