"""
One law, many speeds
====================

Maia, Cota, Moreno and Ferreira (2026) sped up the Gillespie algorithm with *phantom* events, which change nothing but
are cheap to draw. Their two optimized algorithms go by hyperedges (``"hb-oga"``) or by nodes (``"nb-oga"``). Both are
exact, so their curves agree (left). Where the orders of hyperedges are very uneven, the cost of the first grows about
as the square of the size, and going by nodes is far cheaper (right).

``"hb-ioga"`` is an improved form after theirs, and ``"auto"`` is the default. The times are those of the machine that
built this page; the manual's page on performance has careful ones.
"""

import time

from matplotlib import pyplot

import pyhypersis as hs

model = hs.SIS.linear(0.3)
sizes = [1000, 2000, 4000, 8000, 16_000]
graphs = [hs.generators.power_law(n, degree_exponent=2.7, order_exponent=3, seed=1) for n in sizes]
figure, (left, right) = pyplot.subplots(1, 2, figsize=(8.5, 3.4), layout="constrained")

for seed, algorithm in enumerate(["hb-oga", "nb-oga", "hb-ioga", "auto"]):
    result = hs.simulate(graphs[0], model, t_max=15, initial=0.05, runs=40, algorithm=algorithm, seed=seed)
    result.plot(left, label=algorithm)

    seconds = []
    for graph in graphs:
        start = time.process_time()
        hs.simulate(graph, model, t_max=10, algorithm=algorithm, seed=seed)
        seconds.append(time.process_time() - start)
    right.loglog(sizes, seconds, "o-")
right.set_xticks([], minor=True)
right.set_xticks(sizes, map(str, sizes))
right.set(xlabel="number of nodes", ylabel="CPU seconds for one run")
pyplot.show()
