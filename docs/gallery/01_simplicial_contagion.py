r"""
Simplicial contagion
====================

Iacopini et al. (2019) let a triangle infect one of its members when both of the others are infected. If triangles are
strong enough, the transition to the endemic state turns discontinuous, and the fate of an outbreak depends on its size
at the start.

The rates are rescaled by the mean degrees: :math:`\lambda_m = \beta_m k_m` at the order :math:`m`. Marks and coloured
lines are simulations. Black lines are the mean field, which is dashed where it is unstable.
"""

import numpy as np
from matplotlib import pyplot

import pyhypersis as hs

graph = hs.generators.random_simplicial_complex(4000, {1: 60, 2: 18}, seed=1)
k = graph.summary()["mean_degree"]  # the number of hyperedges at a node, by order
figure, (left, right) = pyplot.subplots(1, 2, figsize=(8.5, 3.4), layout="constrained")

for lambda_2 in (0.0, 0.8, 2.5):

    def model(lambda_1: float, lambda_2: float = lambda_2) -> hs.SIS:
        return hs.SIS({1: lambda_1 / k[1], 2: lambda_2 / k[2]}, theta="all")

    rates = np.linspace(0.2, 2.0, 25)
    table = hs.sweep(graph, model, rates, t_relax=60, t_average=30, seed=1)
    hs.plot.phase_diagram(table, left, label=rf"$\lambda_2 = {lambda_2}$")
    hs.theory.MeanField.plot_curve(graph, model, rates, left, label="mean field", linewidth=1)

bistable = model(0.8, 2.5)
times = np.linspace(0, 20, 81)
for start in (0.05, 0.1, 0.3, 0.8):
    hs.simulate(graph, bistable, times, initial=start, runs=10, seed=1).plot(right, color="C2")
    line = hs.theory.MeanField.from_hypergraph(graph, bistable).trajectory(start, times)
    hs.plot.theory(line, right, title=r"$\lambda_1 = 0.8$, $\lambda_2 = 2.5$", linewidth=1)
pyplot.show()
