"""Time and memory from ten thousand nodes to ten million. Each size has a process of its own."""

import ctypes
import multiprocessing
import os
import subprocess
from pathlib import Path

import numpy as np
import timing
import versus
import workloads
from scipy import sparse

import pyhypersis as hs

SIZES = [10**4, 10**5, 10**6, 10**7]
T_MAX = 10


def stub_matching(family: str, n: int) -> hs.Hypergraph:
    """As in workloads.py, in arrays."""
    rng = np.random.default_rng(1)
    if family == "homogeneous":
        parts = [(np.full(n, degree), np.full(n * degree // size, size)) for degree, size in ((6, 2), (3, 3), (2, 4))]
    else:
        degrees = workloads.power_law(rng, 2.7, 3, int(n**0.5), n)
        sizes = 1 + workloads.power_law(rng, float(family[2:]), 1, int(n**0.5), int(degrees.sum()) // 2)
        parts = [(degrees, sizes[np.cumsum(sizes) <= degrees.sum()])]
    nodes = np.arange(n, dtype=np.int32)
    members = np.concatenate([rng.permutation(nodes.repeat(degrees))[: sizes.sum()] for degrees, sizes in parts])
    offsets = np.append(0, np.concatenate([sizes for _, sizes in parts]).cumsum())
    incidence = sparse.csc_array((np.ones(len(members), bool), members, offsets), (n, len(offsets) - 1))
    incidence.sum_duplicates()
    return hs.Hypergraph(incidence)


def measure(family: str, n: int) -> dict[str, float]:
    cell, trim = versus.CELLS[family], ctypes.CDLL(None).malloc_trim
    model = hs.SIS.linear(cell.beta1, cell.b, cell.theta0)
    for initial in (0.01, 1):  # so that imports, code and the threads' stacks are not counted
        hs.simulate(stub_matching(family, 1000), model, t_max=T_MAX, initial=initial, jobs=1)
    trim(0)
    before = timing.resident_bytes()
    graph = stub_matching(family, n)
    trim(0)
    timing.reset_peak()

    def run(**options: object) -> hs.SimulationResult:
        return hs.simulate(graph, model, t_max=T_MAX, seed=1, jobs=1, **options)

    first, result = timing.seconds(run)
    later = timing.least_seconds({"later": run}, 1 if n > 10**6 else 5)["later"]
    peak = timing.resident_bytes("VmHWM") - before
    run(n_initial=10)
    peak_from_seeds = timing.resident_bytes("VmHWM") - before
    return {
        "first": first,
        "later": later,
        "ticks": result.info["real_events"] + result.info["phantom_events"],
        "incidences": graph.to_scipy().nnz,
        "peak": peak,
        "peak from seeds": peak_from_seeds,
    }


def floor(incidences: float) -> float:
    program = versus.CACHE / "floor"
    subprocess.run([os.environ.get("CC", "cc"), "-O3", Path(__file__).with_name("floor.c"), "-o", program], check=True)
    return float(subprocess.check_output([program, str(incidences)]).split()[0])


def table() -> str:
    rows = []
    for family in ("homogeneous", "pl3"):
        last = None
        for n in SIZES:
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                found = pool.apply(measure, (family, n))
            budget = 24 * found["incidences"] + 32 * n
            rows.append([
                f"{family}, {n:,}",
                timing.digits(found["first"]),
                timing.digits(found["later"]),
                f"{found['first'] / last['first']:.0f}x, {found['later'] / last['later']:.0f}x" if last else "",
                f"{1e9 * found['later'] / found['ticks']:.1f}",
                f"{floor(found['incidences']):.1f}",
                f"{found['peak'] / 2**20:,.0f}",
                f"{found['peak'] / budget:.0%}, {found['peak from seeds'] / budget:.0%}",
            ])  # fmt: skip
            last = found
    header = [
        "Nodes",
        "First call, s",
        "Later call, s",
        "Growth of each",
        "ns a tick",
        "Floor, ns",
        "Peak, MiB",
        "Of budget",
    ]
    return timing.markdown(header, rows)
