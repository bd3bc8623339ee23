"""`run_simulation`, over `simulate`."""

import math
from typing import Any

import numpy as np

import pyhypersis as hs
from pyhypersis._base import _checks
from pyhypersis._base._arguments import Seed
from pyhypersis._base._errors import InputError
from pyhypersis.compat._files import States, output_paths, write_output
from pyhypersis.compat._networks import numbered
from pyhypersis.compat._types import SimulationArgs, SimulationResult, TemporalResult, Unchosen


def run_simulation(beta1: float, args: SimulationArgs) -> SimulationResult:
    """Simulate the SIS model of hyperSIS, and return what hyperSIS returns.

    The model is ``hs.SIS.linear(beta1, args.par_b, args.par_theta)``. As in hyperSIS, nodes that are in no hyperedge
    are left out.

    Parameters
    ----------
    beta1 : float
        The rate of infection of a link. Nodes recover at the rate 1.
    args : SimulationArgs
        The hypergraph, and all the other options.

    Returns
    -------
    compat.SimulationResult

    See Also
    --------
    pyhypersis.simulate : The call for new programs, which takes any model.

    Examples
    --------
    >>> from pyhypersis import compat
    >>> hs.write(hs.generators.regular(100, degree=4, size=2, seed=1), "links.txt")
    >>> result = compat.run_simulation(
    ...     3.0, compat.SimulationArgs(network=("edgelist", "links.txt"), tmax=4)
    ... )
    >>> result.temporal.t.tolist()
    [1.0, 2.0, 3.0]
    """
    model, times = hs.SIS.linear(beta1, args.par_b, args.par_theta), _times(args)
    options = _options(args)
    paths = output_paths(args)
    graph, node_map = numbered(args.network)
    as_xgi = graph.to_xgi() if args.build_xgi_hypergraph else None
    result = hs.simulate(graph, model, times, **options)

    alive = (result.runs > 0).sum(axis=1).to_numpy(np.float64)
    columns = (np.array(times), result.prevalence["mean"].to_numpy(), result.runs.to_numpy().var(axis=1), alive)
    temporal = TemporalResult(*(column[alive > 0] for column in columns))
    states = _states(result) if args.export_states else None
    if paths:
        write_output(paths, args, temporal, states)
    return SimulationResult(args.network, node_map, temporal, states, as_xgi)


def _times(args: SimulationArgs) -> list[float]:
    t_max = _checks.real("tmax", args.tmax)
    uniform = _checks.choice("time_scale", args.time_scale, ("uniform", "powerlaw")) == "uniform"
    first = 1 if uniform else 1.05
    if t_max <= first:
        raise InputError(f"tmax must be above {first}, which is the first output time, but is {args.tmax}")
    if uniform:
        _checks.fits_in_memory(64 * t_max, "The grid of times", 'Use time_scale="powerlaw".')
        return list(map(float, range(1, math.ceil(t_max))))
    times = [1.05]
    while (following := 1.05 * times[-1]) < t_max:
        times.append(following)
    return times


def _options(args: SimulationArgs) -> dict[str, Any]:
    _checks.choice("sampler", args.sampler, ("btree", "rejection_maxheap"))
    _checks.choice("verbose_level", args.verbose_level, ("error", "warning", "info", "debug"))
    if not isinstance(args.initial_condition, tuple | list) or len(args.initial_condition) != 2:
        raise InputError(f'initial_condition must be ("fraction", x) or ("number", n), not {args.initial_condition!r}')
    kind, amount = args.initial_condition
    by_number = _checks.choice("the kind of initial_condition", kind, ("fraction", "number")) == "number"
    algorithm = {"HB_OGA": "hb-ioga", "NB_OGA": "nb-ioga"}.get(args.algorithm, args.algorithm)
    return {
        "n_initial" if by_number else "initial": _checks.real("initial_condition", amount),
        "runs": _checks.whole("n_samples", args.n_samples, 1),
        "seed": _seed(args.seed),
        "algorithm": "auto" if isinstance(args.algorithm, Unchosen) else algorithm,
        "reactivate": args.use_qs,
        "record_states": args.export_states,
        "progress": None if args.verbose else False,
    }


def _seed(seed: Seed) -> Seed:
    """hyperSIS takes negative ones too."""
    return _checks.whole("seed", seed, -(2**63), 2**63 - 1) % 2**63 if _checks.is_number(seed) else seed


def _states(result: hs.SimulationResult) -> States:
    states: States = {run: {} for run in range(result.info["runs"])}
    nodes = result.infected.sort_values(["run", "time", "node"])
    for run, time, node in zip(*(nodes[name].tolist() for name in nodes), strict=True):
        states[run].setdefault(time, {"nodes": [], "edges": []})["nodes"].append(node)
    edges = result.active_edges
    for run, time, edge, members, n_infected in zip(*(edges[name].tolist() for name in edges), strict=True):
        if n_infected < len(members):
            states[run][time]["edges"].append(edge + 1)
    return states
