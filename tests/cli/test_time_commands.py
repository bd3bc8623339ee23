import pandas as pd
import pytest
from scipy import stats

import pyhypersis as hs

FILE = """
period = 3
[parameters]
b = 0.7
stay = 0.5
[[contagion]]
source = "S"
target = "I"
beta = "b"
[[transition]]
source = "I"
target = "S"
duration = %s
[[change]]
time = 1
b = 2
"""
GAMMA = '{ law = "gamma", shape = 3, scale = "stay" }'
RUN, OPTIONS = "--times 0.5,2,4 --runs 20 --seed 1", {"times": [0.5, 2, 4], "runs": 20, "seed": 1}


def lasting(beta, duration):
    return hs.Model(hs.Contagion("S", "I", beta=beta), hs.Transition("I", "S", duration=duration))


def assert_same(outcome, graph, model):
    expected = hs.simulate(graph, model, **OPTIONS).prevalence["mean"]
    assert outcome.table()["mean"].tolist() == pytest.approx(expected.tolist())


def test_changes_add_up_to_a_schedule(cli):
    found = cli(f"simulate g.txt --beta 0.7 --change 2:alpha=3 --change 1:beta=2,alpha=0.5 --period 3 {RUN}")
    assert_same(found, "g.txt", hs.Schedule({0: hs.SIS(0.7), 1: hs.SIS(2, alpha=0.5), 2: hs.SIS(2, alpha=3)}, 3))


def test_a_change_of_one_order_keeps_the_others(cli):
    found = cli(f"simulate g.txt --beta 1=0.7,else=1 --change 1:beta:1=0 {RUN}")
    steps = {time: hs.SIS(lambda order, links=links: links if order == 1 else 1) for time, links in [(0, 0.7), (1, 0)]}
    assert_same(found, "g.txt", hs.Schedule(steps))


@pytest.mark.parametrize(("text", "law"), [(GAMMA, stats.gamma(3, scale=0.5)), ('"stay"', 0.5)])
def test_a_file_has_durations_and_changes(cli, folder, text, law):
    (folder / "m.toml").write_text(FILE % text)
    schedule = hs.Schedule({0: lasting(0.7, law), 1: lasting(2, law)}, 3)
    assert_same(cli(f"simulate g.txt --model m.toml {RUN}"), "g.txt", schedule)


def test_contacts_run_and_sweep_with_all_of_it(cli, folder):
    (folder / "m.toml").write_text(FILE % GAMMA)
    (folder / "c.csv").write_text("t,i,j\n0,1,2\n1,2,3\n1,3,4\n2,1,4\n")
    contacts = hs.read("c.csv", temporal=True).looped()

    def model(stay):
        return hs.Schedule({t: lasting(beta, stats.gamma(3, scale=stay)) for t, beta in [(0, 0.7), (1, 2)]}, 3)

    given = "c.csv --temporal --loop --model m.toml"
    assert_same(cli(f"simulate {given} {RUN}"), contacts, model(0.5))
    table = cli(f"sweep {given} --vary stay --values 0.5,1 --t-relax 1 --t-average 5 --seed 1").table()
    pd.testing.assert_series_equal(
        table["mean"], hs.sweep(contacts, model, [0.5, 1], t_relax=1, t_average=5, seed=1)["mean"]
    )


@pytest.mark.parametrize(
    ("duration", "flags", "message"),
    [
        ('{ law = "pareto", scale = "stay" }', "", "law must be"),
        ('{ law = "gamma", scale = "stay" }', "", "needs a shape"),
        ('{ law = "expon", shape = 2, scale = "stay" }', "", "unknown key 'shape'"),
        ('{ law = "gamma", shape = 0, scale = "stay" }', "", "of the duration"),
        (GAMMA, "--change 2:nope=1", "'nope'"),
        (GAMMA, "--change 0:b=1", "after time 0"),
        (GAMMA, "--change 4:b=1", "period must be later"),
        (GAMMA, "--change 2=1", "TIME:NAME=VALUE"),
    ],
)
def test_slips_are_named(cli, folder, duration, flags, message):
    (folder / "m.toml").write_text(FILE % duration)
    outcome = cli(f"simulate g.txt --model m.toml {flags} {RUN}")
    assert outcome.status
    assert message in outcome.err


def test_a_stationary_state_refuses_a_schedule(cli):
    assert "depend on time" in cli("quasistationary g.txt --beta 1 --change 1:beta=2 --t-relax 1 --t-average 1").error()
