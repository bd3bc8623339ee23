r"""
Three stable states
===================

With groups of up to five nodes, the mean field of simplicial contagion can fold twice. In a narrow window, marked by
the grey line, the healthy state and two endemic ones are then all stable. The window is too narrow for simulations of
a few thousand nodes to show.
"""

from matplotlib import pyplot

import pyhypersis as hs

solver = hs.theory.MeanField({1: 0.999, 2: 1.065, 3: 0, 4: 5}, theta="all")
print(solver.fixed_points())

figure, (left, right) = pyplot.subplots(1, 2, figsize=(8.5, 3.4), layout="constrained")
hs.plot.theory(solver.branch(), left)
hs.plot.theory(solver.branch(low=0.994, high=1.004), right)
right.axvline(0.999, color="grey", linewidth=0.7)
pyplot.show()
