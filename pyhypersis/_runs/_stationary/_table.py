"""The table of a sweep, from the records of its runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyhypersis._base._errors import warn
from pyhypersis._runs._stationary._averages import Point
from pyhypersis._runs._stationary._job import WindowJob


def tabulate(job: WindowJob, points: Sequence[Point], record_runs: bool) -> pd.DataFrame:
    """The points come by initial state, and then by model."""
    window, rows = job.window, []
    at_the_end = ["attack_rate"] * all(tables.lasting for tables in job.tables)
    at_the_end += ["mean_degree"] * all(tables.rewiring for tables in job.tables)
    for number, point in enumerate(points):
        initial, tables = job.initials[number // len(job.tables)], job.tables[number % len(job.tables)]
        population = initial.population(tables, job.graph.n_nodes)
        n_initial = sum(
            count for k, count in enumerate(population.tolist()) if (tables.infected | tables.latent) >> k & 1
        )
        mortal = not (window.method or tables.never_dies)
        n_moments = (window.t_relax + window.t_average) / tables.short_time
        row: dict[str, Any] = point.averages(point.risk(n_initial, n_moments) if mortal else 0.0)
        del row["survival" if window.method else "lifetime"]
        for name in at_the_end:
            row |= point.at_the_end(name)
        rows.append(row | point.survivors() | {"n_initial": n_initial})
    table = pd.DataFrame(rows)
    if window.method:
        table = table.drop(columns=["survivor_mean", "survivor_sem"])
    if record_runs:
        means = np.array([point.asked["mean"] for point in points]) / job.graph.n_nodes
        table = table.join(pd.DataFrame(means).add_prefix("run_"))
    return table


def warn_of_doubts(table: pd.DataFrame, points: Sequence[Point]) -> None:
    """For runs that restart, and so are meant to have reached one stationary state."""
    if len(drifting := table["value"][table["drifting"]]):
        warn(
            f"the prevalence still drifts at {len(drifting)} of {len(table)} points, first at {drifting.iloc[0]}; "
            "see the column drifting. Lengthen the relaxation, or the window."
        )
    if len(unlike := table["value"][[point.runs_disagree() for point in points]]):
        warn(f"the runs settled in unlike states at {len(unlike)} of {len(table)} points, first at {unlike.iloc[0]}")
