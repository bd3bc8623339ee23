import io
import shlex
from dataclasses import dataclass

import pandas as pd
import pytest

from pyhypersis.cli import main

# Five nodes; three links, a triangle and a group of four.
EDGES = "1 2\n2 3\n4 5\n1 3 4\n1 2 4 5\n"


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def table(self, index=None):
        assert self.status == 0, self.err
        return pd.read_csv(io.StringIO(self.out), index_col=index)

    def error(self):
        """The message, which must be the only thing printed."""
        assert self.status != 0
        assert self.out == ""
        [line] = self.err.splitlines()
        assert line.startswith("pyhypersis: error: ")
        return line.removeprefix("pyhypersis: error: ")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, which holds g.txt."""
    (tmp_path / "g.txt").write_text(EDGES)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(folder, capsys):
    """Runs a command in this process."""

    def run(command, *more):
        return Outcome(main([*shlex.split(command), *map(str, more)]), *capsys.readouterr())

    return run
