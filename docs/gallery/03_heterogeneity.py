"""
Hubs suppress bistability
=========================

Landry and Restrepo (2020) showed that uneven degrees can remove the explosive transition. Both hypergraphs here have
about 100 links at a node, and the same number of triangles, which are placed without regard to the links. Triangles
infect at the rate 0.045 in both. With even degrees that is above the *onset* of bistability, and there is a loop. A
heavy tail raises the onset past that rate, and the loop is gone.
"""

import numpy as np
from matplotlib import pyplot

import pyhypersis as hs


def model(rate_of_links: float) -> hs.SIS:
    return hs.SIS({1: rate_of_links, 2: 0.045}, theta="all", alpha=2)


figure, axes = pyplot.subplots(1, 2, figsize=(8.5, 3.4), layout="constrained", sharey=True)
cases = {"uniform": (np.arange(50, 151), 0.0), "power law": (np.arange(53, 1001), 3.0)}
for ax, (name, (k, exponent)) in zip(axes, cases.items(), strict=True):
    chances = k**-exponent / (k**-exponent).sum()
    degrees = np.random.default_rng(1).choice(k, 8000, p=chances)
    graph = hs.generators.links_and_triangles(degrees, correlated=False, seed=1)
    rates = np.linspace(0.008, 0.026, 19)
    table = hs.sweep(graph, model, rates, t_relax=80, t_average=10, initial=(0.01, 1.0), runs=2, seed=1)
    hs.plot.phase_diagram(table, ax)

    sample = dict(zip(*np.unique(degrees, return_counts=True), strict=True))
    solver = hs.theory.HyperdegreeMeanField(sample, {2: 0.045}, theta="all", alpha=2, correlated=False)
    title = f"{name}: onset at {solver.onset():.3f}"
    hs.plot.theory(solver.branch(), ax, label="mean field", title=title, legend=ax is axes[1])
    ax.locator_params(axis="x", nbins=5)
    ax.label_outer()
pyplot.show()
