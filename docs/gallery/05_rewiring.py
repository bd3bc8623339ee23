"""
Leaving infected groups
=======================

In the adaptive model of Burgio, St-Onge and Hébert-Dufresne (2025), susceptible nodes leave groups that have an
infected member. The *accuracy* is the chance that they aim for a healthy group, rather than for any group.

Slow and badly aimed rewiring is *detrimental*: it raises the prevalence above that with no rewiring at all. Faster
rewiring stops an invasion long before it ends an endemic state, so the system is bistable in between. The right panel
follows the endemic state, from 90% infected.
"""

import math

import numpy as np
from matplotlib import pyplot

import pyhypersis as hs

sizes = {n: 4**n / math.factorial(n) for n in range(2, 9)}
model = hs.SIS.threshold_linear(0.2)
figure, (left, right) = pyplot.subplots(1, 2, figsize=(8.5, 3.4), layout="constrained")

solver = hs.theory.GAME(sizes, {3: 1}, model, rewiring=hs.Rewiring(1))
phases = solver.phase_diagram(rates=np.geomspace(0.1, 24.3, 6), accuracies=[0, 0.1, 0.5, 1])
hs.plot.phases(phases, left, xlabel="rate of rewiring")

graph = hs.generators.from_distributions(3000, {3: 1}, sizes, seed=1)
for accuracy in (0, 1):

    def moves(rate_of_rewiring: float, accuracy: float = accuracy) -> hs.Rewiring:
        return hs.Rewiring(rate_of_rewiring, accuracy)

    rates = np.geomspace(0.1, 8.1, 5)
    table = hs.sweep(graph, lambda _: model, rates, rewiring=moves, t_relax=40, t_average=10, initial=0.9, seed=1)
    hs.plot.phase_diagram(table, right, label=f"accuracy {accuracy}")
    rows = phases[phases["accuracy"] == accuracy]
    line = rows.assign(value=rows["rate"], prevalence=rows["high"], stable=True, branch=0)
    hs.plot.theory(line, right, label="GAME")
pyplot.show()
