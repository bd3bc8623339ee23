import collections
import math

import numpy as np
import pytest
from scipy import stats

import pyhypersis as hs
from pyhypersis.generators import persistent_groups


@pytest.mark.parametrize("persistence", [0, 0.3, 0.9, 1])
def test_each_snapshot_is_full_and_each_group_outlasts_a_step_by_chance(persistence):
    table = persistent_groups(300, {1: 8, 2: 3}, 6, persistence, seed=1).to_pandas()
    for size, count in ((2, 1200), (3, 300)):
        rows = table[table["members"].map(len) == size]
        for step in range(6):
            present = rows[(rows["start"] <= step) & (step < rows["end"])]
            assert len(present) == count
            for lag in range(1, 6 - step):
                chance = persistence**lag
                error = math.sqrt(chance * (1 - chance) / count)
                assert abs(np.mean(present["end"] > step + lag) - chance) <= 4.5 * error + 1 / count


def test_groups_are_uniform_and_a_seed_repeats():
    table = persistent_groups(6, {2: 2}, 500, 0.2, seed=1).to_pandas()
    counts = collections.Counter(table["members"])
    assert len(counts) == math.comb(6, 3)
    assert stats.chisquare(list(counts.values())).pvalue > 1e-4
    assert table.equals(persistent_groups(6, {2: 2}, 500, 0.2, seed=1).to_pandas())
    assert not table.equals(persistent_groups(6, {2: 2}, 500, 0.2, seed=2).to_pandas())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((10, {1: 2}, 5, 1.5), "persistence must be at most 1"),
        ((10, {1: 2}, 0, 0.5), "n_steps must be at least 1"),
        ((10, {10: 2}, 5, 0.5), "an order in mean_degrees"),
        ((10, {1: 0.01}, 5, 0.5), "too small"),
        ((10**6, {1: 20}, 10**6, 0.5), "the limit is"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(hs.HypersisError, match=message):
        persistent_groups(*arguments)
