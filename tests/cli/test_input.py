"""The flags for reading, the advice that names them, and labels on their way through."""

import inspect
import json
import re
from pathlib import Path

import pytest

import pyhypersis as hs

INFECTED = "--beta 0 --times 0 --seed 1 -o /dev/null --save-infected -"


def test_every_option_of_read_has_a_flag(cli):
    flags = set(re.findall(r"--[a-z-]+", cli("info --help").out))
    assert {"--" + name.replace("_", "-") for name in list(inspect.signature(hs.read).parameters)[1:]} <= flags


@pytest.mark.parametrize(
    ("content", "flags", "nodes"),
    [
        (b"a x\nb x\n", "--format bipartite", ["a", "b"]),
        (b"x,a,7\nx,b,8\n", "--columns edge,node,skip", ["a", "b"]),
        (b"a b|c\n", "--delimiter '|'", ["a b", "c"]),
        (b"a,b\tc\n", "--delimiter tab", ["a,b", "c"]),
        (b"a,b c\n", "--delimiter space", ["a,b", "c"]),
        (b"#a b\n", "--comment ''", ["#a", "b"]),
        (b"a b !c\n", "--comment !", ["a", "b"]),
        (b"p q\na b\n", "--header", ["a", "b"]),
        (b"source target\na b\n", "--no-header", ["source", "target", "a", "b"]),
        (b"p q\nr s\na b\n", "--skip-lines 2", ["a", "b"]),
        ("Łucja Jiří\n".encode("cp1250"), "--encoding cp1250", ["Łucja", "Jiří"]),
    ],
)
def test_a_flag_settles_how_the_file_is_read(cli, content, flags, nodes):
    Path("f.txt").write_bytes(content)
    assert list(cli(f"info f.txt --by node {flags}").table()["node"]) == nodes


@pytest.mark.parametrize(
    ("content", "flags", "advice"),
    [
        (b"a x\nb x y\n", "--format bipartite", "--format edgelist"),
        (b"a x\nb x y\n", "--format bipartite", "--columns node,edge,skip"),
        (b"What we saw today\n1 2\n2 3\n3 4\n", "", "--no-header"),
        (b"Zo\xeb a\n", "", "--encoding cp1252"),
        (b"1 2\n", "--skip-lines -1", "--skip-lines must not be negative"),
        (b"1 2\n", "--delimiter ab", "--delimiter must be"),
        (b"1 2\n", "--format xml", "--format must be one of"),
        (b"1 2\n", "--columns node,when", "--columns: expected node, edge, weight"),
    ],
)
def test_advice_names_flags_and_no_keywords(cli, content, flags, advice):
    Path("f.txt").write_bytes(content)
    [line] = cli(f"info f.txt {flags}").err.splitlines()
    assert advice in line
    assert "=" not in line


def test_labels_are_matched_as_written_and_reported_as_text(cli):
    Path("f.csv").write_text('=1+1,"Lee, Cy",007\n7,-5,Zoë\n', encoding="utf-8")
    outcome = cli(f"simulate f.csv --format edgelist {INFECTED} --initial-nodes", '=1+1,"Lee, Cy",007,-5')
    assert outcome.out.splitlines()[1:] == ["0,0.0,'=1+1", '0,0.0,"Lee, Cy"', "0,0.0,007", "0,0.0,'-5"]


def test_a_word_that_names_two_nodes_is_refused(cli):
    Path("f.json").write_text(json.dumps({"incidences": [{"edge": 0, "node": n} for n in (1, "1", 2)]}))
    assert list(cli(f"simulate f.json {INFECTED} --initial-nodes 2").table()["node"]) == [2]
    assert "cannot tell the node 1 from the node '1'" in cli(f"simulate f.json {INFECTED} --initial-nodes 1").error()


def test_a_terminal_is_not_sent_the_escape_codes_of_a_label(cli, monkeypatch):
    Path("f.json").write_text(json.dumps({"incidences": [{"edge": 0, "node": n} for n in ("\x1b[2J", "b")]}))
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    assert cli("info f.json --by node").out.splitlines()[1].split() == [r"\x1b[2J", "1"]
