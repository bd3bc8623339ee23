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
    """The options of `run_simulation`, with the names, order and defaults of hyperSIS."""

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
    """For each time with a run alive: the mean prevalence, its population variance, and the runs alive."""

    t: NDArray[np.float64]
    rho_avg: NDArray[np.float64]
    rho_var: NDArray[np.float64]
    n_samples: NDArray[np.float64]


@dataclass
class SimulationResult:
    """`node_map` takes labels to the numbers that `active_states` and `xgi_hypergraph` use."""

    network: tuple[Any, ...]
    node_map: dict[Any, int]
    temporal: TemporalResult
    active_states: dict[int, dict[float, dict[str, list[int]]]] | None = None
    xgi_hypergraph: Any = None
