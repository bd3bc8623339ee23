"""The arguments and results of `run_simulation`."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base._arguments import Seed


class Unchosen(str):
    """A default that equals hyperSIS's, and can still be told from the user's choice of it."""


@dataclass
class SimulationArgs:
    """These are the options of `compat.run_simulation`, with the names, order and defaults of hyperSIS.

    Parameters
    ----------
    verbose : bool
        Whether a long simulation may show a bar.
    verbose_level : {"error", "warning", "info", "debug"}
        It is accepted, and has no effect.
    seed : int
        The same seed gives the same result, but not the runs that hyperSIS draws.
    remove_files : bool
        Whether to start the files of states in `output_dir` afresh. Otherwise they grow from call to call.
    network : tuple
        The hypergraph, in one of these forms:

        - ``("edgelist", path)`` or ``("bipartite", path)``, perhaps followed by a delimiter and a comment mark.
        - ``("fortran-edgelist", path)``, ``("hif", path)`` or ``("xgi_json", path)``.
        - ``("xgi", hypergraph)`` or ``("networkx", graph)``. XGI loads a data set that is given by its name.
        - ``("PL", gamma, n_nodes, sample)``, which is `generators.power_law` with the exponent ``gamma`` for the
          orders and 2.7 for the degrees. It is not the sample that hyperSIS publishes, and a warning says so.
    output_dir : str or Path, optional
        A folder in which to write the files that hyperSIS writes. By default none are written.
    algorithm : {"HB_OGA", "NB_OGA"}, optional
        These run our ``"hb-ioga"`` and ``"nb-ioga"``. Leave it out for ``"auto"``, our fastest. All are exact.
    sampler : {"btree", "rejection_maxheap"}
        It is accepted, and has no effect.
    tmax : float
        The results are at times below this one.
    use_qs : bool
        Whether to infect a random node whenever a run dies out.
    n_samples : int
        The number of independent runs.
    time_scale : {"uniform", "powerlaw"}
        The results are at the times 1, 2, 3 and so on, or at the powers of 1.05.
    initial_condition : tuple
        Who is infected at the start: ``("fraction", share)`` or ``("number", count)`` of random nodes.
    export_states : bool
        Whether to record the infected nodes and the active hyperedges, in the result's ``active_states``.
    build_xgi_hypergraph : bool
        Whether to put the hypergraph in the result as an object of XGI.
    par_b : float
        How fast the rate grows with the order. It is the ``b`` of `SIS.linear`.
    par_theta : float
        How fast the threshold grows with the order. It is the ``theta0`` of `SIS.linear`.

    Examples
    --------
    >>> from pyhypersis import compat
    >>> args = compat.SimulationArgs(network=("edgelist", "groups.txt"), tmax=50)
    >>> args.n_samples, args.initial_condition
    (10, ('fraction', 1.0))
    """

    verbose: bool = True
    verbose_level: str = "warning"
    seed: Seed = 42
    remove_files: bool = False
    network: tuple[Any, ...] = ("PL", 3.0, 100, 1)
    output_dir: str | os.PathLike[str] | None = None
    algorithm: str = Unchosen("HB_OGA")
    sampler: str = "btree"
    tmax: float = 100
    use_qs: bool = False
    n_samples: int = 10
    time_scale: str = "uniform"
    initial_condition: tuple[str, float] = ("fraction", 1.0)
    export_states: bool = False
    build_xgi_hypergraph: bool = False
    par_b: float = 0.5
    par_theta: float = 0.5


@dataclass
class TemporalResult:
    """This holds the prevalence over time, as `compat.run_simulation` returns it.

    Each attribute is an array, with an entry for each time at which some run is alive.

    Attributes
    ----------
    t : numpy.ndarray
        The times.
    rho_avg : numpy.ndarray
        The mean prevalence over all the runs. One that died out counts as 0.
    rho_var : numpy.ndarray
        The variance of the prevalence over all the runs: the sum of squared deviations, divided by the number of runs.
    n_samples : numpy.ndarray
        The number of runs that are alive.

    Examples
    --------
    >>> from pyhypersis import compat
    >>> hs.write(hs.generators.regular(100, degree=4, size=2, seed=1), "links.txt")
    >>> result = compat.run_simulation(
    ...     3.0, compat.SimulationArgs(network=("edgelist", "links.txt"), tmax=4)
    ... )
    >>> result.temporal.n_samples.tolist()
    [10.0, 10.0, 10.0]
    """

    t: NDArray[np.float64]
    rho_avg: NDArray[np.float64]
    rho_var: NDArray[np.float64]
    n_samples: NDArray[np.float64]


@dataclass
class SimulationResult:
    """This holds all that `compat.run_simulation` returns.

    Attributes
    ----------
    network : tuple
        The ``network`` that was asked for.
    node_map : dict
        From each node's label to its number, from 1. The next attributes name nodes by these numbers.
    temporal : TemporalResult
        The prevalence over time.
    active_states : dict or None
        With ``export_states=True``, ``active_states[run][time]`` has the lists ``"nodes"``, of the infected, and
        ``"edges"``, of the active hyperedges that still have a member to infect. Runs count from 0, and hyperedges from
        1. Times at which a run has died out are left out.
    xgi_hypergraph : xgi.Hypergraph or None
        With ``build_xgi_hypergraph=True``, the hypergraph that was simulated.

    Examples
    --------
    >>> from pyhypersis import compat
    >>> hs.write(hs.generators.regular(100, degree=4, size=2, seed=1), "links.txt")
    >>> result = compat.run_simulation(
    ...     3.0, compat.SimulationArgs(network=("edgelist", "links.txt"), tmax=4)
    ... )
    >>> sorted(result.node_map.values())[:3], result.active_states
    ([1, 2, 3], None)
    """

    network: tuple[Any, ...]
    node_map: dict[Any, int]
    temporal: TemporalResult
    active_states: dict[int, dict[float, dict[str, list[int]]]] | None = None
    xgi_hypergraph: Any = None
