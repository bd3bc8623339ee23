"""CPU time and peak memory to read ten million contacts as a temporal hypergraph."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import timing

COUNT = 10**7
STEP = """
import resource, time, warnings, pyhypersis as hs
warnings.simplefilter("ignore")
start = time.process_time()
contacts = hs.read("tij.dat", temporal=True, {options}).looped()
model = hs.SIS(0.05 / contacts.source["resolution"], alpha=1 / contacts.period)
hs.simulate(contacts, model, [contacts.period], initial=0.1, seed=1, jobs=1)
print(f"{{time.process_time() - start:.1f}}|{{resource.getrusage(0).ru_maxrss / 1024:,.0f}}")
"""
LINKS = 'format="edgelist", columns=["time", "node", "node"]'
# The number of nodes, that of moments (or None for a time each), and the options.
CASES = {
    "1,000 nodes, 100,000 moments, as cliques": (1000, 10**5, ""),
    "A million nodes, 1,000 moments, as cliques": (10**6, 1000, ""),
    "A million nodes, 1,000 moments, as links": (10**6, 1000, LINKS),
    "A million nodes, a fractional time each, in no order": (10**6, None, ""),
}


def write(path: Path, n_nodes: int, n_moments: int | None) -> None:
    rng = np.random.default_rng(1)
    with path.open("w") as file:
        for rows in np.split(np.arange(COUNT), 100):
            times = 20 * (rows * n_moments // COUNT) if n_moments else rng.uniform(0, 10**6, len(rows)).round(4)
            ones = rng.integers(n_nodes, size=len(rows))
            others = (ones + rng.integers(1, n_nodes, len(rows))) % n_nodes
            file.writelines(map("{} {} {}\n".format, times.tolist(), ones.tolist(), others.tolist()))


def table() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for label, (n_nodes, n_moments, options) in CASES.items():
            write(Path(folder, "tij.dat"), n_nodes, n_moments)
            # A new process starts with the peak of its parent, so a small shell stands in between.
            command = ["sh", "-c", '"$@"; exit $?', "sh", sys.executable, "-c", STEP.format(options=options)]
            rows.append([label, *subprocess.check_output(command, cwd=folder, text=True).strip().split("|")])
    return timing.markdown(["Ten million random contacts", "CPU, s", "Peak memory, MiB"], rows)
