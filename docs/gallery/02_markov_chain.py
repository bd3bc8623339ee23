"""
A chance for every node
=======================

Matamalas, Gómez and Arenas (2020) followed each node's own chance of being infected, in discrete time, and found the
abrupt transition on complexes with uneven degrees too. Their microscopic Markov chain approach, `theory.MMCA`, uses
the actual hypergraph. So it predicts both the loop of hysteresis (left) and which nodes are infected most (right).
"""

import numpy as np
from matplotlib import pyplot

import pyhypersis as hs

degrees = np.random.default_rng(1).choice([4, 8, 16], 2000, p=[0.5, 0.35, 0.15])
graph = hs.generators.links_and_triangles(degrees, seed=1).simplicial_closure()


def model(chance_in_links: float) -> hs.DiscreteSIS:
    return hs.DiscreteSIS(p_infect={1: chance_in_links, 2: 0.08}, p_recover=0.2)


figure, (left, right) = pyplot.subplots(1, 2, figsize=(8.5, 3.4), layout="constrained")
chances = np.linspace(0.002, 0.011, 10)
table = hs.sweep(graph, model, chances, t_relax=400, t_average=100, initial=(0.02, 1.0), seed=1)
hs.plot.phase_diagram(table, left)
hs.theory.MMCA.plot_curve(graph, model, chances, left, initial=(0.02, 1.0))

state = hs.quasistationary(graph, model(0.008), t_relax=200, t_average=2000, activity=True, seed=1)
predicted = hs.theory.MMCA(graph, model(0.008)).stationary_probabilities()
right.plot(predicted, state.activity, ".", markersize=3)
right.axline((0.5, 0.5), slope=1, color="black", linewidth=1)
right.set(xlabel="a node's chance in MMCA", ylabel="its share of time infected")
pyplot.show()
