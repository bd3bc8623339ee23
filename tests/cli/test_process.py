"""What only a real process shows: terminals, pipes, signals and exit statuses."""

import os
import signal
import subprocess
import sys
from importlib.metadata import entry_points, version
from pathlib import Path
from subprocess import PIPE

import pytest

from pyhypersis.cli import main

pty = pytest.importorskip("pty")
pytestmark = pytest.mark.usefixtures("folder")


def start(command, stdout=PIPE):
    return subprocess.Popen(
        [sys.executable, "-m", "pyhypersis", *command.split()],
        stdout=stdout,
        stderr=PIPE,
        # A test run that was started in the background would pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def test_the_installed_command_reports_the_installed_version(cli):
    assert entry_points(group="console_scripts")["pyhypersis"].load() is main
    assert cli("--version").out == f"pyhypersis {version('pyhypersis')}\n"


def test_a_terminal_gets_aligned_columns():
    screen, terminal = pty.openpty()
    with start("simulate g.txt --beta 0 --alpha 0 --initial 0.4 --times 0,12.5 --seed 1", terminal) as process:
        assert process.communicate() == (None, b"")
    os.close(terminal)
    with open(screen, "rb", buffering=0) as file:
        assert [file.readline().rstrip() for _ in range(3)] == [
            b"time  mean  std  sem  survival",
            b" 0.0   0.4    -    -         1",
            b"12.5   0.4    -    -         1",
        ]


def test_a_closed_pipe_ends_quietly_with_the_files_written():
    with start("simulate g.txt --beta 1 --t-max 1 --n-times 2e4 --seed 1 --save-runs runs.csv") as process:
        assert process.stdout.readline() == b"time,mean,std,sem,survival\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
    assert len(Path("runs.csv").read_text().splitlines()) == 20_001


def test_ctrl_c_ends_quietly_with_the_old_output_in_place(folder):
    Path("old.csv").write_text("old")
    with start("simulate g.txt --beta 1e3 --t-max 1e12 -o old.csv --progress") as process:
        try:
            assert process.stderr.read(1) == b"\r"  # the bar is up, so the work is under way
            process.send_signal(signal.SIGINT)
            _, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == -signal.SIGINT
    assert b"Traceback" not in err
    assert Path("old.csv").read_text() == "old"
    assert sorted(os.listdir(folder)) == ["g.txt", "old.csv"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_disk_under_standard_output_is_one_line():
    with open("/dev/full", "wb") as full, start("info g.txt", full) as process:
        assert process.stderr.read() == b"pyhypersis: error: standard output: No space left on device\n"
    assert process.returncode == 1
