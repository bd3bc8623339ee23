"""Exact, fast simulation of contagion on hypergraphs.

The names in ``__all__`` are the public interface. Modules whose names start with ``_`` are private.
"""

from pyhypersis._base import _startup  # noqa: F401  (before anything slow)

# isort: split

from importlib.metadata import version as _version

from pyhypersis import generators, plot, theory
from pyhypersis._base._errors import HypersisError, HypersisWarning
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._graph._temporal import TemporalHypergraph
from pyhypersis._models import (
    SEIR,
    SIR,
    SIRS,
    SIS,
    Contagion,
    DiscreteSIR,
    DiscreteSIS,
    Model,
    Rewiring,
    Schedule,
    Transition,
)
from pyhypersis._runs import _probe  # noqa: F401  (tells checkpoints how to know the random stream)
from pyhypersis._runs._rare import CriticalSeedResult, LifetimeResult, critical_seed, lifetime, unstable_branch
from pyhypersis._runs._series import SimulationResult, simulate
from pyhypersis._runs._stationary import (
    QuasistationaryResult,
    bistable_interval,
    quasistationary,
    susceptibility_peak,
    sweep,
)
from pyhypersis._runs._store import load, save
from pyhypersis.io import read, write

__version__ = _version("pyhypersis")

__all__ = [
    "SEIR",
    "SIR",
    "SIRS",
    "SIS",
    "Contagion",
    "CriticalSeedResult",
    "DiscreteSIR",
    "DiscreteSIS",
    "Hypergraph",
    "HypersisError",
    "HypersisWarning",
    "LifetimeResult",
    "Model",
    "QuasistationaryResult",
    "Rewiring",
    "Schedule",
    "SimulationResult",
    "TemporalHypergraph",
    "Transition",
    "bistable_interval",
    "critical_seed",
    "generators",
    "lifetime",
    "load",
    "plot",
    "quasistationary",
    "read",
    "save",
    "simulate",
    "susceptibility_peak",
    "sweep",
    "theory",
    "unstable_branch",
    "write",
]
