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
    at_the_end = ["attack_rate"] * all(rates.waning == 0 for rates in job.rates)
    at_the_end += ["mean_degree"] * all(rates.rewiring for rates in job.rates)
    for number, point in enumerate(points):
        initial, rates = job.initials[number // len(job.rates)], job.rates[number % len(job.rates)]
        mortal = not (window.method or rates.spontaneous)
        n_moments = (window.t_relax + window.t_average) / rates.short_time
        row: dict[str, Any] = point.averages(point.risk(initial.count, n_moments) if mortal else 0.0)
        del row["survival" if window.method else "lifetime"]
        for name in at_the_end:
            row |= point.at_the_end(name)
        rows.append(row | point.survivors() | {"n_initial": initial.count})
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
