"""Times one peer on one job, in a process that sees that peer's folder. Imports nothing of pyhypersis.

    peer_calls.py PEER JOB

JOB is a `Job` in JSON. Prints the CPU seconds, and the final size or the prevalence. Each function builds the peer's
graph, which is not timed, and returns the run, which is.
"""

import gc
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

INCUBATION = 2.0  # the rate of E -> I; that of recovery is 1


class Job(NamedTuple):
    process: str  # SIS, SIR or SEIR
    path: str  # of an edge list
    rates: list[float]  # for hyperedges of 2, 3, ... members, all of whose others are infected
    initial: float
    t_max: int  # an outbreak goes on to its end, where the simulator can tell that it has ended

    @property
    def window(self) -> range:
        """The times over which a prevalence is averaged."""
        return range(self.t_max // 2, self.t_max + 1)


Run = Callable[[], float]


def hyperedges(job: Job) -> list[list[int]]:
    """With the nodes numbered from 0."""
    numbers: dict[str, int] = {}
    lines = Path(job.path).read_text().splitlines()
    return [[numbers.setdefault(word, len(numbers)) for word in line.split()] for line in lines]


def seeds(job: Job, n: int) -> list[int]:
    return np.random.default_rng(1).choice(n, round(job.initial * n), replace=False).tolist()


def eon(job: Job) -> Run:
    import EoN
    import networkx as nx

    graph, [rate], rng = nx.Graph(hyperedges(job)), job.rates, np.random.default_rng(2)
    options = {"initial_infecteds": seeds(job, len(graph)), "rng": rng}

    def delays(node: int, neighbours: list[int]) -> tuple[dict[int, float], float]:
        """SEIR is an SIR whose nodes wait before they transmit."""
        latent, infectious = rng.exponential(1 / INCUBATION) if job.process == "SEIR" else 0, rng.exponential()
        waits = zip(neighbours, rng.exponential(1 / rate, len(neighbours)).tolist(), strict=True)
        return {other: latent + wait for other, wait in waits if wait < infectious}, latent + infectious

    # Twice as fast as its fast_SIR, and five times as fast as its fast_simple_contagion for SEIR.
    return lambda: EoN.fast_nonMarkov_SIR(graph, trans_and_rec_time_fxn=delays, **options)[-1][-1] / len(graph)


def sponet(job: Job) -> Run:
    import networkx as nx
    from sponet import CNVM, CNVMParameters

    graph, n_states, rng = nx.Graph(hyperedges(job)), len(set(job.process)), np.random.default_rng(2)
    by_neighbour, alone = np.zeros((2, n_states, n_states))
    by_neighbour[0, 1], alone[1, 2 % n_states] = job.rates[0], 1
    neighbours = [np.array(list(graph[node])) for node in range(len(graph))]
    model = CNVM(CNVMParameters(n_states, network=neighbours, alpha=0, r=by_neighbour, r_tilde=alone))
    start = np.zeros(len(graph), np.uint8)
    start[seeds(job, len(graph))] = 1

    def states(t_max: float, n_times: int) -> Any:
        return model.simulate(t_max, start.copy(), n_times, rng)[1]

    states(0.01, 2)  # so that numba has compiled
    if job.process == "SIR":
        return lambda: np.mean(states(job.t_max, 2)[-1] > 0)
    return lambda: np.mean(states(job.t_max, job.t_max + 1)[job.window])


def hypercontagion(job: Job) -> Run:
    import hypercontagion as hc
    import xgi

    graph, rates = xgi.Hypergraph(hyperedges(job)), dict(enumerate(job.rates, 2))
    n = graph.num_nodes
    options = {"transmission_function": hc.collective_contagion, "initial_infecteds": seeds(job, n), "seed": 2}

    def prevalence() -> float:
        """Its event_driven_SIS is faster, but gives another prevalence than this and than ours."""
        times, _, infected = hc.Gillespie_SIS(graph, rates, 1.0, tmax=job.t_max, **options)
        return np.interp(job.window, times, infected).mean() / n

    def final_size() -> float:
        return hc.event_driven_SIR(graph, rates, 1.0, **options)[-1][-1] / n

    return prevalence if job.process == "SIS" else final_size


def main() -> None:
    run = {"EoN": eon, "sponet": sponet, "hypercontagion": hypercontagion}[sys.argv[1]](Job(*json.loads(sys.argv[2])))
    gc.freeze()  # or the collector would go through the graph again and again, at the peer's cost
    seconds: list[float] = []
    while len(seconds) < 3 and sum(seconds) < 2:
        start = time.process_time()
        value = run()
        seconds.append(time.process_time() - start)
    print(np.median(seconds), value)


if __name__ == "__main__":
    main()
