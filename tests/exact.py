"""What follows from the rates of a chain, and how near to it a simulation must come."""

import numpy as np
from scipy import linalg, sparse, stats
from scipy.sparse.linalg import expm_multiply

# Every comparison with an exact value allows this many standard errors. A correct engine misses one
# comparison in 150,000, and the seeds are fixed.
TOLERANCE = 4.5


def dense(rates):
    return rates.toarray() if sparse.issparse(rates) else rates


def restarted(rates, alive, landing):
    """The same chain, in which a jump to a state that is not alive goes on at once by that state's row of `landing`."""
    return rates @ (sparse.diags_array(1.0 * alive) + sparse.diags_array(1.0 * ~alive) @ sparse.csr_array(landing))


def reactivated(chain):
    """The rates where extinction infects one random node, whatever its compartment."""
    numbers, landing = {state: k for k, state in enumerate(chain.states)}, sparse.lil_array(chain.rates.shape)
    for dead in np.flatnonzero(~chain.alive):
        nodes, edges = chain.states[dead]
        for v in range(chain.n_nodes):
            landing[dead, numbers[(*nodes[:v], chain.model.infected[0], *nodes[v + 1 :]), edges]] = 1 / chain.n_nodes
    return restarted(chain.rates, chain.alive, landing)


def reflected(chain):
    """The rates without the jumps to extinction."""
    return chain.rates @ sparse.diags_array(1.0 * chain.alive) + sparse.diags_array(chain.rates @ ~chain.alive)


def leading(rates, alive):
    """The leading eigenvalue and left eigenvector of a chain among the states that are alive. The others get 0."""
    values, vectors = linalg.eig(dense(rates)[np.ix_(alive, alive)].T)
    vector = np.zeros(len(alive))
    vector[alive] = vectors[:, values.real.argmax()].real
    return values.real.max(), vector / vector.sum()


def stationary(chain, method):
    """The distribution that a quasistationary method should find."""
    rates = (
        chain.rates if method == "history" else {"reactivation": reactivated, "reflecting": reflected}[method](chain)
    )
    return leading(rates, chain.alive)[1]


def conditioned(chain, distribution):
    """The limit of the law conditioned on survival from this distribution, which may not reach every state."""
    rates, reached = dense(chain.rates), distribution > 0
    for _ in range(len(rates)):
        if np.array_equal(reached, reached := reached | (reached @ (rates > 0))):
            break
    reached &= chain.alive
    step, limit = linalg.expm(rates[np.ix_(reached, reached)]), np.zeros(len(rates))
    for _ in range(24):
        step = step @ step / step.max() ** 2
    limit[reached] = distribution[reached] @ step
    return limit / limit.sum()


def passage_times(rates, goal):
    """The mean time from each state to one of the `goal`, by elimination without subtraction."""
    away = np.flatnonzero(~goal)
    rates, out = dense(rates)[np.ix_(away, away)], dense(rates)[np.ix_(away, np.flatnonzero(goal))].sum(axis=1)
    stays, totals, times = np.ones(len(away)), np.zeros(len(away)), np.zeros(len(goal))
    for k in reversed(range(len(away))):
        totals[k], rows = rates[k, :k].sum() + out[k], np.flatnonzero(rates[:k, k])
        shares = rates[rows, k] / totals[k]
        rates[rows, :k] += np.outer(shares, rates[k, :k])
        out[rows] += shares * out[k]
        stays[rows] += shares * stays[k]
    for k, state in enumerate(away):
        times[state] = (stays[k] + rates[k, :k] @ times[away[:k]]) / totals[k]
    return times


def evolve(rates, distribution, times):
    """The distribution at each of these rising times, as rows."""
    rows = [1.0 * distribution]
    for wait in np.diff(times, prepend=0):
        if abs(rates).max() * wait > rates.shape[0] ** 2 / 3000:  # where squaring a dense matrix is the quicker
            rows.append(rows[-1] @ linalg.expm(dense(rates) * wait))
        else:
            rows.append(expm_multiply(rates.T * wait, rows[-1]))
    return np.array(rows[1:]).clip(0)


def window_mean(rates, distribution, t_relax, t_average):
    """The distribution averaged over a window of time: what gathers in the chain from a steady source."""
    source = sparse.csr_array(evolve(rates, distribution, [t_relax]) / t_average)
    fed = sparse.block_array([[sparse.csr_array((1, 1)), source], [None, rates]], format="csr")
    return evolve(fed, np.arange(fed.shape[0]) == 0, [t_average])[0, 1:]


def assert_close(observed, errors, expected):
    """For values that come with their own standard errors."""
    gaps = np.abs(np.asarray(observed) - expected) / (np.asarray(errors) + 1e-9)
    assert gaps.max() < TOLERANCE, f"{gaps.round(1)} standard errors from {expected}"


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


def assert_law(outcomes, chances):
    """The same tolerance for a whole law, by Pearson's test with rare outcomes pooled. Outcomes index `chances`."""
    found, expected = np.bincount(outcomes, minlength=len(chances)), len(outcomes) * np.asarray(chances)
    assert not found[expected < 1e-7].any(), f"{np.flatnonzero(found * (expected < 1e-7))} cannot happen"
    rare = expected < 10
    assert_share(found[rare].sum() / len(outcomes), expected[rare].sum() / len(outcomes), len(outcomes))
    if (cells := np.sum(~rare)) > 1:
        found, expected = found[~rare], expected[~rare] * found[~rare].sum() / expected[~rare].sum()
        misfit = np.sum((found - expected) ** 2 / expected)
        assert stats.chi2.sf(misfit, cells - 1) > stats.norm.sf(TOLERANCE), f"chi-squared is {misfit} in {cells} cells"


def assert_same_mean(first, second):
    """Two tables with a `mean` and a `sem`, from independent runs."""
    gaps = (first["mean"] - second["mean"]).abs() / (np.hypot(first["sem"], second["sem"]) + 1e-12)
    assert gaps.max(skipna=False) < TOLERANCE, f"standard errors apart:\n{gaps}"
