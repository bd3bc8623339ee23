"""Our engines beside each other: the table of Maia, Cota, Moreno and Ferreira, and `auto` against the best."""

from functools import partial

import numpy as np
import timing
import versus
import workloads

import pyhypersis as hs

NODES = (8_000, 32_000, 128_000)
PUBLISHED = ("ga", "hb-oga", "nb-oga", "hb-ioga", "nb-ioga", "auto")
FIXED = ("uniformized", "roster", "outward", "hb-ioga")  # the others are never near the best
T_MAX, CAP = 10, 3.0
SEEDED = {"homogeneous": 1000, "pl3": 20, "pl6-sparse": 1000, "hyperblob": 20}  # runs; many where most die at once
THRESHOLDS = {"homogeneous": 0.19, "pl6": 0.065, "pl3": 0.08}  # of beta1, near the peak of the susceptibility


def capped(graph: hs.Hypergraph, model: hs.SIS, algorithm: str, real_events: int) -> tuple[float, bool, float]:
    """Seconds to reach T_MAX, whether that is an estimate from the events of a shorter run, and the phantom share."""

    def run(time: float) -> tuple[float, dict]:
        took, result = timing.seconds(partial(hs.simulate, graph, model, [time], seed=1, jobs=1, algorithm=algorithm))
        return took, result.info

    time = 4 / graph.n_nodes if algorithm == "ga" else T_MAX / 16
    setup = run(0)[0]
    while True:
        took, info = run(time)
        if time == T_MAX or took - setup > CAP / 4:
            break
        time = min(4 * time, T_MAX)
    phantoms = info["phantom_events"] / (info["real_events"] + info["phantom_events"])
    if time == T_MAX:
        return min(took, run(time)[0]), False, phantoms
    return setup + (took - setup) * real_events / info["real_events"], True, phantoms


def cpu_table() -> str:
    rows = []
    for family in workloads.FAMILIES:
        cell = versus.CELLS[family]
        model, found = hs.SIS.linear(cell.beta1, cell.b, cell.theta0), []
        for n in NODES:
            graph = hs.Hypergraph(workloads.hyperedges(family, n))
            real_events = hs.simulate(graph, model, [T_MAX], seed=1).info["real_events"]
            found.append([capped(graph, model, algorithm, real_events) for algorithm in PUBLISHED])
            rows.append([f"{family}, {n:,}", *("~" * guess + timing.digits(took) for took, guess, _ in found[-1])])
        times = np.array(found)[..., 0]
        rows.append(["*exponent*", *(f"*{slope:.2f}*" for slope in np.polyfit(np.log(NODES), np.log(times), 1)[0])])
        rows.append(["*phantoms*", *(f"*{share:.0%}*" for _, _, share in found[-1])])
    return timing.markdown(["Hypergraph", *PUBLISHED], rows)


def auto_table() -> str:
    jobs = {}
    for name in timing.CELLS:
        graph, model, t_max = timing.workload(name)
        jobs[name] = partial(hs.simulate, graph, model, np.arange(t_max + 1))
        if name in SEEDED:
            jobs[f"{name}, from one seed"] = partial(
                hs.simulate, graph, model, t_max=20, n_initial=1, runs=SEEDED[name]
            )
        if name in THRESHOLDS:
            window = {"t_relax": 500, "t_average": 1500, "n_initial": 10}
            jobs[f"{name}, at the threshold"] = partial(
                hs.quasistationary, graph, hs.SIS.linear(THRESHOLDS[name]), **window
            )
    idle = hs.SIS({1: 0.15, 2: 10, 3: 10}, "all")
    jobs["homogeneous, fast groups that mostly lie idle"] = partial(
        hs.simulate, timing.workload("homogeneous")[0], idle, [10], initial=0.01, runs=10
    )
    rows = []
    for name, job in jobs.items():
        infos = {}

        def run(algorithm: str, job: partial = job, infos: dict = infos) -> None:
            infos[algorithm] = job(algorithm=algorithm, seed=1, jobs=1).info

        least = timing.least_seconds(
            {algorithm: partial(run, algorithm) for algorithm in ("auto", *FIXED)}, 5, spread=2.5
        )
        each = {algorithm: 1e9 * took / infos[algorithm]["real_events"] for algorithm, took in least.items()}
        best = min(FIXED, key=each.__getitem__)
        ours, theirs = (timing.digits(each[algorithm]) for algorithm in ("auto", best))
        rows.append([name, infos["auto"]["engine"], ours, best, theirs, f"{each['auto'] / each[best]:.2f}"])
    return timing.markdown(["Job", "`auto` takes", "ns an event", "Best fixed engine", "Its ns", "Ratio"], rows)
