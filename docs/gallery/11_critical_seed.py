r"""
The critical seed
=================

In a bistable system, small seeds die out and large ones last. `critical_seed` finds the smallest seed that lasts in
each run. Over a range of rates, that traces the unstable branch, which no plain run can stay on (left). It also
compares ways of seeding: where degrees are uneven, the hubs tip the system with far fewer seeds than random nodes do
(right).
"""

import numpy as np
from matplotlib import pyplot

import pyhypersis as hs

graph = hs.generators.degrees_by_order(2000, {1: 40, 2: 12}, seed=1)


def model(lambda_1: float) -> hs.SIS:
    return hs.SIS({1: lambda_1 / 40, 2: 3.5 / 12}, theta="all")


figure, (left, right) = pyplot.subplots(1, 2, figsize=(8.5, 3.4), layout="constrained")
rates = np.linspace(0.1, 1.2, 12)
hs.plot.phase_diagram(hs.sweep(graph, model, rates, t_relax=30, t_average=20, seed=1), left, label="from everyone")
hs.plot.unstable_branch(hs.unstable_branch(graph, model, rates[3:9], t_max=20, reach=0.4, runs=10, seed=1), left)
hs.theory.MeanField.plot_curve(graph, model, rates, left, label="mean field")

uneven = hs.generators.links_and_triangles(
    np.random.default_rng(1).choice([10, 20, 40], 2000, p=[0.6, 0.3, 0.1]), seed=1
)
hubs = uneven.degrees().sum(axis=1).sort_values(ascending=False).index
bistable = hs.SIS({1: 0.02, 2: 0.25}, theta="all")
for name, order in {"at random": None, "hubs first": hubs}.items():
    hs.critical_seed(uneven, bistable, t_max=20, reach=0.3, runs=60, order=order, seed=1).plot(right, label=name)
pyplot.show()
