import pytest

import pyhypersis as hs


@pytest.fixture(autouse=True)
def _contacts(folder):
    (folder / "tij.dat").write_text("t i j\n20 1 2\n40 1 2\n80 2 3\n")


def test_info_follows_the_times_or_tells_of_them(cli):
    totals = cli("info tij.dat --temporal --resolution 10 --loop").table(0).iloc[:, 0]
    assert totals[["contacts", "hyperedges", "period"]].astype(float).tolist() == [3, 2, 70]
    assert "Pass --temporal to follow the times, or --no-temporal" in cli("info tij.dat").err
    assert "--temporal" not in cli("info tij.dat --no-temporal").err


def test_convert_and_generate_write_the_times(cli, folder):
    assert cli("convert tij.dat c.json --temporal --loop 100").status == 0
    assert hs.read(folder / "c.json", temporal=True).period == 100
    cli(
        "generate persistent-groups --n-nodes 9 --mean-degrees 1=2,2=1 --n-steps 4 --persistence 0.5 --seed 1 -o p.json"
    )
    made = hs.generators.persistent_groups(9, {1: 2, 2: 1}, 4, 0.5, seed=1)
    assert hs.read(folder / "p.json", temporal=True).to_pandas().equals(made.to_pandas())


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("quasistationary tij.dat --beta 1 --t-relax 1 --t-average 1 --temporal", "needs a static hypergraph"),
        ("convert tij.dat c.json --temporal --closure", "needs a static hypergraph"),
        ("convert tij.dat c.csv --temporal", "only HIF"),
        ("info tij.dat --loop", "needs --temporal"),
        ("info tij.dat --resolution 2", "needs --temporal"),
    ],
)
def test_refusals_give_the_reason(cli, command, message):
    assert message in cli(command).error()
