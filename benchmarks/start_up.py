"""What it costs to start Python with the package, and to start a run."""

import resource
import subprocess
import sys
from functools import partial

import timing

import pyhypersis as hs

RUNS = 1_000_000
PROGRAMS = {
    "Python alone": ["-c", "pass"],
    "`import pyhypersis`": ["-c", "import pyhypersis"],
    "`pyhypersis --version`": ["-m", "pyhypersis", "--version"],
    "`import pandas`": ["-c", "import pandas"],
    "The import and a first, tiny `simulate`": ["-c", "import pyhypersis as hs; hs.simulate([[1, 2]], hs.SIS(1), [1])"],
}


def _time_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def table() -> str:
    run = partial(subprocess.run, check=True, capture_output=True)
    calls = {name: partial(run, [sys.executable, "-P", *words]) for name, words in PROGRAMS.items()}
    least = timing.least_seconds(calls, 3, clock=_time_of_children)
    return timing.markdown(["Program", "ms"], [[name, timing.digits(1e3 * each)] for name, each in least.items()])


def runs_table() -> str:
    graph = hs.generators.degrees_by_order(10_000, {1: 10}, seed=1)
    run = partial(hs.simulate, graph, times=[50], n_initial=1, runs=RUNS, seed=1, jobs=1)
    least = timing.least_seconds({"SIS": partial(run, hs.SIS(0.001)), "SIR": partial(run, hs.SIR(0.001))}, 3)
    rows = [[name, timing.digits(1e6 * each / RUNS)] for name, each in least.items()]
    return timing.markdown(["Model", "Microseconds a run"], rows)
