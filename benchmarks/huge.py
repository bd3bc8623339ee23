#!/usr/bin/env python3
"""A hundred million nodes, stage by stage: time, peak memory, and the longest that Ctrl-C would have waited.

It needs Linux, 16 GiB of memory, 5 GiB in the temporary folder, and about ten minutes.
"""

import argparse
import os
import re
import signal
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import timing

import pyhypersis as hs

ROWS: list[list[str]] = []
FIRST_LABEL = 111_111_111 * 10**9  # so that all have 18 digits


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Python answers a timer's signal just when it would answer Ctrl-C."""
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    answers, cpu = [time.monotonic()], time.process_time()
    signal.signal(signal.SIGALRM, lambda *_: answers.append(time.monotonic()))
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    yield
    signal.setitimer(signal.ITIMER_REAL, 0)
    answers.append(time.monotonic())
    peak = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 2**20
    figures = (answers[-1] - answers[0], time.process_time() - cpu, peak, np.diff(answers).max())
    ROWS.append([name, *(f"{each:.1f}" for each in figures)])
    print(*ROWS[-1], sep=" | ", flush=True)


def forget(path: Path) -> None:
    """Drops a file from the page cache, so that it comes from the disk."""
    with path.open("rb") as file:
        os.fsync(file.fileno())
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def write_part(graph: hs.Hypergraph, share: float, path: Path) -> tuple[int, list[int]]:
    """An edge list of a share of the hyperedges of each size. Returns their number, and the last of them."""
    arrays, first, n_edges, last = graph._arrays, 0, 0, []
    groups = np.array([b"%03d" % k for k in range(1000)], "S4").view("<u4")
    with path.open("wb") as file:
        for size, count in zip(arrays.class_sizes.tolist(), arrays.counts.tolist(), strict=True):
            rows = arrays.rows[first : first + size * int(share * count)].reshape(-1, size)
            first, n_edges = first + size * count, n_edges + len(rows)
            for start in range(0, len(rows), step := 1 + 2**16 // size):
                nodes = rows[start : start + step]
                text = np.full((nodes.size, 19), ord("1"), np.uint8)
                for place, power in ((9, 10**6), (12, 1000), (15, 1)):
                    text[:, place : place + 4].view("<u4")[:, 0] = groups[nodes.ravel() // power % 1000]
                text[:, -1] = ord(" ")
                text[size - 1 :: size, -1] = ord("\n")
                file.write(text)
                last = [FIRST_LABEL + node for node in nodes[-1].tolist()]
    return n_edges, last


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=float, default=1e8, help="nodes")
    parser.add_argument("--t-max", type=float, default=3)
    args, model = parser.parse_args(), hs.SIS.linear(0.27, 0.5, 0.5)  # the cell pl3
    with tempfile.TemporaryDirectory() as folder:
        saved, listed = Path(folder, "graph.zip"), Path(folder, "graph.txt")
        with stage("Generate"):
            graph = hs.generators.power_law(args.n, 2.7, 3, seed=1)
        print(graph, f"{graph._arrays.n_incidences:,} incidences", flush=True)
        with stage("Save"):
            hs.save(graph, saved)
        n_edges, last = write_part(graph, 0.19, listed)
        del graph
        forget(saved)
        with stage("Read the saved file, and do nothing with it"), saved.open("rb", buffering=0) as file:
            while file.read(2**20):
                pass
        forget(saved)
        with stage(f"Load its {saved.stat().st_size / 2**30:.1f} GiB"):
            graph = hs.load(saved)
        with stage("Set up the engine, and run to t = 0.01"):
            hs.simulate(graph, model, [0.01], seed=1)
        with stage(f"Run to t = {args.t_max:g}"):
            result = hs.simulate(graph, model, t_max=args.t_max, seed=1)
        print(result.prevalence["mean"].iloc[-1], result.info, flush=True)
        del graph, result
        with stage(f"Read {listed.stat().st_size / 2**30:.2f} GiB of its hyperedges from an edge list"):
            graph = hs.read(listed)
        print(graph, f"{graph._arrays.n_incidences:,} incidences", flush=True)
        assert (graph.n_edges, graph.nodes[graph._arrays.members[-len(last) :]].tolist()) == (n_edges, last)
    print(timing.markdown(["Stage", "Time, s", "CPU, s", "Peak, GiB", "Longest wait for Ctrl-C, s"], ROWS))


if __name__ == "__main__":
    main()
