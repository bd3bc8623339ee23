"""
Contacts in time
================

In a `TemporalHypergraph`, a group acts only while it meets. Here groups outlast each step with the chance 0.95. An
outbreak soon uses up the members of a lasting group, so it spreads less than on the same snapshots in a shuffled
order, or on the static hypergraph that averages them. Nodes stay infectious for a fixed time.
"""

from matplotlib import pyplot

import pyhypersis as hs

contacts = hs.generators.persistent_groups(1000, {1: 1, 2: 0.5}, n_steps=200, persistence=0.95, seed=1)
contacts

# %%

versions = {"as they happened": contacts, "shuffled": contacts.shuffled(seed=1), "averaged": contacts.aggregate()}

figure, ax = pyplot.subplots(figsize=(5.5, 3.4), layout="constrained")
for name, graph in versions.items():
    model = hs.Model(
        hs.Contagion("S", "I", beta=0.12, weighted=name == "averaged"),  # a weight is the share of time present
        hs.Transition("I", "R", duration=8.0),
        infected=("I", "R"),
    )
    result = hs.simulate(graph, model, t_max=150, initial=0.01, runs=40, seed=1)
    hs.plot.time_series(result, ax, label=name, ylabel="share ever infected")
pyplot.show()
