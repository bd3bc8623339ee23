"""Which stored tasks a job can use, and which it has still to run, however each was cut."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pyhypersis._work._job import Task


def plan(wanted: Sequence[Task], stored: Mapping[int, Task]) -> tuple[dict[int, Task], list[Task]]:
    """Together they hold each run of each model from each start exactly once.

    A task draws only on the random numbers of the runs that it holds, so no two of them share any. An outcome has sums
    over its runs, and cannot be cut: one that overlaps another, or goes beyond the runs wanted, is passed over.
    """
    shape = np.max([(task.start + 1, max(task.models) + 1, task.runs.stop) for task in wanted], axis=0)
    held, kept, rest = np.zeros(shape, bool), {}, []
    for number, task in sorted(stored.items(), key=lambda item: (-len(item[1].runs), item[0])):
        if task.runs.stop <= shape[2] and not held[_cells(task)].any():
            held[_cells(task)], kept[number] = True, task
    for task in wanted:
        missing = ~held[_cells(task)]  # by model and run
        changes = np.flatnonzero(np.diff(missing).any(axis=0)) + 1
        for first, stop in pairwise([0, *changes.tolist(), len(task.runs)]):
            if models := tuple(np.compress(missing[:, first], task.models).tolist()):
                rest.append(replace(task, models=models, runs=task.runs[first:stop]))
    return kept, rest


def _cells(task: Task) -> tuple[int, list[int], slice]:
    return task.start, list(task.models), slice(task.runs.start, task.runs.stop)
