#!/usr/bin/env python3
"""CPU time and memory to generate and to read power-law hypergraphs of two sizes, and XGI's time for HIF."""

import subprocess
import sys
import tempfile

STEP = """
import resource, time, pyhypersis as hs, xgi
memory, start = resource.getrusage(0).ru_maxrss, time.process_time()
graph = {call}
print(f"{{time.process_time() - start:6.2f}} s {{(resource.getrusage(0).ru_maxrss - memory) / 1024:5.0f}} MiB")
{after}
"""


def measure(label: str, call: str, folder: str, after: str = "") -> None:
    """In a process of its own, so that the peak of memory is that of this step."""
    print(f"  {label:16}", end="", flush=True)
    subprocess.run([sys.executable, "-c", STEP.format(call=call, after=after)], cwd=folder, check=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for n_nodes in (165_000, 1_650_000):
            print(f"{n_nodes:,} nodes, about {6 * n_nodes:,} incidences")
            save = "hs.write(graph, 'g.txt'); hs.write(graph, 'g.json')"
            measure("generate", f"hs.generators.power_law({n_nodes}, 2.7, 3, seed=1)", folder, save)
            measure("read edge list", "hs.read('g.txt')", folder)
            measure("read HIF", "hs.read('g.json')", folder)
            if n_nodes < 10**6:
                measure("xgi.read_hif", "xgi.read_hif('g.json')", folder)


if __name__ == "__main__":
    main()
