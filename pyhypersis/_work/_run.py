"""From a job and its pieces to their outcomes, in order."""

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any

from pyhypersis._base import _arguments
from pyhypersis._base._errors import InputTypeError
from pyhypersis._base._progress import Progress
from pyhypersis._work._checkpoint import Checkpoint
from pyhypersis._work._executors import run_on_executor
from pyhypersis._work._job import Job, Keeper, Outcome
from pyhypersis._work._threads import run_on_threads


class Execution:
    """The options that say where a job runs. None has an effect on its result."""

    def __init__(self, jobs: Any, progress: bool | None, executor: Any, checkpoint: Any) -> None:
        if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
            raise InputTypeError(f"executor must be a concurrent.futures executor or a Dask Client, not {executor!r}")
        self._jobs, self._progress, self._executor = _arguments.thread_count(jobs), progress, executor
        self._checkpoint = None if checkpoint is None else Checkpoint(checkpoint)

    def seed(self, given: Any) -> int:
        """The seed given, or else that of the checkpoint, or else a fresh one."""
        return _arguments.seed_or_fresh(self._checkpoint.seed if given is None and self._checkpoint else given)

    @property
    def most_pieces(self) -> int:
        """Each piece has a cost, and threads with nothing to save need only enough to end together."""
        return 4096 if self._executor is not None or self._checkpoint else 32 * max(self._jobs, 2)

    def here(self) -> "Execution":
        """For a little more work: on this machine's threads, unseen and unsaved."""
        return Execution(self._jobs, False, None, None)

    def run(self, job: Job, tasks: Sequence[Any], collect: Callable[[Any, Outcome], None], keeper: Keeper) -> None:
        """`collect` gets each run once and in order, so that sums round the same way wherever they ran.

        With a checkpoint, the tasks that it gets may be cut otherwise than those given.
        """
        checkpoint = self._checkpoint
        stored, left = checkpoint.resume(keeper, tasks) if checkpoint else ({}, dict(enumerate(tasks)))
        pieces = stored | left
        waiting = deque(sorted(pieces, key=lambda k: (pieces[k].start, pieces[k].models, pieces[k].runs.start)))
        early: dict[int, Outcome] = {}

        def pass_on() -> None:
            while waiting and (waiting[0] in early or waiting[0] in stored):
                turn = waiting.popleft()
                collect(pieces[turn], checkpoint.load(turn) if checkpoint and turn in stored else early.pop(turn))

        def receive(number: int, outcome: Outcome) -> None:
            if checkpoint:
                checkpoint.save(number, pieces[number], outcome)
            early[number] = outcome
            pass_on()

        pass_on()
        with closing(Progress(self._progress, len(pieces), len(stored))) as progress:
            if left and self._executor is None:
                run_on_threads(job.new_worker, left, receive, self._jobs, progress)
            elif left:
                run_on_executor(job, left, receive, self._executor, self._jobs, progress)
