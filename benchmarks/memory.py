"""The peak of resident memory: SEIR beside SIS, and the log of infections. Each figure has a process of its own."""

import ctypes
import multiprocessing
import sys
from collections.abc import Callable
from typing import Any

import scaling
import timing
import versus

import pyhypersis as hs

LOGS = {
    "SIS, one run on 100,000 nodes": (100_000, hs.SIS, {"t_max": 120, "initial": 0.5}),
    "SIS, two runs on two threads": (100_000, hs.SIS, {"t_max": 60, "initial": 0.5, "runs": 2, "jobs": 2}),
    "SIR, 100 runs on two threads": (100_000, hs.SIR, {"t_max": 10, "initial": 0.01, "runs": 100, "jobs": 2}),
    "SIR, one run on 1,000,000 nodes": (1_000_000, hs.SIR, {"t_max": 10, "initial": 0.01}),
}


def apart(function: Callable[..., Any], *args: object) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, args)


def simulated(family: str, n: int, model: hs.Model, options: dict[str, Any]) -> tuple[hs.SimulationResult, int]:
    """And the resident bytes before the hypergraph. The peak counts from when it has been made."""
    trim, options = ctypes.CDLL(None).malloc_trim, {"seed": 1, "jobs": 1} | options
    _ = hs.simulate(scaling.stub_matching(family, 1000), model, **options | {"t_max": 1}).infections  # loads the code
    trim(0)
    before = timing.resident_bytes()
    graph = scaling.stub_matching(family, n)
    trim(0)
    timing.reset_peak()
    return hs.simulate(graph, model, **options), before


def peak(family: str, n: int, model: hs.Model, options: dict[str, Any]) -> int:
    _, before = simulated(family, n, model, options)
    return timing.resident_bytes("VmHWM") - before


def peaks_with_log(family: str, n: int, model: hs.Model, options: dict[str, Any]) -> tuple[int, int, int]:
    """The number of infections, the peak of the run, and that with its table."""
    result, before = simulated(family, n, model, options | {"record_infections": True})
    running = timing.resident_bytes("VmHWM") - before
    return len(result.infections), running, timing.resident_bytes("VmHWM") - before


def models_table(n: int = 10**7) -> str:
    rows = []
    for family in ("homogeneous", "pl3"):
        cell = versus.CELLS[family]
        rates = (cell.beta1, cell.b, cell.theta0)
        for share, algorithm in ((0.01, "auto"), (0.5, "auto"), (0.5, "uniformized")):
            options = {"t_max": scaling.T_MAX, "initial": {"I": share}, "algorithm": algorithm}
            models = hs.SIS.linear(*rates), hs.SEIR.linear(*rates, incubation=2)
            sis, seir = (apart(peak, family, n, model, options) for model in models)
            sizes = (f"{each / 2**20:,.0f}" for each in (sis, seir))
            rows.append([f"{family}, {n:,}", f"{share:.0%}", f"`{algorithm}`", *sizes, f"{seir / sis:.2f}x"])
    return timing.markdown(["Nodes", "Infected at first", "Engine", "SIS, MiB", "SEIR, MiB", "Ratio"], rows)


def log_table() -> str:
    rows = []
    for name, (n, kind, options) in LOGS.items():
        job = ("homogeneous", n, kind.linear(0.4), options)
        without, (length, *peaks) = apart(peak, *job), apart(peaks_with_log, *job)
        rows.append([name, f"{length:,}", *(f"{(each - without) / length:.0f}" for each in peaks)])
    return timing.markdown(["Job", "Infections", "Bytes each, in the run", "With the table"], rows)


if __name__ == "__main__":
    print(models_table(*map(int, sys.argv[1:])))
