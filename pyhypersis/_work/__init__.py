"""Jobs that come in pieces, and where the pieces run: on threads or an executor, with or without a checkpoint."""

from pyhypersis._work._job import Outcome, Report, Worker, split_runs
from pyhypersis._work._run import Execution
from pyhypersis._work._threads import interruptible

__all__ = ["Execution", "Outcome", "Report", "Worker", "interruptible", "split_runs"]
