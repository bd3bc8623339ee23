"""The examples of the README, the manual and --help run as written.

Each page runs top to bottom in a folder of its own that holds data/: its Python blocks in one namespace,
and the ``pyhypersis`` commands of its shell blocks. To leave a block out, put on the line before it::

    <!-- not run: the reason -->

The scripts of the gallery run in ``make docs``.
"""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

from pyhypersis.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = ["README.md", *sorted(str(page.relative_to(ROOT)) for page in ROOT.glob("docs/*.md"))]

BLOCK = re.compile(
    r"(?P<skip><!-- not run: .+ -->\s*)?^ *```(?P<language>\w*).*\n(?P<code>(?:.*\n)*?) *```", re.MULTILINE
)
COMMAND = re.compile(r"^ *(?:\$ )?(?:\.venv/bin/)?pyhypersis (.*)", re.MULTILINE)

pytestmark = pytest.mark.filterwarnings("ignore::pyhypersis.HypersisWarning")


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    yield
    pyplot.close("all")


def run_commands(text):
    """Returns how many there were. Only those with a pipe or a redirection pay for a process."""
    commands = COMMAND.findall(text.replace("\\\n", " "))
    for command in commands:
        if re.search(r"[|<>$]", command):
            line = f"{shlex.quote(sys.executable)} -m pyhypersis {command}"
            status = subprocess.run(["bash", "-o", "pipefail", "-c", line]).returncode
        else:
            status = main(shlex.split(command, comments=True))
        assert status == 0, f"pyhypersis {command}"
    return len(commands)


def run_page(text, name):
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        if block["skip"]:
            continue
        if block["language"] == "python":
            padding = "\n" * text.count("\n", 0, block.start("code"))  # so that a traceback shows the line
            exec(compile(padding + textwrap.dedent(block["code"]), name, "exec"), namespace)
        elif block["language"] in ("sh", "bash", "shell", "console"):
            run_commands(block["code"])


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_of_a_page_run(page):
    run_page((ROOT / page).read_text(encoding="utf-8"), str(ROOT / page))


def test_a_broken_example_fails_unless_it_is_marked():
    broken = "```python\n1 / zero\n```\n"
    run_page(f"<!-- not run: it is broken -->\n{broken}", "page")
    with pytest.raises(ZeroDivisionError):
        run_page(f"```python\nzero = 0\n```\n\nText.\n\n{broken}", "page")
    with pytest.raises(AssertionError, match="absent"):
        run_page("```sh\n.venv/bin/pyhypersis info \\\n  absent.txt\n```\n", "page")


def test_the_examples_in_the_help_run(capsys):
    def help_of(*command):
        capsys.readouterr()
        assert main([*command, "--help"]) == 0
        return capsys.readouterr().out

    commands = re.findall(r"^    ([\w-]+)", help_of().partition("commands:")[2], re.MULTILINE)
    assert {"info", "simulate"} <= set(commands)
    for text in [help_of(), *map(help_of, commands)]:
        assert run_commands(text.partition("examples:")[2]) > 0


def test_the_example_is_what_its_script_makes(capsys):
    runpy.run_path("data/make_example.py", run_name="__main__")
    assert capsys.readouterr().out == Path("data/example.txt").read_text()
