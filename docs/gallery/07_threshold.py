"""
Finding an epidemic threshold
=============================

Near its threshold, an epidemic on a finite hypergraph soon dies out. A *quasistationary* run restarts whenever that
happens, and so measures the state of the runs that last. Its fluctuations, the *susceptibility*, peak at the
threshold, and the peak sharpens as the hypergraph grows. The vertical line is where `theory.GAME` puts the
threshold of an infinite hypergraph.
"""

import numpy as np
from matplotlib import pyplot

import pyhypersis as hs


def model(beta: float) -> hs.SIS:
    return hs.SIS(beta, theta="any")


figure, (left, right) = pyplot.subplots(1, 2, figsize=(8.5, 3.4), layout="constrained")
for n in (300, 1200, 4800):
    graph = hs.generators.regular(n, degree=4, size=3, seed=1)
    rates = np.linspace(0.13, 0.19, 13)
    table = hs.sweep(graph, model, rates, method="reactivation", t_relax=300, t_average=10_000, seed=1)
    hs.plot.phase_diagram(table, left, label=f"{n} nodes")
    hs.plot.susceptibility(table, right)

threshold = hs.theory.invasion_threshold(lambda beta: hs.theory.GAME({3: 1}, {4: 1}, model(beta)), 0.1, 0.2)
right.axvline(threshold, color="black", linewidth=1)
pyplot.show()
