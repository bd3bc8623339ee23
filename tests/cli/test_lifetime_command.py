import pandas as pd

import pyhypersis as hs


def test_it_gives_the_result_of_python(cli, folder):
    table = cli("lifetime g.txt --beta 2 --initial 0.6 --until 0.2 --seed 1 --save-profile p.csv --plot p.png").table()
    expected = hs.lifetime("g.txt", hs.SIS(2), initial=0.6, until=0.2, seed=1)
    pd.testing.assert_frame_equal(table, expected.summary())
    pd.testing.assert_frame_equal(pd.read_csv("p.csv"), expected.profile.reset_index())
    assert (folder / "p.png").stat().st_size > 1000


def test_an_infinite_mean_comes_with_its_reason(cli):
    assert "die out first" in cli("lifetime g.txt --beta 2 --initial 0.2 --until 1 --seed 1 --plot p.png").err
