"""What a critical seed costs, in plain runs."""

from functools import partial

import timing

import pyhypersis as hs

N, RUNS = 20_000, 4


def table() -> str:
    rising = hs.SIS.from_rate(lambda size, count: 0.75 * count / size + 2.5 * (count / size) ** 2)
    jobs = {
        "20 links and 6 triangles a node": (
            hs.generators.degrees_by_order(N, {1: 20, 2: 6}, seed=1),
            hs.SIS({1: 0.75 / 20, 2: 3.5 / 6}, "all"),
        ),
        "Power law, orders to 10": (
            hs.generators.power_law(N, 2.7, 3, max_order=10, seed=1),
            hs.SIS(lambda order: 0.03 if order == 1 else 3 * order, "all"),
        ),
        "One hyperedge, a rate that rises at each count": (hs.Hypergraph([range(N)]), rising),
    }
    rows = []
    for name, (graph, model) in jobs.items():
        options = {"runs": RUNS, "seed": 1, "jobs": 1}
        calls = {
            "plain": partial(hs.simulate, graph, model, [50], initial=0.6, **options),
            "least": partial(hs.critical_seed, graph, model, t_max=50, reach=0.25, **options),
        }
        found, took = calls["least"]().mean, timing.least_seconds(calls, 3)
        seconds = (timing.digits(took[call] / RUNS) for call in calls)
        rows.append([name, f"{found:.3f}", *seconds, timing.digits(took["least"] / took["plain"]) + "x"])
    return timing.markdown(["Hypergraph", "Critical seed", "Plain run, s", "`critical_seed`, s", "Ratio"], rows)
