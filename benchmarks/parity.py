#!/usr/bin/env python3
"""The same command lines and scripts through hyperSIS 1.2.4 and through us: files, shapes and statistics.

Then the cases in which the two differ, as docs/from-hypersis.md lists them. hyperSIS is installed into a temporary
folder and only run. Needs fpm, networkx and xgi. Exits with 1 if a comparison fails.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import versus
import workloads

TOLERANCE = 4.5  # standard errors
COMMANDS = [  # tmax, and the other flags
    (12, "-b1 0.3 -ns 200 -ts uniform"),
    (30, "-b1 0.5 -pb 0 -pt 1 -ns 200 -if 0.3"),
    (8, "--beta1 0.3 --par-theta 0 --n-samples 300 --time-scale uniform --initial-number 20 -s btree"),
    (6, "-b1 0.3 -ns 100 -ts uniform -qs true -es true -rm true"),
]
NETWORKS = ["('edgelist', 'g.txt')", "('bipartite', 'b.txt')", "('networkx', nx.grid_2d_graph(40, 40))"]
SCRIPT = """
import json, networkx as nx, {module} as hs
args = hs.SimulationArgs(network={network}, tmax=6, n_samples=60, export_states=True, verbose=False, algorithm="HB_OGA",
                         output_dir="{module}", remove_files=True, build_xgi_hypergraph=True)
result = hs.run_simulation(0.5, args)
# In one list, because hyperSIS can put several runs under one key.
states = [sorted(state) for run in result.active_states.values() for t, state in run.items() if t < 6]
shape = dict(labels=sorted(map(str, result.node_map)), edges=result.xgi_hypergraph.num_edges, states=states)
print(json.dumps([shape, [getattr(result.temporal, n).tolist() for n in ("t", "rho_avg", "rho_var", "n_samples")]]))
"""
DIFFERENCES = {
    "the state at t = 1 in a group of 5 that only recovers (exact: 0.368)": (
        range(1, 6),
        "-b1 1e-9 -t 30 -ts uniform -ns 4000",
    ),
    "NB_OGA in a group of 1000 (exact: 0.5)": (range(1, 1001), "-b1 1 -pb 0 -pt 0.1 -t 10.5 -ts uniform -a NB_OGA"),
    "a group of 30,000, nearly all infected": (
        range(1, 30_001),
        "-b1 100 -pb 0 -pt 0 -t 1.5 -ns 1 -ts uniform -es true",
    ),
    "one seed among 49 nodes": (range(1, 50), "-b1 100 -pb 0 -pt 0 -t 1.5 -ts uniform -in 1"),
    "56 infected at order 101 with theta0 = 0.55": (range(1, 103), "-b1 1e4 -pb 0 -pt 0.55 -in 56 -t 1.5 -ts uniform"),
    "long waits on a chain of 10": (
        "\n".join(f"{v} {v + 1}" for v in range(1, 10)),
        "-b1 0.5 -t 4 -ns 4000 -ts uniform",
    ),
}


def run(program: Path, words: str, prefix: str) -> subprocess.CompletedProcess[str]:
    command = [program, "-a", "HB_OGA"][: 1 if "-a " in words else 3]
    return subprocess.run([*command, *words.split(), "-o", prefix, "-vv", "false"], capture_output=True, text=True)


def agree(label: str, shapes: list[dict[str, object]], theirs: np.ndarray, ours: np.ndarray) -> bool:
    """hyperSIS reports the first event after each output time, so its times are a little later."""
    unlike = [name for name in shapes[0] | shapes[1] if shapes[0].get(name) != shapes[1].get(name)]
    if theirs.shape != ours.shape or not np.allclose(theirs[:, 0], ours[:, 0], atol=0.02):
        unlike.append("times")
    if unlike:
        print(f"FAIL unlike in {', '.join(unlike)}: {label}")
        return False
    gap = (np.abs(theirs[:, 1] - ours[:, 1]) / np.sqrt((theirs[:, 2] + ours[:, 2]) / ours[0, 3])).max()
    print(f"{'ok  ' if gap < TOLERANCE else 'FAIL'} same shapes, at most {gap:.1f} standard errors apart: {label}")
    return bool(gap < TOLERANCE)


def compare_command(programs: dict[str, Path], t_max: float, words: str) -> bool:
    """Lines at `t_max` or later, which hyperSIS writes for a few runs, are left out."""
    shapes: list[dict[str, object]] = []
    tables = []
    for prefix, program in programs.items():
        for path in Path().glob(f"{prefix}_*"):
            path.unlink()
        run(program, f"-e g.txt -t {t_max} {words}", prefix).check_returncode()
        shapes.append({})
        for path in Path().glob(f"{prefix}_*"):
            lines = path.read_text().splitlines()
            rows = sum(line[0] != "#" and float(line.split()[0]) < t_max for line in lines)
            shapes[-1][path.name.removeprefix(prefix)] = (rows, [line for line in lines if line[0] == "#"])
        table = np.loadtxt(f"{prefix}_results.dat")
        tables.append(table[table[:, 0] < t_max])
    return agree(words, shapes, *tables)


def compare_script(peer: Path, network: str) -> bool:
    environment = os.environ | {"PYTHONPATH": str(peer.parents[2]), "PATH": f"{peer.parent}:{os.environ['PATH']}"}
    shapes, tables = [], []
    for module in ("hyperSIS", "pyhypersis.compat"):
        script = SCRIPT.format(module=module, network=network)
        printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
        shape, columns = json.loads(printed.splitlines()[-1])
        shapes.append(shape | {"files": sorted(name for name in os.listdir(module) if name.endswith(".dat"))})
        shutil.rmtree(module)
        table = np.array(columns).T
        tables.append(table[table[:, 0] < 6])
    return agree(network, shapes, *tables)


def show_differences(programs: dict[str, Path]) -> None:
    for label, (edges, words) in DIFFERENCES.items():
        print(f"{label}: {words}")
        Path("case.txt").write_text((edges if isinstance(edges, str) else " ".join(map(str, edges))) + "\n")
        for name, program in programs.items():
            with tempfile.TemporaryDirectory() as folder:
                done = run(program, f"-e case.txt {words}", f"{folder}/")
                lines = {path.name: path.read_text().splitlines() for path in Path(folder).iterdir()}
            last = (
                done.stderr.splitlines()[0]
                if done.returncode
                else lines.get("_results.dat", ["no file"])[2 if "t = 1" in label else -1]
            )
            infected = [f"{len(line.split()) - 1} infected" for line in lines.get("_states_nodes.dat", [])]
            print(f"  {name:7}", last, *infected)


def main() -> None:
    versus.CACHE.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        install = ["fpm", "install", "--profile", "release", "--prefix", folder]
        subprocess.run(install, cwd=Path(__file__).resolve().parents[1] / "fortran", check=True, capture_output=True)
        programs = {"theirs": versus.peer_executable(), "ours": Path(folder, "bin", "hypersis")}
        os.chdir(folder)
        workloads.write("pl3", 2000, "g.txt")
        edges = workloads.hyperedges("homogeneous", 1500)
        Path("b.txt").write_text("".join(f"n{node} e{k}\n" for k, edge in enumerate(edges) for node in edge))
        passed = [compare_command(programs, *command) for command in COMMANDS]
        passed += [compare_script(programs["theirs"], network) for network in NETWORKS]
        show_differences(programs)
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
