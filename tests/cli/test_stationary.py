import pandas as pd
import pytest

import pyhypersis as hs

WINDOW = "--t-relax 20 --t-average 400 --seed 1"
OPTIONS = {"t_relax": 20, "t_average": 400, "seed": 1}


def test_quasistationary_gives_what_python_gives_and_keeps_labels_as_text(cli, folder):
    (folder / "h.txt").write_text("=1+1 @b\n@b -c +d\n")
    more = "--save-activity a.csv --save-distribution d.csv --save r.zip --plot p.png --method reflecting"
    table = cli(f"quasistationary h.txt --beta 2 {WINDOW} {more}").table()
    state = hs.quasistationary("h.txt", hs.SIS(2), method="reflecting", **OPTIONS)
    pd.testing.assert_frame_equal(table, state.summary())
    assert pd.read_csv("a.csv")["node"].tolist() == ["'=1+1", "'@b", "'-c", "'+d"]
    assert pd.read_csv("d.csv")["probability"].tolist() == pytest.approx(state.distribution.tolist())
    assert hs.load("r.zip").mean == state.mean
    assert (folder / "p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "model"),
    [
        ("", hs.SIS.linear),
        ("--vary beta --theta all", lambda value: hs.SIS(value, "all")),
        ("--vary beta:2 --beta 3", lambda value: hs.SIS({1: 3, 2: value, 3: 3})),
        ("--vary alpha --beta 3", lambda value: hs.SIS(3, alpha=value)),
        ("--vary theta --beta 3", lambda value: hs.SIS(3, value)),
    ],
)
def test_sweep_varies_the_parameter_named(cli, flags, model):
    table = cli(f"sweep g.txt --values 1:3:3 --initial 0.4,1 --runs 3 {WINDOW} {flags}").table()
    expected = hs.sweep("g.txt", model, [1.0, 2.0, 3.0], initial=(0.4, 1), runs=3, **OPTIONS)
    pd.testing.assert_frame_equal(table, expected)


def test_sweep_resumes_with_the_seed_of_its_checkpoint(cli, folder):
    command = "sweep g.txt --values 1:8:4:log --t-relax 1 --t-average 2 --checkpoint kept --continuation"
    first = cli(command, "--plot", "a.svg", "--plot-susceptibility", "b.svg").table()
    assert first.equals(cli(command).table())
    assert first["value"].tolist() == pytest.approx([1, 2, 4, 8, 8, 4, 2, 1])
    assert "susceptibility" in (folder / "b.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--values 1:2", "FIRST:LAST:COUNT"),
        ("--values 0:2:3:log", "above 0"),
        ("--values 1,2 --vary gamma", "expected beta1"),
        ("--values 1,2 --beta1 1", "--beta1"),
        ("--values 1,2 --beta 1", "cannot go with --beta"),
        ("--values 1,2 --vary alpha", "give the infection rate"),
        ("--values 1,2 --vary beta:1", "no value for orders 2, 3"),
        ("--values 1,2 --vary beta:7 --beta 1=1,2=1,3=1", "an order that the hypergraph lacks"),
        ("--values 1,2 --vary beta:1 --beta 1=1,else=1", "takes the place of order 1"),
        ("--values 1,-2", "must not be negative"),
        ("--values 1,2 --coupled --method history", "--coupled cannot go with"),
        ("--values 1,2 --plot-susceptibility x.txt", "ends in .png"),
    ],
)
def test_bad_flags_get_one_line(cli, flags, message):
    assert message in cli(f"sweep g.txt {WINDOW} {flags}").error()
