"""The processes, as the simulator and the theory both take them."""

from pyhypersis._models._continuous import SIR, SIRS, SIS, Contagion
from pyhypersis._models._discrete import DiscreteSIS
from pyhypersis._models._rewiring import Rewiring

__all__ = ["SIR", "SIRS", "SIS", "Contagion", "DiscreteSIS", "Rewiring"]
