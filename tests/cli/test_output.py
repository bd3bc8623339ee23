"""Outputs are checked before the work, and a failure leaves the folder as it was."""

import os
from pathlib import Path

import pandas as pd
import pytest

RUN = "simulate g.txt --beta 1 --t-max 2 --runs 5 --seed 1"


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


@pytest.mark.parametrize(
    "flags",
    [
        "--initial-nodes 99",
        pytest.param(
            "--save-runs /dev/full",
            marks=pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full"),
        ),
    ],
)
def test_a_late_failure_leaves_existing_output_untouched(cli, folder, flags):
    Path("old.csv").write_text("old")
    before = contents(folder)
    assert cli(f"{RUN} -o old.csv --save-info new.csv {flags}").error()
    assert contents(folder) == before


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
