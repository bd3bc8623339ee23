"""Jobs that come in pieces, and where the pieces run: on threads or an executor, with or without a checkpoint."""

from pyhypersis._work._job import Description, Outcome, Report, Task, Worker, split_runs
from pyhypersis._work._run import Execution

__all__ = ["Description", "Execution", "Outcome", "Report", "Task", "Worker", "split_runs"]
