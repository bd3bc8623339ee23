"""Outputs are checked before the work, and one that fails after it costs no other."""

import io
import os
from pathlib import Path

import pandas as pd
import pytest

import pyhypersis as hs
from pyhypersis.cli import _runs

RUN = "simulate g.txt --beta 1 --t-max 2 --runs 5 --seed 1"
WINDOW = "--t-relax 20 --t-average 50 --seed 1"
full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o g.txt", "g.txt: --output would overwrite the input"),
        ("--save-runs soft.txt", "soft.txt: --save-runs would overwrite the input"),
        ("--save-infected hard.txt", "hard.txt: --save-infected would overwrite the input"),
        ("-o new.csv --save-runs ./new.csv", "./new.csv: --save-runs would overwrite the main table"),
        ("--save-runs -", "standard output: --save-runs would overwrite the main table"),
        ("-o old.csv --plot nowhere/p.png", "nowhere/p.png: there is no folder"),
        ("-o old.csv --plot p.txt", "--plot needs a name that ends in .png, "),
        ("-o .", ".: this names a folder"),
        ("-o new/", "new/: this names a folder"),
        ("-o ''", "'' is not the name of a file"),
    ],
)
def test_a_bad_output_is_refused_before_the_work(cli, folder, monkeypatch, flags, message):
    monkeypatch.setattr("pyhypersis.cli._input.read", lambda *_, **__: pytest.fail("the work began"))
    Path("old.csv").write_text("old")
    os.symlink("g.txt", "soft.txt")
    os.link("g.txt", "hard.txt")
    before = contents(folder)
    assert cli(f"{RUN} {flags}").error().startswith(message)
    assert contents(folder) == before


def test_a_failure_of_the_work_leaves_existing_output_untouched(cli, folder):
    Path("old.csv").write_text("old")
    before = contents(folder)
    assert cli(f"{RUN} -o old.csv --save-info new.csv --initial-nodes 99").error()
    assert contents(folder) == before


def errors(outcome):
    assert outcome.status == 1
    return [line.partition("error: ")[2] for line in outcome.err.splitlines() if "error: " in line]


@pytest.mark.parametrize(
    "command", [RUN, f"quasistationary g.txt --beta 2 {WINDOW}", f"sweep g.txt --values 1,2 {WINDOW}"]
)
def test_if_its_folder_goes_during_the_run_the_table_is_printed(cli, monkeypatch, command):
    expected = cli(command).out
    os.mkdir("gone")
    monkeypatch.setattr(_runs, "report_fresh_seed", lambda *_: os.rmdir("gone"))
    outcome = cli(f"{command} -o gone/t.csv.gz --plot gone/p.svg --save result.zip")
    assert [error.partition(": there is no folder")[0] for error in errors(outcome)] == ["gone/t.csv.gz", "gone/p.svg"]
    assert outcome.out == expected
    assert "the table is on standard output" in outcome.err
    assert hs.load("result.zip") is not None


@full_disk
def test_a_full_disk_costs_only_its_own_output(cli):
    outcome = cli(f"{RUN} -o t.csv --save-runs /dev/full --save-info info.csv")
    assert (errors(outcome), outcome.out) == (["/dev/full: No space left on device"], "")
    assert Path("t.csv").read_text() == cli(RUN).out
    assert Path("info.csv").exists()


@full_disk
def test_two_tables_never_share_standard_output(cli):
    outcome = cli(f"{RUN} -o /dev/full --save-extinction-times -")
    assert errors(outcome) == ["/dev/full: No space left on device"]
    assert pd.read_csv(io.StringIO(outcome.out)).shape == (5, 2)
    assert outcome.err.endswith(cli(RUN).out)


@pytest.mark.parametrize(
    ("maker", "failure", "message"),
    [
        ("pyhypersis.SimulationResult.plot", ValueError("no ticks"), "p.svg: not written. ValueError: no ticks"),
        ("pyhypersis.cli._output.writer", MemoryError(), "r.zip: not written. MemoryError"),
        ("pyhypersis.cli._output.quantities", hs.HypersisError("Too large."), "i.csv: not written. Too large."),
    ],
)
def test_an_output_that_cannot_be_made_costs_no_other(cli, folder, monkeypatch, maker, failure, message):
    def fail(*_, **__):
        raise failure

    names = ["t.csv", "r.zip", "i.csv", "p.svg"]
    for name in names:
        Path(name).write_text("old")
    monkeypatch.setattr(maker, fail)
    assert errors(cli(f"{RUN} -o t.csv --save r.zip --save-info i.csv --plot p.svg")) == [message]
    assert [name for name, content in contents(folder).items() if content == b"old"] == [message[:5]]
    assert sorted(contents(folder)) == sorted(["g.txt", *names])


@pytest.mark.parametrize("suffix", ["", ".gz", ".bz2", ".xz"])
def test_a_file_holds_what_a_pipe_gets(cli, suffix):
    assert cli(f"{RUN} -o out.csv{suffix}").out == ""
    assert pd.read_csv(f"out.csv{suffix}").equals(cli(RUN).table())


def test_another_table_can_take_standard_output(cli):
    table = cli(f"{RUN} -o /dev/null --save-info /dev/null --save-extinction-times -").table()
    assert list(table.columns) == ["run", "extinction_time"]


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("p.PNG", b"\x89PNG"),
        ("p.pdf", b"%PDF"),
        ("p.svg", b"<?xml"),
        ("p.eps", b"%!PS"),
        ("p.jpg", b"\xff\xd8"),
    ],
)
def test_the_plot_has_the_format_of_its_name(cli, name, start):
    assert len(cli(f"{RUN} --plot {name}").table()) == 101
    assert Path(name).read_bytes().startswith(start)


def test_show_runs_adds_a_line_for_each_run(cli):
    cli(f"{RUN} --plot mean.svg")
    cli(f"{RUN} --plot runs.svg --show-runs 3")
    mean, runs = (Path(name).read_text().count('id="line2d') for name in ("mean.svg", "runs.svg"))
    assert runs == mean + 3
