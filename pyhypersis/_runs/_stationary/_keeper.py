"""Averaged runs in a checkpoint: whose they are, and how those of earlier releases are read."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyhypersis._runs._description import describe
from pyhypersis._runs._stationary._averages import RECORD
from pyhypersis._runs._stationary._job import WindowJob
from pyhypersis._work import Description, Outcome


@dataclass(frozen=True)
class WindowKeeper:
    """The options are as the user gave them, where the job has what this release made of them."""

    job: WindowJob
    call: str
    n_states: Any
    coupled: Any = None
    continuation: Any = False

    def describe(self) -> Description:
        job, window = self.job, self.job.window
        return describe(
            job.graph,
            job.tables,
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

    def migrate(self, outcome: Outcome) -> Outcome:
        """Records are read by name, so a field whose meaning or shape changes must take a new one."""
        stored = outcome["records"]
        records = np.zeros(stored.shape, RECORD)
        for name in RECORD.names or ():
            if name in (stored.dtype.names or ()):
                records[name] = stored[name]
            elif records[name].dtype.kind == "f":
                records[name] = np.nan
        return outcome | {"records": records}
