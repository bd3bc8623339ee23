import pandas as pd
import pytest
from cases import quietly, random_edges

import pyhypersis as hs

GRAPH = quietly(random_edges(200, {2: 400, 3: 100, 20: 2}), 200)
WINDOW = {"t_relax": 30, "t_average": 100}


def _simulate(graph=GRAPH, beta=0.3, **options):
    result = hs.simulate(graph, hs.SIS(beta), **{"t_max": 5, "runs": 12, "record_states": True, **options})
    return result.runs.assign(nodes=result.infected["node"].sum(), events=result.info["real_events"])


def _sweep(graph=GRAPH, beta=0.3, **options):
    return hs.sweep(
        graph, lambda v: hs.SIS(beta * v), [0.5, 1], **{"runs": 6, "initial": (0.1, 1), **WINDOW, **options}
    )


def _quasistationary(graph=GRAPH, beta=0.3, **options):
    state = hs.quasistationary(graph, hs.SIS(beta), **{"runs": 12, "activity": True, **WINDOW, **options})
    return pd.concat([state.summary().iloc[0], state.activity, state.distribution]).to_frame()


@pytest.fixture(params=[_simulate, _sweep, _quasistationary])
def job(request):
    """A job of twelve pieces, as a function from options to a table."""
    return request.param
