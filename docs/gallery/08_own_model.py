"""
A model of your own
===================

A `Model` is a list of transitions. In this rumour, one spreader in a group can pass the story on. A spreader loses
interest once two others in a group know it already, or else forgets it slowly. The story ends before everybody has
heard it, and small groups carry it further than large ones with the same number of neighbours.
"""

from matplotlib import pyplot

import pyhypersis as hs

rumour = hs.Model(
    hs.Contagion("ignorant", "spreader", beta=0.5, theta=1),
    hs.Contagion("spreader", "stifler", by=("spreader", "stifler"), beta=1.0, theta=2),
    hs.Transition("spreader", "stifler", rate=0.1),
)
rumour

# %%

figure, axes = pyplot.subplots(1, 2, figsize=(8.5, 3.4), layout="constrained", sharey=True)
for ax, (size, degree) in zip(axes, [(3, 6), (5, 3)], strict=True):
    graph = hs.generators.regular(3000, degree, size, seed=1)
    result = hs.simulate(graph, rumour, t_max=8, initial=0.01, runs=100, seed=1)
    result.plot(ax, title=f"{degree} groups of {size} at each node", legend=size == 3)
    ax.label_outer()
pyplot.show()
