import pandas as pd
import pytest

import pyhypersis as hs

pytestmark = pytest.mark.filterwarnings("ignore:in .* runs no seed gave")
COMMON, OPTIONS = "critical-seed g.txt --t-max 1 --reach 0.6 --seed 1", {"t_max": 1, "reach": 0.6, "seed": 1}


@pytest.mark.parametrize(("flags", "order"), [("", None), ("--order 5,3", [5, 3]), ("--by-degree", [1, 2, 4, 3, 5])])
def test_it_gives_the_runs_of_python(cli, folder, flags, order):
    table = cli(f"{COMMON} --beta 0.7 {flags} --save-runs runs.csv --plot p.png").table()
    expected = hs.critical_seed("g.txt", hs.SIS(0.7), order=order, **OPTIONS)
    pd.testing.assert_frame_equal(table, expected.summary())
    pd.testing.assert_series_equal(pd.read_csv("runs.csv")["critical_seed"], expected.runs, check_index=False)
    assert (folder / "p.png").stat().st_size > 1000


def test_values_give_the_branch(cli):
    table = cli(f"{COMMON} --vary beta --values 0.5,0.9 --runs 30").table()
    pd.testing.assert_frame_equal(table, hs.unstable_branch("g.txt", hs.SIS, [0.5, 0.9], runs=30, **OPTIONS))


def test_a_model_with_immunity_is_refused(cli):
    assert "monotone" in cli(f"{COMMON} --beta 1 --model sir").error()
