"""Averaged runs in a checkpoint: whose they are, and how those of earlier releases are read."""

from dataclasses import dataclass
from typing import Any, ClassVar

from pyhypersis._stationary._job import WindowJob
from pyhypersis._work import Description, Outcome, describe


@dataclass(frozen=True)
class WindowKeeper:
    """The options are as the user gave them, where the job has what this release made of them."""

    LAYOUT: ClassVar[int] = 1

    job: WindowJob
    call: str
    n_states: Any
    coupled: Any = None
    continuation: Any = False

    def describe(self) -> Description:
        job, window = self.job, self.job.window
        return describe(
            job.graph,
            job.rates,
            job.initials,
            job.seed,
            call=self.call,
            algorithm=job.algorithm,
            t_relax=window.t_relax,
            t_average=window.t_average,
            method=window.method,
            n_states=None if self.n_states is None else int(self.n_states),
            activity=job.by_node or None,
            coupled=None if self.coupled is None else bool(self.coupled),
            continuation=bool(self.continuation) or None,
        )

    def migrate(self, outcome: Outcome, layout: int) -> Outcome:
        """Layout 1, that of format 1, is the present one."""
        return outcome
