"""The runs of every point: those asked for, and *spare* ones where they are cheap.

Spare runs enter the errors alone. They show how far a run can stray, which a few that all went one way cannot.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from pyhypersis._runs._stationary._averages import ENOUGH_RUNS, RECORD, Point, Records
from pyhypersis._runs._stationary._job import LONGEST_PIECE, Task, WindowJob
from pyhypersis._runs._stationary._keeper import WindowKeeper
from pyhypersis._runs._stationary._noise import N_BATCHES, is_short
from pyhypersis._work import Execution, Outcome, split_runs

Group = tuple[int, tuple[int, ...]]  # an initial state, and the models that one run goes through

_ENOUGH = 64  # runs in all
_BUDGET = 1e7  # events for the spare runs of a whole call, about a third of a second
_FEW_EVENTS = 2e4


def run_points(
    keeper: WindowKeeper,
    groups: Sequence[tuple[int, ...]],
    runs: int,
    execution: Execution,
    collect: Callable[[Outcome], None],
) -> list[Point]:
    """By initial state, and then by model. `collect` gets the outcomes of the runs asked for."""
    job = keeper.job
    shape = (len(job.initials), len(job.tables))
    records = np.zeros((*shape, runs), RECORD)
    spare: dict[tuple[int, ...], list[Records]] = defaultdict(list)
    spent: dict[Group, float] = defaultdict(float)

    def receive(task: Task, outcome: Outcome) -> None:
        spent[task.start, task.models] += _cost(job, task, outcome)
        if task.runs.start < runs:
            records[task.start, list(task.models), task.runs.start : task.runs.stop] = outcome["records"].T
            collect(outcome)
        else:
            for model, column in zip(task.models, outcome["records"].T, strict=True):
                spare[task.start, model].append(column)

    # The details are sums over a piece, whose rounding must not depend on where the job runs.
    fewer = {} if job.detail else {"most": execution.most_pieces}
    parts = split_runs(runs, job.graph, copies=shape[0] * len(groups), longest=LONGEST_PIECE, **fewer)
    every = [(start, group) for start in range(shape[0]) for group in groups]
    execution.run(job, [Task(*group, part) for group in every for part in parts], receive, keeper)

    # The cheapest groups double their runs while the budget lasts. It is counted, so a seed fixes the result.
    done = {group: runs for group in every if _needs_more(job, records[group[0]], group[1], spent[group])}
    limit = sum(spent.values()) + _BUDGET * (min(1, 1000 / job.graph.n_nodes) ** 2 if job.window.method else 1)
    while True:
        chosen = sorted((group for group in done if done[group] < _ENOUGH), key=lambda group: (spent[group], group))
        chosen = chosen[: np.searchsorted(np.cumsum([spent[group] for group in chosen]), limit - sum(spent.values()))]
        if not chosen:
            break
        tasks = [Task(*group, range(done[group], min(2 * done[group], _ENOUGH))) for group in chosen]
        execution.here().run(job, tasks, receive, keeper)
        done |= {(task.start, task.models): task.runs.stop for task in tasks}
    return [Point(np.concatenate([records[at], *spare[at]]), runs, job.graph.n_nodes) for at in np.ndindex(shape)]


def _needs_more(job: WindowJob, records: Records, models: tuple[int, ...], spent: float) -> bool:
    """A run that restarts shows its own error, unless its window is short or holds few events."""
    if not job.window.method:
        return True
    brief = any(job.window.t_average < N_BATCHES * job.tables[model].short_time for model in models)
    doubtful = spent < _FEW_EVENTS * records.shape[1] or (brief and not records["extinction_rate"].any())
    return records.shape[1] < ENOUGH_RUNS and (doubtful or any(is_short(records[model]["batches"]) for model in models))


def _cost(job: WindowJob, task: Task, outcome: Outcome) -> float:
    """In plain events. Setting up a run takes the time of many, and restarts from a store slow them."""
    set_up = 1000 if job.coupling else 4000 + job.graph.n_nodes // 10
    slowness = 4 if job.window.method == "history" else 1
    return float(slowness * outcome["events"][:2].sum() + set_up * len(task.models) * len(task.runs))
