"""What only a real process shows: terminals, pipes, signals and exit statuses."""

import os
import re
import signal
import subprocess
import sys
import sysconfig
from importlib.metadata import entry_points, version
from pathlib import Path
from subprocess import PIPE

import pytest

from pyhypersis.cli import main

pty = pytest.importorskip("pty")
pytestmark = pytest.mark.usefixtures("folder")


def hear_ctrl_c():
    """A test run that was started in the background would pass on its deafness."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def start(command, stdout=PIPE):
    words = [sys.executable, "-m", "pyhypersis", *command.split()]
    return subprocess.Popen(words, stdout=stdout, stderr=PIPE, preexec_fn=hear_ctrl_c)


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
def test_a_full_disk_under_standard_output_loses_nothing(cli):
    command = "simulate g.txt --beta 1 --t-max 1 --seed 1 --save-runs runs.csv"
    with open("/dev/full", "wb") as full, start(command, full) as process:
        error, _, table = process.stderr.read().decode().split("\n", 2)
    assert (process.returncode, error) == (1, "pyhypersis: error: standard output: No space left on device")
    assert Path("runs.csv").exists()
    assert table == cli(command).out


@pytest.mark.parametrize(
    ("words", "is_command"),
    [
        ([Path(sysconfig.get_path("scripts"), "pyhypersis"), "--help"], True),
        ([sys.executable, "-u", "-m", "pyhypersis", "info", "g.txt"], True),
        ([sys.executable, "-m", "mine.tool", "pyhypersis"], False),
        ([sys.executable, "-c", "from pyhypersis import simulate"], False),
    ],
)
def test_ctrl_c_during_start_up_ends_the_command_quietly_and_reaches_other_programs(folder, words, is_command):
    # A stand-in for NumPy presses the keys, so that they come amid the imports on any machine.
    Path("numpy.py").write_text("import signal; signal.raise_signal(signal.SIGINT)")
    Path("mine").mkdir()
    Path("mine/__init__.py").write_text("from pyhypersis import simulate")
    done = subprocess.run(words, stderr=PIPE, env=os.environ | {"PYTHONPATH": str(folder)}, preexec_fn=hear_ctrl_c)
    assert done.returncode == -signal.SIGINT
    assert done.stderr.splitlines()[-1:] == ([] if is_command else [b"KeyboardInterrupt"])


@pytest.mark.skipif(sys.platform != "linux", reason="others do not enforce the limit")
def test_a_grid_beyond_ulimit_is_refused_beforehand():
    command = (
        f"ulimit -v {2**21}; exec '{sys.executable}' -m pyhypersis simulate g.txt --beta 1 --t-max 1 --n-times 3e8"
    )
    done = subprocess.run(["sh", "-c", command], stderr=PIPE, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    assert re.fullmatch(
        rb"pyhypersis: error: The grid of times would take 6\.7 GiB .* but [01]\.\d GiB .*\n", done.stderr
    )
