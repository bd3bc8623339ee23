"""Each flag means what its keyword does in Python, and bad ones are named."""

import json
import math
import re

import pandas as pd
import pytest

import pyhypersis as hs
from pyhypersis import SIS

MODEL = SIS(0.7)


def assert_same(table, expected):
    """But for the last bit, which the CSV reader of older pandas loses."""
    pd.testing.assert_frame_equal(table, expected, rtol=1e-12, atol=0)


@pytest.mark.parametrize(
    ("flags", "model", "options"),
    [
        ("--beta 0.7", MODEL, {}),
        ("--beta 0.7 --theta all --alpha 2", SIS(0.7, "all", 2), {}),
        ("--beta 1=1,2=0,3=2 --theta 1=1,2=2,3=2", SIS({1: 1, 2: 0, 3: 2}, {1: 1, 2: 2, 3: 2}), {}),
        (
            "--beta '2=3, else=0.5' --theta 2=any,else=all",
            SIS({1: 0.5, 2: 3, 3: 0.5}, {1: 1, 2: 1, 3: 3}),
            {},
        ),
        ("--beta1 1", SIS({1: 1, 2: 1.5, 3: 2}, {1: 1, 2: 2, 3: 2}), {}),
        ("--beta1 1 --b -2.5e-1 --theta0 1", SIS({1: 1, 2: 0.75, 3: 0.5}, "all"), {}),
        ("--beta1 1 --b 0 --theta 2", SIS(1, 2), {}),
        ("--beta 0.7 --theta0 1", SIS(0.7, "all"), {}),
        ("--beta1 0", SIS(0), {}),
        ("--beta 0.7 --initial 0.4", MODEL, {"initial": 0.4}),
        ("--beta 0.7 --initial 1", MODEL, {}),
        ("--beta 0.7 --n-initial 1", MODEL, {"n_initial": 1}),
        ("--beta 0.7 --initial-nodes 5", MODEL, {"initial": [5]}),
        ("--beta 0.7 --initial-nodes '5, 2' --initial-nodes 3", MODEL, {"initial": [2, 3, 5]}),
        ("--beta 0.7 --n-times 5 --grid log", MODEL, {"n_times": 5, "grid": "log"}),
        ("--beta 0.7 --algorithm NB_OGA --jobs 3", MODEL, {"algorithm": "nb-oga"}),
    ],
)
def test_the_table_is_that_of_the_python_call(cli, flags, model, options):
    seed = 2**63 - 1  # which a float cannot hold
    outcome = cli(f"simulate g.txt {flags} --t-max 3 --runs 3e1 --seed {seed}")
    expected = hs.simulate("g.txt", model, t_max=3, runs=30, seed=seed, **options).prevalence
    assert_same(outcome.table("time"), expected)
    assert outcome.err == ""


def test_without_infection_prevalence_decays_exponentially(cli):
    table = cli("simulate g.txt --beta 0 --alpha 2 --times 0.5 --runs 4000 --seed 1").table()
    p = math.exp(-1)
    assert table["mean"].item() == pytest.approx(p, abs=4.5 * math.sqrt(p * (1 - p) / (5 * 4000)))


def test_the_reported_seed_repeats_the_result(cli):
    command = "simulate g.txt --beta 1 --t-max 5 --runs 10"
    first = cli(command)
    [seed] = re.fullmatch(r"pyhypersis: .* (--seed \d+)\n", first.err).groups()
    assert cli(f"{command} {seed}").out == first.out != cli(command).out


def test_the_saved_tables_are_those_of_the_result(cli):
    outcome = cli(
        "simulate g.txt --beta 0.3 --times 0,1,4 --runs 20 --seed 3 -o mean.csv --save-runs runs.csv "
        "--save-extinction-times ends.csv --save-infected nodes.csv --save-active-edges edges.csv "
        "--save-info info.csv"
    )
    assert (outcome.status, outcome.out, outcome.err) == (0, "", "")
    result = hs.simulate("g.txt", SIS(0.3), [0, 1, 4], runs=20, seed=3, record_states=True)
    assert 0 < result.extinction_times.isna().sum() < 20
    assert_same(pd.read_csv("mean.csv", index_col="time"), result.prevalence)
    assert_same(pd.read_csv("runs.csv", index_col="time"), result.runs.add_prefix("run_").rename_axis(columns=None))
    assert_same(pd.read_csv("ends.csv", index_col="run"), result.extinction_times.to_frame())
    assert_same(pd.read_csv("nodes.csv"), result.infected)
    edges = pd.read_csv("edges.csv")
    assert [tuple(json.loads(members)) for members in edges.pop("members")] == list(result.active_edges.members)
    assert_same(edges, result.active_edges.drop(columns="members"))
    info = pd.read_csv("info.csv", index_col="quantity")["value"]
    assert (info["seed"], info["pyhypersis_version"]) == ("3", hs.__version__)


def test_an_order_that_else_would_hide_is_reported(cli):
    outcome = cli("simulate g.txt --beta 2=1,3=1,4=1,else=0 --t-max 1 --seed 1")
    assert outcome.status == 0
    assert outcome.err.startswith("pyhypersis: warning: --beta names order 4, which the hypergraph lacks")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "give the infection rate, with --beta or --beta1"),
        ("--beta -1e-3", "--beta must not be negative"),
        ("--beta nan", "--beta must be finite"),
        ("--beta 0,5", "--beta: expected one value (the decimal mark is a point)"),
        ("--beta 1=1,2=-1,else=1", "--beta at order 2 must not be negative"),
        ("--beta 1=1,2=1,3=1,else=-1", "--beta must not be negative"),
        ("--beta 1=1,1=2", "--beta: 1 is given twice"),
        ("--beta 0=1", "an order in --beta must be at least 1"),
        ("--beta 1=1", "--beta has no value for orders 2, 3 of the hypergraph"),
        ("--beta 1 --beta1 1", "--beta1: not allowed with argument --beta"),
        ("--beta 1 --b 1", "--b goes with --beta1"),
        ("--beta1 inf", "--beta1 must be finite"),
        ("--beta1 1 --b -1", "--b -1 makes the rate negative at order 3"),
        ("--beta1 1 --theta0 -1", "--theta0 must not be negative"),
        ("--beta 1 --theta 1.5", "--theta must be a whole number"),
        ("--beta 1 --theta most", "--theta: expected a count, 'any' or 'all'"),
        ("--beta 1 --alpha -1", "--alpha must not be negative"),
        ("--beta 1 --t-max 0", "--t-max must be above 0"),
        ("--beta 1 --n-times 1", "--n-times must be at least 2"),
        ("--beta 1 --runs 0", "--runs must be at least 1"),
        ("--beta 1 --runs 1e15", "The output of 1,000,000,000,000,000 runs at 101 times would take"),
        ("--beta 1 --seed -1", "--seed must not be negative"),
        ("--beta 1 --jobs 0", "--jobs must be at least 1"),
        ("--beta 1 --algorithm fast", "--algorithm must be one of 'auto', "),
        (
            "--beta 1 --initial 3",
            "--initial is a fraction of the nodes, at most 1, but is 3. For a count use --n-",
        ),
        ("--beta 1 --n-initial 6", "--n-initial must be at most 5"),
        ("--beta 1 --initial 1 --n-initial 1", "--n-initial: not allowed with argument --initial"),
        ("--beta 1 --initial-nodes 1,runs=3", "--initial-nodes names an unknown label, 'runs=3'"),
        ("--beta 1 --initial-nodes ''", "--initial-nodes: expected labels"),
        ("--beta 1 --show-runs 2", "--show-runs goes with --plot"),
        ("--beta 1 --show-runs -2 --plot p.png", "--show-runs must not be negative"),
        ("--beta 1 --run 5", "unrecognized arguments: --run 5. See 'pyhypersis simulate --help'."),
    ],
)
def test_a_bad_flag_is_named(cli, flags, message):
    assert cli(f"simulate g.txt --t-max 1 {flags}").error().startswith(message)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "give the output times, with --t-max or --times"),
        ("--times 2,1", "--times must be sorted"),
        ("--times -1,2", "--times must be finite and not negative"),
        ("--times 1,x", "--times: expected a number, not 'x'"),
        ("--times 1 --grid log", "--n-times and --grid go with --t-max"),
    ],
)
def test_bad_times_are_refused_before_the_file_is_read(cli, flags, message):
    assert cli(f"simulate absent.txt --beta 1 {flags}").error().startswith(message)
