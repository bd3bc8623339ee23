"""The arguments that all simulations share, checked and put in the form that the engines take."""

import secrets
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._base._machine import usable_cores

Seed = int | np.random.Generator | np.random.RandomState | np.random.BitGenerator | np.random.SeedSequence | None

ALGORITHMS = (
    "auto",
    "uniformized",
    "roster",
    "outward",
    "hb-oga",
    "hb-ioga",
    "nb-oga",
    "nb-ioga",
    "rate-classes",
    "timed",
    "ga",
)


def time_grid(times: Any, t_max: Any = None, n_times: Any = None, grid: Any = None) -> NDArray[np.float64]:
    """The output times, from `times` itself or from the other three."""
    if (times is None) == (t_max is None):
        raise InputError("give either times or t_max" + ", not both" * (times is not None))
    if times is None:
        end = _checks.positive("t_max", t_max)
        count = 101 if n_times is None else _checks.whole("n_times", n_times, 2, 2**31 - 2)
        _checks.fits_in_memory(24 * count, "The grid of times", "Ask for fewer.")
        if _checks.choice("grid", grid or "uniform", ("uniform", "log")) == "log":
            return np.geomspace(min(0.1, end / 1000), end, count)
        # Dividing last gives 0.3 where linspace gives 0.30000000000000004, so that .loc[0.3] works.
        return np.append(np.arange(count - 1) * end / (count - 1), end)
    if n_times is not None or grid is not None:
        raise InputError("n_times and grid go with t_max, not with times")
    return _listed_times(times)


def _listed_times(times: Any) -> NDArray[np.float64]:
    if isinstance(times, range):
        _checks.fits_in_memory(64 * len(times), "The grid of times", "Ask for fewer.")
    try:
        given = np.asarray(times)
        values = given.astype(np.float64)
    except (TypeError, ValueError):
        raise InputTypeError("times must be a sequence of numbers") from None
    if values.ndim != 1 or len(values) == 0 or given.dtype.kind not in "iufO":
        raise InputError("times must be a sequence of one or more numbers. For an end time, use t_max.")
    if len(bad := values[~np.isfinite(values) | (values < 0)]):
        raise InputError(f"times must be finite and not negative, but one is {bad[0]}")
    if len(falls := np.flatnonzero(np.diff(values) <= 0)):
        before, after = values[falls[0] : falls[0] + 2]
        raise InputError(f"times must be sorted and strictly increasing, but {after} follows {before}")
    return values


def step_grid(times: Any, t_max: Any = None, n_times: Any = None, grid: Any = None) -> NDArray[np.float64]:
    """The output times of a model in discrete time. A grid up to `t_max` is rounded to whole steps."""
    steps = time_grid(times, t_max, n_times, grid)
    if times is None:
        steps = np.unique(np.append(np.minimum(steps[:-1].round(), steps[-1]), steps[-1]))
    if len(bad := steps[(steps != np.floor(steps)) | (steps > 2**52)]):
        raise InputError(f"times must be whole numbers of steps in discrete time, but one is {bad[0]}")
    return steps


def seed_or_fresh(seed: Seed) -> int:
    """The integer that the result will report: the one given, a draw from a NumPy source, or a fresh one."""
    if seed is None:
        return secrets.randbits(63)
    if isinstance(seed, np.random.BitGenerator | np.random.SeedSequence):
        seed = np.random.default_rng(seed)
    if isinstance(seed, np.random.Generator | np.random.RandomState):
        return int.from_bytes(seed.bytes(8), "little") >> 1
    if not _checks.is_number(seed):
        raise InputTypeError(f"seed must be a whole number or a NumPy Generator, not {seed!r}")
    return _checks.whole("seed", seed, 0, 2**63 - 1)


def thread_count(jobs: Any) -> int:
    """None and -1 mean every core that this process may use."""
    if jobs is None or (_checks.is_number(jobs) and jobs == -1):
        return usable_cores()
    return _checks.whole("jobs", jobs, 1, 4096)
