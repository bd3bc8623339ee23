"""Pictures of results and of theories, drawn with matplotlib.

Each function draws on the Axes ``ax``, or on a new figure, and returns the Axes. All take these keywords:

``label``, ``color``
    The name in the legend, and the colour.
``xlabel``, ``ylabel``, ``title``, ``xlim``, ``ylim``, ``xscale``, ``yscale``
    As for matplotlib's ``Axes.set``.
``legend``
    False for none, ``"outside"``, or a place such as ``"upper left"``. By default it goes where it covers no data.

Any other keyword, such as ``linewidth`` or ``marker``, goes to matplotlib.
"""

from pyhypersis.plot._results import activity, compartments, distribution, landscape, seed_success, time_series
from pyhypersis.plot._sweeps import phase_diagram, susceptibility, unstable_branch
from pyhypersis.plot._theory import phases, theory

__all__ = [
    "activity",
    "compartments",
    "distribution",
    "landscape",
    "phase_diagram",
    "phases",
    "seed_success",
    "susceptibility",
    "theory",
    "time_series",
    "unstable_branch",
]
