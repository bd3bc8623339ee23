"""From the blocks of a window to means, errors that allow for autocorrelation, and a test for drift."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

N_BLOCKS = 128
_N_BATCHES = 32
_ENOUGH_RUNS = 8  # for their spread alone to give the error
_DRIFT = 6.0  # standard errors; steady, uncorrelated batches pass it about once in 10,000 times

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
        ("batches", "f8", _N_BATCHES),
    ]
)


def condense(means: Array, squares: Array, extinction_rate: Any, alive: Any) -> NDArray[np.void]:
    """The last axis of the first two is the block."""
    records = np.zeros(means.shape[:-1], RECORD)
    mean, square = means.mean(-1, keepdims=True), squares.mean(-1, keepdims=True)
    records["mean"], records["square"] = mean[..., 0], square[..., 0]
    records["mean_variance"] = _variance_of_mean(means)
    records["susceptibility_variance"] = _variance_of_mean(_linearized(means, squares, mean, square))
    records["extinction_rate"], records["alive"] = extinction_rate, alive
    records["batches"] = means.reshape(*means.shape[:-1], _N_BATCHES, -1).mean(-1)
    return records


def pool(records: NDArray[np.void], n_nodes: int) -> dict[str, NDArray[Any]]:
    """The columns of a sweep, from records whose first axis is the run."""
    mean, square = records["mean"].mean(0), records["square"].mean(0)
    each = _linearized(records["mean"], records["square"], mean, square)
    with np.errstate(divide="ignore", invalid="ignore"):
        susceptibility = np.maximum(square - mean**2, 0) / mean
        return {
            "mean": mean / n_nodes,
            "sem": _error(records["mean"], records["mean_variance"]) / n_nodes,
            "susceptibility": susceptibility,
            "susceptibility_sem": _error(each, records["susceptibility_variance"]) + 0 * susceptibility,
            "survival": records["alive"].mean(0),
            "lifetime": 1 / records["extinction_rate"].mean(0),
            "drifting": _drifts(records["batches"].mean(0)),
        }


def at_the_end(records: NDArray[np.void], name: str) -> dict[str, Array]:
    values = records[name]
    error = values.std(0, ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.full(values.shape[1:], np.nan)
    return {name: values.mean(0), f"{name}_sem": error}


def runs_disagree(records: NDArray[np.void]) -> NDArray[np.bool_]:
    """Whether they lie further apart than their own errors can explain, as runs do that are stuck in unlike states."""
    means, runs = records["mean"], len(records)
    allowed = (4 + 60 / max(runs - 1, 1)) * records["mean_variance"].mean(0) + 1e-12 * means.mean(0) ** 2
    return np.asarray(means.var(0, ddof=runs > 1) > allowed)


def _linearized(means: Array, squares: Array, mean: Array, square: Array) -> Array:
    """The first-order change of square / mean - mean, whose error is that of the susceptibility."""
    mean_or_1 = np.where(mean > 0, mean, 1)
    return np.asarray((squares - square) / mean_or_1 - (square / mean_or_1**2 + 1) * (means - mean))


def _error(values: Array, variances: Array) -> Array:
    """A few runs give a poor spread, but may disagree by more than each one's own error; so take the larger."""
    runs = len(values)
    within = variances.mean(0) if runs < _ENOUGH_RUNS else 0
    between = values.var(0, ddof=1) if runs > 1 else 0
    return np.asarray(np.sqrt(np.maximum(within, between) / runs))


def _variance_of_mean(series: Array) -> Array:
    """Geyer's initial monotone sequence: add autocovariances in pairs, for as long as the pairs are positive."""
    n = series.shape[-1]
    spectrum = np.fft.rfft(series - series.mean(-1, keepdims=True), 2 * n)
    covariances = np.fft.irfft(np.abs(spectrum) ** 2)[..., : n // 2] / n
    pairs = np.minimum.accumulate(covariances[..., ::2] + covariances[..., 1::2], axis=-1).clip(0)
    total = np.maximum(2 * pairs.sum(-1) - covariances[..., 0], covariances[..., 0])
    # Taking off the series' own mean has lowered every autocovariance by the variance that we seek.
    return np.asarray(total / np.maximum(n + 1 - 4 * (pairs > 0).sum(-1), n / 4))


def _drifts(batches: Array) -> NDArray[np.bool_]:
    """Whether some cut leaves two parts of unlike means. Steps between neighbours give a noise that trends spare."""
    n = batches.shape[-1]
    before = np.arange(1, n)
    mean = batches.mean(-1, keepdims=True)
    gaps = np.abs(np.cumsum(batches - mean, -1)[..., :-1]) / np.sqrt(before * (n - before) / n)
    noise = np.sqrt(np.mean(np.diff(batches) ** 2, -1) / 2)
    return np.asarray(gaps.max(-1) > _DRIFT * noise + 1e-9 * mean[..., 0])
