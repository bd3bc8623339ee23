"""A model in flags or in a file is the one that Python writes, and its mistakes are placed."""

import numpy as np
import pandas as pd
import pytest

import pyhypersis as hs
from pyhypersis import Contagion, Model, Transition

RUNS = "--t-max 3 --n-times 4 --runs 30 --seed 1"
OPTIONS = {"t_max": 3, "n_times": 4, "runs": 30, "seed": 1}
WINDOW = "--t-relax 1 --t-average 20 --runs 3 --seed 1"
FILE = """\
infected = ["I", "E"]
[parameters]
links = 2
[[contagion]]
source = "S"
target = "E"
by = "I"
beta = { 1 = "links", else = 3 }
theta = { 3 = 2, else = "any" }
susceptibility = { 2 = 0.5 }
[[contagion]]
source = "I"
target = "R"
by = ["I", "R"]
rate = { 1 = [0], else = [0, 0.25] }
[[transition]]
source = "E"
target = "I"
rate = { 5 = 4, else = 1 }
[[transition]]
source = "R"
target = "S"
rate = 1
[initial]
I = 0.4
R = [3]
"""


def in_python(links=2):
    return Model(
        Contagion("S", "E", by="I", beta={1: links, 2: 3, 3: 3}, theta={1: 1, 2: 1, 3: 2}, susceptibility={2: 0.5}),
        Contagion("I", "R", by=("I", "R"), rate=lambda size, count: 0.25 * (size > 2 and count > 0)),
        Transition("E", "I", {1: 1, 2: 1, 3: 1, 4: 1, 5: 4}),
        Transition("R", "S", 1),
        infected=("I", "E"),
    )


@pytest.fixture(autouse=True)
def _model_file(folder):
    (folder / "m.toml").write_text(FILE)


@pytest.mark.parametrize(
    ("flags", "model", "initial"),
    [
        ("--model SIR --beta 2 --alpha 3 --initial 0.4", hs.SIR(2, alpha=3), 0.4),
        ("--model sirs --beta1 2 --waning 3", hs.SIRS.linear(2, waning=3), None),
        ("--model seir --beta 2 --incubation 3 --initial-nodes 1", hs.SEIR(2, incubation=3), [1]),
        ("--model m.toml", in_python(), {"I": 0.4, "R": [3]}),
        ("--model m.toml --initial 0.2", in_python(), {"I": 0.2, "R": [3]}),
        ("--model m.toml --n-initial 3", in_python(), {"I": 0.6, "R": [3]}),
        ("--model m.toml --initial-nodes 1,5", in_python(), {"I": [1, 5], "R": [3]}),
    ],
)
def test_the_table_has_the_shares_that_python_gives(cli, flags, model, initial):
    table = cli(f"simulate g.txt {flags} {RUNS}").table("time")
    result = hs.simulate("g.txt", model, initial=initial, **OPTIONS)
    shares = [f"{kind}_{name}" for kind in ("mean", "sem") for name in model.compartments]
    assert list(table) == ["mean", "std", "sem", "survival", *shares]
    np.testing.assert_allclose(table, np.hstack([result.prevalence, result.compartments, result.compartments_sem]))


@pytest.mark.parametrize("flags", ["--beta 2", "--model sis.toml"])
def test_weights_count_when_asked(cli, folder, flags):
    arrows = '[[contagion]]\nsource="S"\ntarget="I"\nbeta=2\n[[transition]]\nsource="I"\ntarget="S"\nrate=1\n'
    (folder / "sis.toml").write_text(arrows)
    hs.write(graph := hs.Hypergraph([[1, 2], [2, 3, 4]], weights=[0.1, 5]), "w.hif.json")
    for weighted in (False, True):
        table = cli(f"simulate w.hif.json {flags} {'--weighted' * weighted} {RUNS}").table("time")
        np.testing.assert_allclose(table, hs.simulate(graph, hs.SIS(2, weighted=weighted), **OPTIONS).prevalence)


def test_weights_that_are_missing_are_named(cli):
    assert cli(f"simulate g.txt --beta 2 --weighted {RUNS}").error().startswith("g.txt: --weighted needs a weight")


def test_the_states_and_the_log_are_saved(cli):
    assert cli(f"simulate g.txt --model m.toml {RUNS} --save-states s.csv --save-infections log.csv").status == 0
    recorded = {"record_states": True, "record_infections": True}
    result = hs.simulate("g.txt", in_python(), initial={"I": 0.4, "R": [3]}, **recorded, **OPTIONS)
    assert pd.read_csv("s.csv").to_numpy().tolist() == result.states.to_numpy().tolist()
    log = pd.read_csv("log.csv", dtype=str, keep_default_na=False)
    assert list(log) == list(result.infections)
    for name in ("node", "edge", "transition", "compartment", "source"):
        assert log[name].tolist() == ["" if pd.isna(cell) else str(cell) for cell in result.infections[name]]


@pytest.mark.parametrize(
    ("flags", "model", "initial"),
    [
        ("--model m.toml --vary links", in_python, {"I": 0.4, "R": [3]}),
        ("--model m.toml --vary links --initial 0.2,0.8", in_python, [{"I": x, "R": [3]} for x in (0.2, 0.8)]),
        ("--model sirs --beta 2 --vary waning", lambda value: hs.SIRS(2, waning=value), None),
    ],
)
def test_a_sweep_varies_a_number_of_any_model(cli, flags, model, initial):
    table = cli(f"sweep g.txt --values 1.0,3.0 {WINDOW} {flags} --plot p.png").table()
    expected = hs.sweep("g.txt", model, [1.0, 3.0], initial=initial, t_relax=1, t_average=20, runs=3, seed=1)
    pd.testing.assert_frame_equal(table, expected)


@pytest.mark.filterwarnings("ignore::pyhypersis.HypersisWarning")
def test_quasistationary_takes_a_file(cli):
    state = hs.quasistationary(
        "g.txt", in_python(), initial={"I": 0.4, "R": [3]}, t_relax=1, t_average=20, runs=3, seed=1
    )
    pd.testing.assert_frame_equal(cli(f"quasistationary g.txt --model m.toml {WINDOW}").table(), state.summary())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_may_come_from_windows(cli, folder, encoding):
    (folder / "w.TOML").write_text(FILE, encoding, newline="\r\n")
    plain, other = (cli(f"simulate g.txt --model {name} {RUNS}").table() for name in ("m.toml", "w.TOML"))
    assert other.equals(plain)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("links = 2", "links = 2,5", ": this is not valid TOML. Expected newline or end of document after a statem"),
        ("links = 2", "links = 2\nspare = 1", ", [parameters]: nothing uses spare"),
        ("links = 2", "links = '2'", ", [parameters]: links must be a number"),
        ("links = 2", "link = 2", ", contagion 1 (S -> E): beta at order 1 is 'links', which is not among the [para"),
        ("[initial]", "[initials]", ": unknown key 'initials'. Did you mean 'initial'?"),
        ("[[transition]]", "[[transitions]]", ": unknown key 'transitions'. Did you mean 'transition'?"),
        (FILE, "[contagion]\nbeta = 1", ": each contagion must stand under a line [[contagion]]"),
        (FILE, "", ": there is no [[contagion]]"),
        ("rate = 1\n", "infected = 'I'\n", ", transition 2 (R -> S): unknown key 'infected'. It belongs at the top"),
        ("rate = 1\n", "", ", transition 2 (R -> S): it needs either rate or duration"),
        ("rate = 1\n", "rate = -1\n", ", transition 2 (R -> S): rate must not be negative"),
        ("rate = 1\n", "rate = true\n", ", transition 2 (R -> S): rate must be a number"),
        ('by = "I"', 'by = "i"', ": by, in the contagion from 'S' to 'E', names the compartment 'i'"),
        ('by = "I"', "rate = [1]", ", contagion 1 (S -> E): it needs either beta or rate"),
        ('by = "I"', 'weighted = "no"', ", contagion 1 (S -> E): weighted must be True or False"),
        ("else = 3", "0 = 3", ", contagion 1 (S -> E): beta goes by order"),
        ("else = 3", "2 = 3", ", contagion 1 (S -> E): beta has no value for order 3"),
        ("3 = 2,", "3 = 1.5,", ", contagion 1 (S -> E): theta at order 3 must be a whole number"),
        ("1 = [0]", "1 = 0.5", ", contagion 2 (I -> R): rate at order 1 must list the rates"),
        ("2 = 0.5", "ann = 0.5", ", contagion 1 (S -> E): susceptibility names an unknown label, 'ann'"),
        ("else = 1 }", "1 = 1 }", ", transition 1 (E -> I): rate has no value for node 2"),
        ("I = 0.4", "i = 0.4", ": [initial] names the compartment 'i', which the model lacks. Did you mean 'I'?"),
        ("I = 0.4", "I = 1", ": [initial] gives 'I' the number 1, but takes a fraction"),
        ("I = 0.4", "I = '4'", ": [initial] must give 'I' a fraction or a [list] of labels"),
        ("I = 0.4", "I = 1.0", ", [initial]: the fractions in initial ask for 5 nodes, but only 4"),
        ("R = [3]", "R = [9]", ": [initial] names an unknown label, '9'"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_in_a_file_is_placed(cli, folder, old, new, message):
    (folder / "m.toml").write_text(FILE.replace(old, new))
    assert cli("simulate g.txt --model m.toml --t-max 1").error().startswith("m.toml" + message)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("simulate --model sirr", "--model: expected sis, sir, sirs, seir or a FILE.toml"),
        ("simulate --model absent.toml", "absent.toml: No such file"),
        ("simulate --model seir --beta 1", "--incubation and --model seir go together"),
        ("simulate --beta 1 --waning 1", "--waning and --model sirs go together"),
        ("simulate --model sirs --beta 1 --waning -1", "--waning must not be negative"),
        ("simulate --model m.toml --alpha 1", "--alpha cannot go with m.toml"),
        ("simulate --model m.toml -o m.toml", "m.toml: --output would overwrite the model"),
        ("sweep --model m.toml", "--vary must name one of the [parameters] of m.toml (links)"),
    ],
)
def test_flags_that_do_not_fit_the_model_are_refused_before_the_hypergraph_is_read(cli, command, message):
    more = "--t-max 1" if command.startswith("simulate") else f"--values 1,2 {WINDOW}"
    assert cli(f"{command} absent.txt {more}").error().startswith(message)
