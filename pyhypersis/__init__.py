"""Exact, fast simulation of contagion on hypergraphs.

The names in ``__all__`` are the public interface. Modules whose names start with ``_`` are private.
Each name is imported when it is first used, so that a program pays only for what it needs.
"""

from pyhypersis._base import _startup  # noqa: F401  (before anything slow)

# isort: split

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyhypersis import generators, io, plot, theory  # noqa: F401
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

    __version__: str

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

_MODULES = ("generators", "io", "plot", "theory")
_NAMES_BY_MODULE = {
    "_base._errors": ("HypersisError", "HypersisWarning"),
    "_graph._hypergraph": ("Hypergraph",),
    "_graph._temporal": ("TemporalHypergraph",),
    "_models": (
        "SEIR",
        "SIR",
        "SIRS",
        "SIS",
        "Contagion",
        "DiscreteSIR",
        "DiscreteSIS",
        "Model",
        "Rewiring",
        "Schedule",
        "Transition",
    ),
    "_runs._rare": ("CriticalSeedResult", "LifetimeResult", "critical_seed", "lifetime", "unstable_branch"),
    "_runs._series": ("SimulationResult", "simulate"),
    "_runs._stationary": (
        "QuasistationaryResult",
        "bistable_interval",
        "quasistationary",
        "susceptibility_peak",
        "sweep",
    ),
    "_runs._store": ("load", "save"),
    "io": ("read", "write"),
}
_HOMES = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}


def _load(name: str) -> object:
    if name == "__version__":
        return _import_module("importlib.metadata").version(__name__)
    if name not in _HOMES and name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    # The probe tells checkpoints how to know the random stream. It imports most of the package, `plot` included, so
    # threads that start at once all wait at this one door, and cannot lock each other out further in.
    if name != "plot":
        _import_module(f"{__name__}._runs._probe")
    if name == "load":  # it knows only the kinds of result that have been imported, and the probe has the others
        _import_module(f"{__name__}._runs._rare")
    if name in _MODULES:
        return _import_module(f"{__name__}.{name}")
    return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES, *_MODULES, "__version__"} - {"TYPE_CHECKING"})


if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        globals()[name] = value = _load(name)
        return value
