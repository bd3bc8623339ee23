"""Beside the other simulators, which are installed into a temporary folder and only run."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import timing
import versus
import workloads
from peer_calls import INCUBATION, Job

import pyhypersis as hs

HERE = Path(__file__).resolve().parent
PEERS = {  # what pip is given. The other dependencies are those of the development environment.
    "EoN": ["--no-deps", "EoN==2.0"],
    "sponet": ["sponet==3.0.0"],  # with its own NumPy, since numba is particular about the version
    "hypercontagion": ["--no-deps", "hypercontagion==0.1.2", "xgi==0.5.6", "celluloid", "setuptools<81"],
}


def install(target: Path, *words: object) -> None:
    command = [sys.executable, "-m", "pip", "install", "-q", "--upgrade", "--target", target, *words]
    subprocess.run(command, check=True, capture_output=True)


def first_call_seconds(name: str, n: int, algorithm: str = "auto") -> float:
    """The median of three, each on a hypergraph that was just read."""
    seconds = []
    for _ in range(3):
        graph, model, t_max = timing.workload(name, n)
        run = partial(hs.simulate, graph, model, np.arange(t_max + 1), seed=1, jobs=1, algorithm=algorithm)
        seconds.append(timing.seconds(run)[0])
    return float(np.median(seconds))


def standalone_seconds(program: Path, name: str, n: int) -> float:
    """Less the time to read the file and set the engine up, by way of a run to t = 1. It stops one short of `-t`."""
    cell = timing.CELLS[name]
    path, t_max = versus.prepare(cell, n)
    flags = f"-b1 {cell.beta1} -pb {cell.b} -pt {cell.theta0} -ns 1 -ts uniform -vv false -rs 1".split()

    def run(time: float) -> None:
        command = [program, "-e", path, "-o", program.parent / "out", "-t", str(time), *flags]
        subprocess.run(command, check=True, capture_output=True)

    calls = {time: partial(run, time) for time in (t_max + 1, 2)}
    whole, short = timing.least_seconds(calls, 4, clock=versus.children_cpu).values()
    return (whole - short) * t_max / (t_max - 1)


def hypersis_table() -> str:
    groups = [("dense", 32_000), ("dense", 128_000), ("sparse", 32_000), ("real", 32_000)]
    rows = []
    with tempfile.TemporaryDirectory() as prefix:
        command = ["fpm", "install", "--profile", "release", "--flag", "-ffp-contract=off", "--prefix", prefix]
        subprocess.run(command, cwd=HERE.parent / "fortran", check=True, capture_output=True)
        for group, n in groups:
            ratios = []
            for name, cell in timing.CELLS.items():
                if cell.group != group:
                    continue
                path, t_max = versus.prepare(cell, n)
                theirs, ours, _ = versus.compare_simulation(hs, path, cell, t_max, "auto")
                others = first_call_seconds(name, n), standalone_seconds(Path(prefix, "bin", "hypersis"), name, n)
                ratios.append(theirs / np.array([ours, *others, first_call_seconds(name, n, "hb-ioga")]))
                nodes = min(n, versus.BLOB_LIMIT) if name == "hyperblob" else n
                label = name if group == "real" else f"{name}, {nodes:,}"
                rows.append([label, f"{theirs:.2f}", f"{ours:.3f}", *(timing.digits(r) + "x" for r in ratios[-1])])
            if ratios:
                means = (f"**{timing.digits(timing.geometric_mean(column))}x**" for column in np.transpose(ratios))
                rows.append([f"**{group}: geometric mean**", "", "", *means])
    return timing.markdown(["Cell", "hyperSIS, s", "Ours, s", "Ratio", "First call", "fpm build", "`hb-ioga`"], rows)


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


def peer_folder(peer: str) -> Path:
    """Installed once, and again if its line in `PEERS` changes."""
    folder, words = versus.CACHE / f"peer-{peer}", " ".join([sys.version, *PEERS[peer]])
    if not (stamp := folder / "installed.txt").exists() or stamp.read_text() != words:
        shutil.rmtree(folder, ignore_errors=True)
        install(folder, *PEERS[peer])
        stamp.write_text(words)
    return folder


def their_run(peer: str, job: Job) -> tuple[float, float]:
    """The seconds, and the final size or the prevalence."""
    command = [sys.executable, "-W", "ignore", HERE / "peer_calls.py", peer, json.dumps(job)]
    took, value = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(peer_folder(peer))}).split()
    return float(took), float(value)


def our_run(job: Job) -> tuple[float, float, float, int]:
    """The seconds of a first call and of a later one, the final size or the prevalence, and the number of nodes."""
    options = {"incubation": INCUBATION} if job.process == "SEIR" else {}
    model = getattr(hs, job.process)(dict(enumerate(job.rates, 1)), "all", **options)
    seconds = []
    for _ in range(3):
        graph = hs.read(job.path, format="edgelist")
        run = partial(hs.simulate, graph, model, range(job.t_max + 1), initial=job.initial, seed=1, jobs=1)
        (first, result), (later, _) = timing.seconds(run), timing.seconds(run)
        seconds.append((first, later))
    if job.process == "SIS":
        value = result.prevalence["mean"].iloc[job.window].mean()
    else:
        value = result.outbreak_sizes[0] / graph.n_nodes
    return *np.median(seconds, axis=0), value, graph.n_nodes


def peer_jobs() -> list[tuple[str, Job, list[str]]]:
    """The name of the hypergraph, the job, and the peers that run it."""
    links, simplicial, homogeneous = (
        str(versus.CACHE / f"peers-{name}.txt") for name in ("links", "simplicial", "homogeneous")
    )
    np.savetxt(links, list(hs.generators.random_simplicial_complex(100_000, {1: 10}, seed=1).edges()), "%d")
    workloads.write("simplicial", 8000, simplicial)
    workloads.write("homogeneous", 8000, homogeneous)
    return [
        ("random graph", Job("SIR", links, [0.3], 0.01, 12), ["EoN", "sponet", "hypercontagion"]),
        ("random graph", Job("SEIR", links, [0.3], 0.01, 12), ["EoN"]),
        ("random graph", Job("SIS", links, [0.3], 0.01, 20), ["sponet"]),
        ("homogeneous", Job("SIR", homogeneous, [0.6, 0.8, 1.0], 0.05, 12), ["hypercontagion"]),
        ("homogeneous", Job("SIS", homogeneous, [0.3, 0.4, 0.5], 1.0, 20), ["hypercontagion"]),
        ("simplicial", Job("SIS", simplicial, [0.18, 0.27], 1.0, 20), ["hypercontagion"]),
    ]


def peers_table() -> str:
    rows = []
    for name, job, peers in peer_jobs():
        first, later, our_value, n = our_run(job)
        for peer in peers:
            theirs, their_value = their_run(peer, job)
            # At least four standard deviations of the difference between two runs, on each of these jobs.
            label, tolerance = f"{job.process}, {name}", 4 / n**0.5
            if not abs(their_value - our_value) <= tolerance:
                raise SystemExit(
                    f"{label}: {peer} finds {their_value:.4f} and we find {our_value:.4f}, "
                    f"which differ by more than {tolerance:.4f}"
                )
            ratios = ", ".join(timing.digits(theirs / ours) + "x" for ours in (first, later))
            values = f"{their_value:.3f}, {our_value:.3f}"
            rows.append([label, peer, *map(timing.digits, (theirs, first, later)), ratios, values])
    header = ["Job", "Peer", "Theirs, s", "Our first call, s", "Later call, s", "Ratios", "Their result, ours"]
    return timing.markdown(header, rows)
