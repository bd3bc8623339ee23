r"""
The scale of a contagion
========================

The generalized approximate master equations, `theory.GAME`, call a group *active* once a certain number of its members
are infected. Burgio, St-Onge and Hébert-Dufresne (2025) found that the equations fit best when that *scale* equals the
threshold of the contagion.

Every node here is in three groups of five. From a threshold on, a group infects at :math:`\delta` times its number of
infected members. The lines show the theory's prevalence minus the simulation's, with two standard errors.
"""

from functools import partial

import numpy as np
from matplotlib import pyplot

import pyhypersis as hs

graph = hs.generators.regular(30_000, degree=3, size=5, seed=1)
figure, axes = pyplot.subplots(1, 3, figsize=(8.5, 3.2), layout="constrained", sharey=True)
ranges = {1: (0.1, 0.12), 2: (0.215, 0.245), 3: (0.44, 0.47)}

for ax, (threshold, ends) in zip(axes, ranges.items(), strict=True):
    model = partial(hs.SIS.threshold_linear, threshold=threshold)
    deltas = np.linspace(*ends, 3)
    table = hs.sweep(graph, model, deltas, t_relax=60, t_average=200, runs=2, seed=1)
    for scale in (1, 2, 3):
        solvers = [hs.theory.GAME.from_hypergraph(graph, model(delta), scale) for delta in deltas]
        predicted = [solver.stationary(initial=1)["prevalence"].item() for solver in solvers]
        ax.errorbar(deltas, predicted - table["mean"], 2 * table["sem"], marker=".", label=f"scale {scale}")
    ax.axhline(0, color="black", linewidth=0.7)
    ax.set(xlabel=r"$\delta$", title=f"threshold {threshold}")
axes[0].set_ylabel("error of the theory")
axes[0].legend()
pyplot.show()
