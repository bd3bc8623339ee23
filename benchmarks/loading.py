"""CPU time and memory to generate and to read power-law hypergraphs of two sizes, and XGI's time for HIF."""

import subprocess
import sys
import tempfile

import timing

STEP = """
import resource, time, pyhypersis as hs, xgi
hs.generators, hs.read, hs.load  # so that their imports are not counted
memory, start = resource.getrusage(0).ru_maxrss, time.process_time()
graph = {call}
print(f"{{time.process_time() - start:.2f}} s, {{(resource.getrusage(0).ru_maxrss - memory) / 1024:.0f}} MiB")
{after}
"""
STEPS = {
    "Generate": "hs.generators.power_law({n_nodes}, 2.7, 3, seed=1)",
    "Read the edge list": "hs.read('g.txt')",
    "Load the binary form": "hs.load('g.zip')",
    "Read HIF": "hs.read('g.json')",
    "`xgi.read_hif`": "xgi.read_hif('g.json')",
}


def measure(call: str, folder: str) -> str:
    """In a process of its own, so that the peak of memory is that of this step."""
    after = "hs.write(graph, 'g.txt'); hs.write(graph, 'g.json'); hs.save(graph, 'g.zip')" * ("generators" in call)
    # A new process starts with the peak of its parent, so a small shell stands in between.
    command = ["sh", "-c", '"$@"; exit $?', "sh", sys.executable, "-c", STEP.format(call=call, after=after)]
    return subprocess.check_output(command, cwd=folder, text=True).strip()


def table() -> str:
    rows = [[label] for label in STEPS]
    with tempfile.TemporaryDirectory() as folder:
        for n_nodes in (165_000, 1_650_000):
            for row, call in zip(rows, STEPS.values(), strict=True):
                row.append("" if "xgi" in call and n_nodes > 10**6 else measure(call.format(n_nodes=n_nodes), folder))
    return timing.markdown(["Step", "1 million incidences", "10 million"], rows)
