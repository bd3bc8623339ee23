"""From the blocks of a window to a record of each run, and from those to means, errors and verdicts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhypersis._runs._stationary._noise import (
    N_BATCHES,
    Array,
    has_trend,
    is_short,
    variance_from_batches,
    variance_from_blocks,
)

Records = NDArray[np.void]

N_BLOCKS = 128
ENOUGH_RUNS = 8  # for their spread alone to give the error
_NEGLIGIBLE = 0.01  # nodes

# What is kept of one run at one value, in numbers of nodes.
RECORD = np.dtype(
    [
        ("mean", "f8"),
        ("square", "f8"),
        ("mean_variance", "f8"),
        ("susceptibility_variance", "f8"),
        ("extinction_rate", "f8"),
        ("alive", "f8"),
        ("attack_rate", "f8"),  # these two are at the end of the window, and are not in numbers of nodes
        ("mean_degree", "f8"),
        ("batches", "f8", N_BATCHES),
    ]
)


def condense(means: Array, squares: Array, extinction_rate: Any, alive: Any) -> Records:
    """The last axis of the first two is the block."""
    records = np.zeros(means.shape[:-1], RECORD)
    mean, square = means.mean(-1, keepdims=True), squares.mean(-1, keepdims=True)
    records["mean"], records["square"] = mean[..., 0], square[..., 0]
    records["mean_variance"] = variance_from_blocks(means)
    records["susceptibility_variance"] = variance_from_blocks(_linearized(means, squares, mean, square))
    records["extinction_rate"], records["alive"] = extinction_rate, alive
    records["batches"] = means.reshape(*means.shape[:-1], N_BATCHES, -1).mean(-1)
    return records


@dataclass(frozen=True)
class Point:
    """The runs from one initial state under one model. The first `runs` give the means; any others only the errors."""

    records: Records
    runs: int
    n_nodes: int

    @property
    def asked(self) -> Records:
        return self.records[: self.runs]

    def averages(self, risk: float = 0.0) -> dict[str, Any]:
        """`risk` bounds the chance that a run dies out, though none here did."""
        records, asked = self.records, self.asked
        mean, square = asked["mean"].mean(), asked["square"].mean()
        of_mean, of_susceptibility = self._own_variances()
        each = _linearized(records["mean"], records["square"], records["mean"].mean(), records["square"].mean())
        with np.errstate(divide="ignore", invalid="ignore"):
            susceptibility = max(square - mean**2, 0) / mean
            return {
                "mean": mean / self.n_nodes,
                "sem": self._error(records["mean"], of_mean, risk) / self.n_nodes,
                "susceptibility": susceptibility,
                "susceptibility_sem": self._error(each, of_susceptibility) + 0 * susceptibility,
                "survival": asked["alive"].mean(),
                "lifetime": 1 / asked["extinction_rate"].mean(),
                "drifting": drifts(asked),
            }

    def at_the_end(self, name: str) -> dict[str, float]:
        error = self._error(self.records[name], 0.0) if len(self.records) > 1 else np.nan
        return {name: self.asked[name].mean(), f"{name}_sem": error}

    def survivors(self) -> dict[str, float]:
        """Their mean, and the middle of each group if they fall into two."""
        found = dict.fromkeys(("survivor_mean", "survivor_sem", "lower_branch", "upper_branch"), np.nan)
        alive = self.records["alive"] > 0
        living = Point(self.records[alive], int(alive[: self.runs].sum()), self.n_nodes)
        if not living.runs:
            return found
        means = living.asked["mean"]
        found["survivor_mean"] = means.mean()
        found["survivor_sem"] = living._error(living.records["mean"], living._own_variances()[0])
        if (upper := means > (means.min() + means.max()) / 2).any() and not upper.all():
            low, high = np.median(means[~upper]), np.median(means[upper])
            scatter = np.median(np.abs(means - np.where(upper, high, low)))
            if high - low > max(6 * np.sqrt(max(np.median(_spread(living.asked)), low)), 8 * scatter):
                found["lower_branch"], found["upper_branch"] = low, high
        return {name: value / self.n_nodes for name, value in found.items()}

    def risk(self, n_initial: int, n_moments: float) -> float:
        """A generous chance of dying out: for want of seeds, or by a fluctuation at one of the moments."""
        mean, spread = self.records["mean"].mean(), _spread(self.records).mean()
        barrier = mean**2 / (2 * spread) if spread > 0 else np.inf
        return float(early_death(mean / self.n_nodes, n_initial) + n_moments * np.exp(-barrier))

    def runs_disagree(self) -> bool:
        """Whether they lie further apart than their own errors explain, as runs do that are stuck in unlike states."""
        means = self.asked["mean"]
        own = max(self.asked["mean_variance"].mean(), self._own_variances()[0])
        return bool(means.var(ddof=self.runs > 1) > (4 + 60 / max(self.runs - 1, 1)) * own + _NEGLIGIBLE**2)

    def _own_variances(self) -> tuple[float, float]:
        """Of one run's mean and susceptibility, from the course of each run. Many runs need no such thing."""
        if len(self.records) >= ENOUGH_RUNS:
            return 0.0, 0.0
        plain, batches = self.records["mean_variance"].mean(), self.records["batches"]
        of_mean = max(plain, variance_from_batches(batches)) if is_short(batches, 16) else plain
        return of_mean, self.records["susceptibility_variance"].mean() * (of_mean / plain if plain > 0 else 1)

    def _error(self, values: Array, own_variance: float, risk: float = 0.0) -> float:
        """Half of a 95% margin for the mean of the first `runs` values.

        An outcome that n runs all missed can have a chance of 1 - 0.05 ** (1 / n). The margin allows for that much more
        of the farthest value seen, and of extinction. For Gaussian values, this does the work of Student's factor.
        """
        n, centre = len(values), values.mean()
        variance = max(own_variance, values.var(ddof=n > 1))
        unseen = 1 - 0.05 ** (1 / n)
        margin = np.hypot(
            2 * np.sqrt(variance / n), max(unseen * np.abs(values - centre).max(), min(unseen, risk) * centre)
        )
        return float(max(np.sqrt(variance / self.runs), (abs(values[: self.runs].mean() - centre) + margin) / 2))


def early_death(prevalence: Any, n_initial: Any) -> Any:
    """One random seed starts a contagion with a chance near its steady prevalence. This allows for half of that."""
    return (1 - prevalence / 2) ** n_initial


def drifts(records: Records) -> bool:
    """Whether the mean of these runs has a trend that matters.

    Where a window is so short that its batches follow single events, a change must pass the swing of a steady state.
    """
    batches, runs = records["batches"].mean(0), len(records)
    followed = records["batches"].var(-1).mean() / max(_spread(records).mean(), 1e-300)
    swing = 2 * min(followed, 1) ** 2 * np.sqrt(batches.max() / runs)
    return bool(np.ptp(batches) > _NEGLIGIBLE + swing) and has_trend(np.log(batches.clip(0) + 0.5 / runs))


def is_unsettled(record: Records) -> bool:
    """Whether a run's window drifts, or is short for its memory."""
    return bool(np.ptp(record["batches"]) > _NEGLIGIBLE) and (drifts(record) or is_short(record["batches"], 10))


def wanders(record: Records, places: Array) -> bool:
    """Whether the places of the extinctions change slowly. `places` counts them by block and place.

    Two regions in which the contagion lasts almost equally long trade weight slowly. In a short window the prevalence
    hides that under its noise.
    """
    counts = places.reshape(N_BATCHES, -1, places.shape[1]).sum(1)
    shares = counts / counts.sum(1, keepdims=True).clip(1e-300)
    return bool(np.ptp(record["batches"]) > _NEGLIGIBLE) and any(map(is_short, shares.T[:, None]))


def distrust(record: Records) -> None:
    """Count the window of a run of `history`, if it is unsettled, as worth no more than one of its quarters."""
    if is_unsettled(record) and (own := record["mean_variance"].item()) > 0:
        factor = max(record["batches"].reshape(4, -1).mean(1).var(ddof=1) / own, 1)
        record["mean_variance"] *= factor
        record["susceptibility_variance"] *= factor


def _spread(records: Records) -> Array:
    """The variance of the number infected within each run."""
    return np.asarray((records["square"] - records["mean"] ** 2).clip(0))


def _linearized(means: Array, squares: Array, mean: Array, square: Array) -> Array:
    """The first-order change of square / mean - mean, whose error is that of the susceptibility."""
    mean_or_1 = np.where(mean > 0, mean, 1)
    return np.asarray((squares - square) / mean_or_1 - (square / mean_or_1**2 + 1) * (means - mean))
