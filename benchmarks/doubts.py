"""How often `read` doubts an ordinary edge list, and how often it misreads another table in silence."""

import runpy
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import timing

import pyhypersis as hs

SEEDS = range(100, 110)  # none that the rules were tried on


def table() -> str:
    cases = runpy.run_path(str(Path(__file__).resolve().parents[1] / "tests" / "lookalikes.py"))
    with tempfile.TemporaryDirectory() as folder:

        def read(text: str, **options: Any) -> hs.Hypergraph:
            (path := Path(folder, "table.txt")).write_text(text)
            return hs.read(path, temporal=False, **options)

        def of_a_list(rows: Any) -> str:
            edges, said = cases["attempt"](read, cases["lines"](rows))
            right = edges == cases["as_sets"](rows)
            return ("settled" if said else "right") if right else cases["outcome"](read, cases["lines"](rows), rows)

        streams = list(map(np.random.default_rng, SEEDS))
        found = {"Ordinary edge lists": [of_a_list(rows) for rng in streams for _, rows in cases["ordinary"](rng)]}
        for n_nodes, n_rows in ((12, 20), (30, 60), (100, 500), (2000, 900)):
            tables = (case for rng in streams for case in cases["lookalikes"](rng, n_nodes, n_rows))
            name = f"Other tables: {n_nodes:,} nodes, {n_rows} rows"
            found[name] = [cases["outcome"](read, text, meant) for _, text, meant in tables]
    rows = []
    for name, outcomes in found.items():
        counts = Counter(outcome.partition(":")[0] for outcome in outcomes)
        numbers = [len(outcomes), *(counts[kind] for kind in ("right", "settled", "no way out", "silently wrong"))]
        rows.append([name, *(f"{number:,}" for number in numbers)])
    return timing.markdown(["Files", "In all", "Right", "Told what to pass", "Told amiss", "Wrong in silence"], rows)
