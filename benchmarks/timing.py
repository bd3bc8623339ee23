"""What the benchmarks share: clocks, memory, their hypergraphs, and Markdown."""

import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import versus

import pyhypersis as hs

warnings.simplefilter("ignore", hs.HypersisWarning)

CELLS = {name: cell for name, cell in versus.CELLS.items() if versus.REAL or cell.group != "real"}


def seconds(call: Callable[[], Any], clock: Callable[[], float] = time.process_time) -> tuple[float, Any]:
    start = clock()
    result = call()
    return clock() - start, result


def least_seconds(
    calls: dict[Any, Callable[[], Any]], rounds: int = 5, spread: float = np.inf, clock: Any = time.process_time
) -> dict[Any, float]:
    """The calls take turns, so that all meet the same noise, and go twice, so that the second finds its engine set up.

    One that is `spread` times behind, and slow, drops out.
    """
    least = {name: seconds(call, clock)[0] for name, call in calls.items()}
    close = [name for name in calls if least[name] < spread * min(least.values()) + 0.05]
    for name in [name for name in close for _ in range(2)] * (rounds // 2):
        least[name] = min(least[name], seconds(calls[name], clock)[0])
    return least


def workload(name: str, n: int = 32_000) -> tuple[hs.Hypergraph, hs.SIS, int]:
    """The hypergraph, model and end time of a cell of versus.py."""
    versus.CACHE.mkdir(exist_ok=True)
    cell = CELLS[name]
    path, t_max = versus.prepare(cell, n)
    return hs.read(path, format="edgelist"), hs.SIS.linear(cell.beta1, cell.b, cell.theta0), t_max


def resident_bytes(field: str = "VmRSS") -> int:
    """VmHWM is the peak. Linux only."""
    return 1024 * int(Path("/proc/self/status").read_text().split(field + ":")[1].split()[0])


def reset_peak() -> None:
    Path("/proc/self/clear_refs").write_text("5")


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.mean(np.log(list(values)))))


def digits(value: float) -> str:
    """Two significant figures, or three from 100 on."""
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 99.5 else f"{value:#.2g}".rstrip(".")


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
