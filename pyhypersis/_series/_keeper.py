"""The runs of `simulate` in a checkpoint: whose they are, and how those of earlier releases are read."""

from dataclasses import dataclass
from typing import ClassVar

from pyhypersis._series._job import SeriesJob
from pyhypersis._work import Description, Outcome, describe


@dataclass(frozen=True)
class SeriesKeeper:
    LAYOUT: ClassVar[int] = 1

    job: SeriesJob

    def describe(self) -> Description:
        job = self.job
        return describe(
            job.graph,
            [job.rates],
            [job.initial],
            job.seed,
            call="simulate",
            algorithm=job.algorithm,
            times=job.times,
            reactivate=job.reactivate or None,
            record_states=job.record_states or None,
            record_infections=job.record_infections or None,
        )

    def migrate(self, outcome: Outcome, layout: int) -> Outcome:
        """Layout 1, that of format 1, is the present one."""
        return outcome
