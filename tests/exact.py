"""The master equation over all 2**N states, written from the model's definition alone."""

import numpy as np
from scipy import linalg, stats

# Every comparison with an exact value allows this many standard errors. A correct engine misses one
# comparison in 150,000, and the seeds are fixed.
TOLERANCE = 4.5


def generator(n_nodes, edges, beta, theta, alpha):
    """Entry [a, b] is the rate from state a to state b. Bit v of a state is node v."""
    rates = np.zeros((2**n_nodes, 2**n_nodes))
    for state in range(2**n_nodes):
        for node in range(n_nodes):
            if state >> node & 1:
                rates[state, state ^ 1 << node] += alpha
        for edge in edges:
            if sum(state >> node & 1 for node in edge) >= theta[len(edge) - 1]:
                for node in edge:
                    if not state >> node & 1:
                        rates[state, state | 1 << node] += beta[len(edge) - 1]
    return rates - np.diag(rates.sum(axis=1))


def reactivated(rates):
    """The same chain, in which a jump to the healthy state lands on one random infected node."""
    changed, singles = rates.copy(), 1 << np.arange(len(rates).bit_length() - 1)
    changed[:, singles] += rates[:, :1] / len(singles)
    changed[:, 0] = 0
    return changed


def reflected(rates):
    """The same chain without the jumps to the healthy state."""
    changed = rates + np.diag(rates[:, 0])
    changed[:, 0] = 0
    return changed


def leading(rates):
    """The leading eigenvalue and left eigenvector of a chain without its healthy state, which gets chance 0."""
    values, vectors = linalg.eig(rates[1:, 1:].T)
    vector = vectors[:, values.real.argmax()].real
    return values.real.max(), np.append(0, vector / vector.sum())


def conditioned(rates, distribution):
    """The limit of the law conditioned on survival from this distribution, which may not reach every state."""
    reached = distribution > 0
    for _ in range(len(rates)):
        if np.array_equal(reached, reached := reached | (reached @ (rates > 0))):
            break
    reached[0] = False
    step, limit = linalg.expm(rates[np.ix_(reached, reached)]), np.zeros(len(rates))
    for _ in range(24):
        step = step @ step / step.max() ** 2
    limit[reached] = distribution[reached] @ step
    return limit / limit.sum()


def window_mean(rates, distribution, t_relax, t_average):
    """The distribution averaged over a window of time, by the exponential of a block matrix."""
    n = len(rates)
    integral = linalg.expm(np.block([[rates, np.eye(n)], [np.zeros((n, 2 * n))]]) * t_average)[:n, n:]
    return evolve(rates, distribution, [t_relax])[0] @ integral / t_average


def assert_close(observed, errors, expected):
    """For values that come with their own standard errors."""
    gaps = np.abs(np.asarray(observed) - expected) / (np.asarray(errors) + 1e-9)
    assert gaps.max() < TOLERANCE, f"{gaps.round(1)} standard errors from {expected}"


def n_infected(n_nodes):
    return np.array([state.bit_count() for state in range(2**n_nodes)])


def start(n_nodes, initial):
    """The distribution at time 0, from a list of nodes or a number of random ones."""
    if isinstance(initial, int):
        weights = n_infected(n_nodes) == initial
    else:
        weights = np.arange(2**n_nodes) == sum(1 << node for node in initial)
    return weights / weights.sum()


def evolve(rates, distribution, times):
    """The distribution at each time, as rows."""
    return np.array([distribution @ linalg.expm(rates * time) for time in times]).clip(0)


def one_group(size, beta, theta, alpha):
    """The generator for the number infected in a lone hyperedge, which is a birth-and-death chain."""
    count = np.arange(size + 1)
    rates = np.diag((beta * (size - count) * (count >= theta))[:-1], 1) + np.diag(alpha * count[1:], -1)
    return rates - np.diag(rates.sum(axis=1))


def assert_mean(observed, distributions, values, runs):
    """`observed` is the mean over `runs` of a quantity that has `values` in the states."""
    mean = distributions @ values
    variance = (distributions @ np.square(values, dtype=float) - mean**2).clip(0)
    gaps = np.abs(np.asarray(observed) - mean) / (np.sqrt(variance / runs) + 1e-9)
    assert gaps.max() < TOLERANCE, f"{gaps.round(1)} standard errors from {mean}"


def assert_share(observed, chances, runs):
    """The same tolerance for the share of runs with some property, from the binomial law itself."""
    hits, chances = np.rint(np.asarray(observed) * runs), np.clip(chances, 1e-12, 1 - 1e-12)
    tails = np.minimum(stats.binom.cdf(hits, runs, chances), stats.binom.sf(hits - 1, runs, chances))
    assert tails.min() > stats.norm.sf(TOLERANCE), f"{np.asarray(observed)} should be {chances}"


def assert_same_mean(first, second):
    """Two tables with a `mean` and a `sem`, from independent runs."""
    gaps = (first["mean"] - second["mean"]).abs() / (np.hypot(first["sem"], second["sem"]) + 1e-12)
    assert gaps.max(skipna=False) < TOLERANCE, f"standard errors apart:\n{gaps}"
