"""
How long an epidemic lasts
==========================

Above its threshold, a finite epidemic still dies out, but the wait grows exponentially with its size. `lifetime`
measures times that no plain run could reach. In one group of all nodes, the number infected goes up and down by one at
known rates, so there is an exact answer to compare with (left). The right panel shows the well that holds the largest
of these epidemics, and how rare the way out is.
"""

import numpy as np
from matplotlib import pyplot

import pyhypersis as hs

model = hs.SIS.from_rate(lambda size, infected: 2 * infected / size)


def exact(n: int) -> float:
    """The sum of the mean times to go from k infected to k - 1."""
    steps = [0.0]
    for k in range(n, 0, -1):
        steps.append((1 + 2 * k * (n - k) / n * steps[-1]) / k)
    return sum(steps)


sizes = [25, 50, 100, 150, 200]
lives = [hs.lifetime([range(n)], model, rtol=0.2, seed=1) for n in sizes]

figure, (left, right) = pyplot.subplots(1, 2, figsize=(8.5, 3.4), layout="constrained")
left.errorbar(sizes, [life.mean for life in lives], [2 * life.sem for life in lives], fmt="o", label="measured")
left.plot(every := np.arange(10, 211), [exact(n) for n in every], color="black", linewidth=1, label="exact")
left.set(xlabel="number of nodes", ylabel="mean time to extinction", yscale="log")
left.legend()
lives[-1].plot(right)
pyplot.show()
