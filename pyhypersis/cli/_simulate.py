"""``pyhypersis simulate``: prevalence against time."""

import argparse
import json
import math
from collections.abc import Callable
from functools import partial

import pandas as pd

from pyhypersis import SimulationResult, simulate
from pyhypersis._base import _arguments, _checks
from pyhypersis.cli import _input, _model, _output, _runs
from pyhypersis.cli._messages import flag
from pyhypersis.cli._parser import UsageError, number, numbers

NAME = "simulate"
SUMMARY = "simulate a contagion, and report the prevalence against time"
EXAMPLES = """\
  pyhypersis simulate data/example.txt --beta 0.1 --t-max 10 --runs 100
  pyhypersis simulate data/example.txt --beta 1=0.25,2=0.6,else=1 --theta all \\
      --initial 0.05 --t-max 20 --runs 100 --seed 1 -o rho.csv --plot rho.png
  pyhypersis simulate data/example.txt --beta1 0.1 --b 0.5 --theta0 0.5 \\
      --initial-nodes 1,2,3 --times 0,1,5 --save-infected infected.csv
  pyhypersis simulate data/example.txt --model seir --beta 0.2 --incubation 0.5 \\
      --n-initial 5 --t-max 20 --save-infections log.csv
"""


def _shares(result: SimulationResult) -> pd.DataFrame:
    """With two compartments, the prevalence says it all."""
    more = [result.compartments.add_prefix("mean_"), result.compartments_sem.add_prefix("sem_")]
    return pd.concat([result.prevalence, *more * (len(result.compartments.columns) > 2)], axis=1).reset_index()


def _infections(result: SimulationResult) -> pd.DataFrame:
    """What is missing becomes NaN, and so an empty cell."""
    assert result.infections is not None
    return result.infections.astype(object).where(result.infections.notna(), math.nan)


def _info(result: SimulationResult) -> pd.DataFrame:
    info = dict(result.info)
    versions = {f"{name}_version": version for name, version in info.pop("versions").items()}
    nested = {name: json.dumps(value) for name, value in info.items() if isinstance(value, dict)}
    return _output.quantities(info | nested | versions)


# The name of each flag, its help, and its table.
_SAVED: dict[str, tuple[str, Callable[[SimulationResult], pd.DataFrame]]] = {
    "save_runs": ("the prevalence of each run", lambda result: result.runs.add_prefix("run_").reset_index()),
    "save_extinction_times": ("when each run died out", lambda result: result.extinction_times.reset_index()),
    "save_infected": ("the infected nodes of each run and time", lambda result: result.infected),
    "save_states": ("the compartment of each node, by run and time", lambda result: result.states),
    "save_infections": ("the log of infections", _infections),
    "save_active_edges": ("the active hyperedges of each run and time", lambda result: result.active_edges),
    "save_info": ("the model, seed, engine, versions and counts of events", _info),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = f"%(prog)s FILE {_model.USAGE}\n           (--t-max TIME | --times LIST) [options]"
    _model.add_arguments(parser)
    group = parser.add_argument_group("output times")
    times = group.add_mutually_exclusive_group()
    times.add_argument("--times", type=numbers, metavar="LIST", help="increasing times, as in 0,0.5,10")
    times.add_argument("--t-max", type=number, metavar="TIME", help="the last time of a grid")
    group.add_argument("--n-times", type=number, metavar="N", help="the points of the grid (default: 101)")
    group.add_argument("--grid", choices=("uniform", "log"), help="their spacing (default: uniform)")
    _runs.add_arguments(parser)
    parser.add_argument("--reactivate", action="store_true", help="on extinction, infect one random node")
    group = _output.add_arguments(parser, plot="the mean, within two standard errors")
    group.add_argument("--show-runs", type=number, default=0, metavar="N", help="add N single runs to the plot")
    for name, (content, _) in _SAVED.items():
        group.add_argument(flag(name), metavar="FILE", help=f"CSV of {content}")
    _input.add_arguments(parser)


def run(args: argparse.Namespace) -> None:
    chosen = _model.chosen(args)
    chosen.model()  # checked before a large hypergraph is read
    if args.times is None and args.t_max is None:
        raise UsageError("give the output times, with --t-max or --times")
    if args.times is not None and (args.n_times is not None or args.grid is not None):
        raise UsageError("--n-times and --grid go with --t-max, not with --times")
    if args.show_runs and args.plot is None:
        raise UsageError("--show-runs goes with --plot")
    times = _arguments.time_grid(args.times, args.t_max, args.n_times, args.grid)
    show_runs = _checks.whole("show_runs", args.show_runs)
    options = _runs.options(args)
    outputs = _output.Outputs(args, *_SAVED)

    graph = _input.hypergraph(args)
    chosen.fit(graph)
    model = chosen.model()
    record_states = any(path is not None for path in (args.save_states, args.save_infected, args.save_active_edges))
    result = simulate(
        graph,
        model,
        times,
        reactivate=args.reactivate,
        record_states=record_states,
        record_infections=args.save_infections is not None,
        **_runs.initial(args, graph, model, chosen.initial),
        **options,
    )
    _runs.report_fresh_seed(args, result.info["seed"])

    tables = {name: partial(table, result) for name, (_, table) in _SAVED.items()}
    outputs.write(
        {"output": partial(_shares, result), **tables},
        result=result,
        draw=partial(result.plot, show_runs=show_runs),
    )
