"""Beside the other simulators, which are installed into a temporary folder and only run."""

import os
import site
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import timing
import versus
import workloads

import pyhypersis as hs

HERE = Path(__file__).resolve().parent
HYPERCONTAGION = """
import sys, time, hypercontagion as hc, numpy as np, xgi
graph = xgi.Hypergraph([line.split() for line in open(sys.argv[1])])
start = time.process_time()
options = dict(transmission_function=hc.collective_contagion, initial_infecteds=list(graph.nodes), tmax={t_max})
times, _, infected = hc.Gillespie_SIS(graph, {rates}, 1.0, **options)
took = time.process_time() - start
print(took, np.interp(np.arange({t_max} // 2, {t_max}), times, infected).mean() / graph.num_nodes)
"""


def install(target: Path, *words: object) -> None:
    command = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--upgrade", "--target", target, *words]
    subprocess.run(command, check=True, capture_output=True)


def our_seconds(name: str, n: int, algorithm: str = "auto") -> float:
    """As versus.py takes them."""
    graph, model, t_max = timing.workload(name, n)
    return versus.timed(partial(hs.simulate, graph, model, np.arange(t_max + 1), seed=1, jobs=1, algorithm=algorithm))[
        0
    ]


def tuned_seconds(build: str, name: str, n: int) -> float:
    """Python's -S keeps an editable install from taking the place of that build."""
    paths = os.pathsep.join([build, str(HERE), *site.getsitepackages()])
    script = f"import peers; print(peers.our_seconds({name!r}, {n}))"
    return float(
        subprocess.check_output([sys.executable, "-S", "-P", "-c", script], env=os.environ | {"PYTHONPATH": paths})
    )


def hypersis_table() -> str:
    groups = [("dense", 32_000), ("dense", 128_000), ("sparse", 32_000), ("real", 32_000)]
    rows = []
    with tempfile.TemporaryDirectory() as build:
        install(Path(build), "--no-build-isolation", "-Csetup-args=-Dnative=true", HERE.parent)
        for group, n in groups:
            ratios = []
            for name, cell in timing.CELLS.items():
                if cell.group != group:
                    continue
                path, t_max = versus.prepare(cell, n)
                theirs, ours, _ = versus.compare_simulation(hs, path, cell, t_max, "auto")
                ratios.append(theirs / np.array([ours, tuned_seconds(build, name, n), our_seconds(name, n, "hb-ioga")]))
                label = (
                    name if group == "real" else f"{name}, {min(n, versus.BLOB_LIMIT) if name == 'hyperblob' else n:,}"
                )
                rows.append([label, f"{theirs:.2f}", f"{ours:.3f}", *(timing.digits(r) + "x" for r in ratios[-1])])
            if ratios:
                means = (f"**{timing.digits(timing.geometric_mean(column))}x**" for column in np.transpose(ratios))
                rows.append([f"**{group}: geometric mean**", "", "", *means])
    return timing.markdown(["Cell", "hyperSIS, s", "Ours, s", "Ratio", "Host-tuned", "`hb-ioga`"], rows)


def other_jobs_table() -> str:
    jobs = [("64 rates", versus.compare_sweep, name) for name in ("homogeneous", "pl3")]
    jobs += [("Reading the file", versus.compare_load, name) for name in ("simplicial", "pl3")]
    rows = []
    for label, compare, name in jobs:
        path, t_max = versus.prepare(versus.CELLS[name], 32_000)
        theirs, ours, _ = compare(hs, path, versus.CELLS[name], t_max, "auto")
        rows.append(
            [f"{label}, {name}", timing.digits(theirs), timing.digits(ours), timing.digits(theirs / ours) + "x"]
        )
    return timing.markdown(["Job", "hyperSIS, s", "Ours, s", "Ratio"], rows)


def hypercontagion_table() -> str:
    folder, t_max, rows = versus.CACHE / "hypercontagion", 20, []
    install(folder, "hypercontagion==0.1.2", "celluloid", "setuptools<81")
    for family, rates in [("simplicial", {2: 0.18, 3: 0.27}), ("homogeneous", {2: 0.3, 3: 0.4, 4: 0.5})]:
        path = versus.CACHE / f"{family}-8000.txt"
        workloads.write(family, 8000, path)
        command = [sys.executable, "-W", "ignore", "-c", HYPERCONTAGION.format(rates=rates, t_max=t_max), path]
        theirs, their_rho = map(
            float, subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(folder)}).split()
        )
        model = hs.SIS({size - 1: rate for size, rate in rates.items()}, "all")
        ours, result = versus.timed(partial(hs.simulate, hs.read(path), model, range(t_max + 1), seed=1, jobs=1))
        prevalences = f"{their_rho:.3f}, {result.prevalence['mean'].iloc[t_max // 2 : t_max].mean():.3f}"
        rows.append(
            [family, timing.digits(theirs), timing.digits(ours), timing.digits(theirs / ours) + "x", prevalences]
        )
    return timing.markdown(["Hypergraph", "hypercontagion, s", "Ours, s", "Ratio", "Prevalences"], rows)
