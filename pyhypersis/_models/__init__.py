"""The processes, as the simulator and the theory both take them."""

from pyhypersis._models._continuous import SEIR, SIR, SIRS, SIS, Classic
from pyhypersis._models._discrete import DiscreteSIR, DiscreteSIS
from pyhypersis._models._model import Model
from pyhypersis._models._rewiring import Rewiring
from pyhypersis._models._schedule import Schedule
from pyhypersis._models._transitions import Contagion, Transition

__all__ = [
    "SEIR",
    "SIR",
    "SIRS",
    "SIS",
    "Classic",
    "Contagion",
    "DiscreteSIR",
    "DiscreteSIS",
    "Model",
    "Rewiring",
    "Schedule",
    "Transition",
]
