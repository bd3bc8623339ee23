"""The jobs of `tests/files/checkpoints-N.zip`. To write that of the installed release: python stored_jobs.py FILE.

The archive has a folder for each job, with the pieces of its first runs, and their result in `means.json`.
"""

import json
import sys
import tempfile
import warnings
import zipfile
from functools import partial
from pathlib import Path

import numpy as np

import pyhypersis as hs

EDGES = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [0, 2, 4], [1, 3, 5], [0, 1, 2, 5]]
GRAPH = hs.Hypergraph(EDGES, weights=[1, 2, 0.5, 1, 1, 3, 0, 1])


def simulate(model, **options):
    return partial(hs.simulate, GRAPH, model, times=[1, 3], **options)


def quasistationary(model, **options):
    return partial(hs.quasistationary, GRAPH, model, t_relax=20, t_average=40, **options)


def sweep(model, **options):
    return partial(hs.sweep, GRAPH, model, values=[0.75, 0.5], t_relax=1, t_average=4, **options)


JOBS = {
    "sis": simulate(hs.SIS({1: 0.5, 2: 0, 3: 2}, theta={1: 1, 2: 2, 3: 4}), initial=0.5, algorithm="hb-oga"),
    "many": simulate(hs.SIS.linear(0.5), initial=[4, 1], reactivate=True),
    "sir": simulate(hs.SIR(0.5), n_initial=2, record_states=True, record_infections=True),
    "sirs": simulate(hs.SIRS(0.5, waning=0.25, weighted=True)),
    "function": simulate(hs.SIS.from_rate(lambda size, i: i / size, healing=lambda size, i: 0.25 * (i > 1))),
    "step": simulate(hs.SIS.from_rate(lambda size, i: 0.5 * (i > 1)), algorithm="ga"),
    "nodes": simulate(hs.SIS.from_node_rates(lambda k, i: 0.125 + i / k, lambda k, i: 1 + i / 8)),
    "rewiring": simulate(hs.SIS(0.5), rewiring=hs.Rewiring(0.5, accuracy=0.75, max_size=5)),
    "steps": simulate(hs.DiscreteSIS(p_infect=0.25, p_recover=0.5)),
    "history": quasistationary(hs.SIS.linear(0.5), activity=True),
    "reactivation": quasistationary(hs.SIS(0.5), method="reactivation", rewiring=hs.Rewiring(0.25), initial=0.5),
    "separate": sweep(hs.SIS, coupled=False, initial=(0.5, 1.0)),
    "coupled": sweep(hs.SIS.linear),
    "weighted": sweep(partial(hs.SIS, weighted=True)),  # stored as separate runs, and now coupled
    "continuation": sweep(hs.SIS, continuation=True, method="history", n_states=50),
}


def sizes(name):
    """The runs that are done, and those of the whole job. Only `many` has several in a piece."""
    return (6, 130) if name == "many" else (2, 4)


def means(result):
    if isinstance(result, hs.QuasistationaryResult):
        return np.array([result.mean])
    return getattr(result, "prevalence", result)["mean"].to_numpy()


def write(archive, name, folder):
    done, runs = sizes(name)
    JOBS[name](runs=runs, seed=7, jobs=1, checkpoint=folder)
    archive.write(folder / "checkpoint.json", f"{name}/checkpoint.json")
    for number, piece in enumerate(sorted(folder.glob("piece-*"))):
        if number < 2 or (name != "many" and number % runs < done):  # as if the others had been under way
            archive.write(piece, f"{name}/{piece.name}")
    archive.writestr(f"{name}/means.json", json.dumps(means(JOBS[name](runs=done, seed=7)).tolist()))


if __name__ == "__main__":
    warnings.simplefilter("ignore", hs.HypersisWarning)
    with zipfile.ZipFile(sys.argv[1], "w", zipfile.ZIP_DEFLATED) as file, tempfile.TemporaryDirectory() as scratch:
        for each in JOBS:
            write(file, each, Path(scratch, each))
