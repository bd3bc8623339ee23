"""Mean fields and master equations, to plot beside simulations.

Every solver has ``trajectory``, ``stationary``, ``growth_rate``, ``from_hypergraph`` and ``plot_curve``.
"""

from pyhypersis._base._errors import ConvergenceError
from pyhypersis.theory._game import GAME
from pyhypersis.theory._hyperdegree import HyperdegreeMeanField
from pyhypersis.theory._mean_field import MeanField
from pyhypersis.theory._mmca import MMCA
from pyhypersis.theory._second_order import SecondOrder, second_order
from pyhypersis.theory._solver import curve, invasion_threshold

__all__ = [
    "GAME",
    "MMCA",
    "ConvergenceError",
    "HyperdegreeMeanField",
    "MeanField",
    "SecondOrder",
    "curve",
    "invasion_threshold",
    "second_order",
]
