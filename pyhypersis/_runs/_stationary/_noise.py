"""What the batches of a window say of its noise: the error of their mean, and whether they drift.

Both weigh the batches against steady processes of every memory, from none to one far longer than the window. A memory
that the window is too short to rule out widens the error, and excuses a slow change that would else pass for drift.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

N_BATCHES = 32
_MEMORIES = 2.0 ** np.arange(-2, 8)  # correlation times, in batches
_WHITE = (0.0, 1.0, 8.0)  # variances of uncorrelated noise on top, for a unit of the other
_DRIFT = 9.0  # the log of a likelihood ratio, which steady Gaussian batches of any memory reach in 2% of cases at most


class _Steady(NamedTuple):
    """The first axis is the process."""

    whiten: Array  # turns the batches into independent contrasts of unit variance
    log_scale: Array  # of the volume that this takes out
    variance: Array  # of the mean of the batches
    prior: Array
    trends: Array  # unit vectors among the contrasts: a slope, decays, rises, and steps sharp and soft


@cache
def _steady() -> _Steady:
    n, time = N_BATCHES, np.arange(N_BATCHES)
    lag, covariances, prior = np.abs(time - time[:, None]), [np.eye(n)], [3.0]
    for tau in _MEMORIES:  # the means over batches of an Ornstein-Uhlenbeck process
        own = 2 * tau * (1 + tau * np.expm1(-1 / tau))
        slow = np.where(lag > 0, (2 * tau * np.sinh(0.5 / tau)) ** 2 * np.exp(-lag / tau), own) / own
        covariances += [slow + white * np.eye(n) for white in _WHITE]
        # Memories beyond the window all look alike, and would make the error endless.
        prior += [(tau <= n) / max(tau, 1) * (0.2 if white else 1.0) for white in _WHITE]
    differences = np.diff(np.eye(n), axis=0)
    roots = np.linalg.cholesky(differences @ np.array(covariances) @ differences.T)
    whiten = np.asarray(np.linalg.solve(roots, differences[None]), float)
    decays = np.exp(-time / np.array([1, 2, 4, 8, 16])[:, None])
    steps = [np.tanh((time - time[2:-1, None] + 0.5) / width) for width in (0.1, 2, 4, 8)]
    trends = np.vstack([time, decays, decays[:, ::-1], *steps]) @ whiten.swapaxes(1, 2)
    trends /= np.linalg.norm(trends, axis=-1, keepdims=True)
    log_scale = np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(-1)
    return _Steady(whiten, log_scale, np.mean(covariances, axis=(1, 2)), np.array(prior), trends)


def variance_from_batches(batches: Array) -> float:
    """Of one run's mean, from the batches of a few runs: the square of its expected error, over all memories."""
    steady, freedom = _steady(), len(batches) * (N_BATCHES - 1)
    credible = steady.prior > 0
    squares = ((steady.whiten[credible] @ batches.T) ** 2).sum((1, 2))
    if not squares.min() > 0:
        return 0.0
    fit = -len(batches) * steady.log_scale[credible] - freedom / 2 * np.log(squares)
    errors = np.sqrt(steady.variance[credible] * squares / (freedom - 2))
    return float(np.average(errors, weights=steady.prior[credible] * np.exp(fit - fit.max())) ** 2)


def variance_from_blocks(series: Array) -> Array:
    """Of the mean along the last axis, by Geyer's initial monotone sequence: autocovariances in positive pairs."""
    n = series.shape[-1]
    spectrum = np.fft.rfft(series - series.mean(-1, keepdims=True), 2 * n)
    covariances = np.fft.irfft(np.abs(spectrum) ** 2)[..., : n // 2] / n
    pairs = np.minimum.accumulate(covariances[..., ::2] + covariances[..., 1::2], axis=-1).clip(0)
    total = np.maximum(2 * pairs.sum(-1) - covariances[..., 0], covariances[..., 0])
    # Taking off the series' own mean has lowered every autocovariance by the variance that we seek.
    return np.asarray(total / np.maximum(n + 1 - 4 * (pairs > 0).sum(-1), n / 4))


def has_trend(batches: Array) -> bool:
    """Whether a trend over steady noise explains the batches far better than any steady process does."""
    steady = _steady()
    contrasts = steady.whiten @ batches
    squares = (contrasts**2).sum(-1)
    left = squares - (1 - 1e-9) * ((steady.trends @ contrasts[..., None]) ** 2).max((1, 2))
    without, with_trend = (np.max(-steady.log_scale - (N_BATCHES - 1) / 2 * np.log(x)) for x in (squares, left))
    return bool(with_trend - without > _DRIFT)


def is_short(batches: Array, samples: int = 6) -> bool:
    """Whether these batches, by run, are worth fewer than this many independent samples each."""
    return bool(batches.var(-1).mean() < samples * variance_from_batches(batches))
