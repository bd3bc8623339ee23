"""The set-up script, on imitations of other systems: its PATH holds nothing but mock commands."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[1] / "tools" / "prerequisites.sh"

# A file in $HAVE stands for an installed package. Installing gfortran, gcc or python3 makes the command.
MOCKS = {
    "id": "echo $USER_ID",
    "uname": "echo $SYSTEM",
    "sudo": 'echo "CALL sudo" >&2; exec "$@"',
    "python3": """case $2 in
        *version_info*) test -z "$OLD_PYTHON" ;;
        *ensurepip*) test -e "$HAVE/python3-venv" ;;
        *Python.h*) test -e "$HAVE/python3-dev" ;;
    esac""",
    "apt-get": """echo "CALL apt-get $*" >&2
        test "$1" != "$FAILS" || exit 100
        for name; do test "$name" = "$USELESS" || "$LN" -sf -- "$ALL/$name" "$HAVE/$name"; done""",
    **dict.fromkeys(["gfortran", "gcc", "ifx", "python3-venv", "python3-dev"], ""),
    **dict.fromkeys(["dnf", "zypper", "pacman", "apk"], 'echo "CALL $0" >&2'),
}
ALL_BUT_FORTRAN = "gcc python3 python3-venv python3-dev"
INSTALL = "apt-get install -y --no-install-recommends"


@pytest.fixture
def system(tmp_path):
    """Runs the script where these things are present; gives its status, its output and the commands run."""
    everything, have = tmp_path / "all", tmp_path / "have"
    everything.mkdir()
    have.mkdir()
    for name, body in MOCKS.items():
        (everything / name).write_text(f"#!/bin/sh\n{body}\n")
        (everything / name).chmod(0o755)
    os.symlink(shutil.which("env"), have / "env")

    def run(present, **variables):
        for name in ["id", "uname", *present.split()]:
            os.symlink(everything / name, have / name)
        env = {"PATH": have, "HAVE": have, "ALL": everything, "LN": shutil.which("ln")}
        env |= {"USER_ID": "0", "SYSTEM": "Linux", **variables}
        done = subprocess.run(["/bin/sh", SCRIPT], env=env, capture_output=True, text=True)
        calls = [line[5:] for line in done.stderr.splitlines() if line.startswith("CALL ")]
        return done.returncode, done.stderr, calls

    return run


@pytest.mark.parametrize(("compiler", "variables"), [("gfortran", {}), ("ifx", {"FC": "ifx -O2"})])
def test_a_ready_system_is_left_alone(system, compiler, variables):
    assert system(f"apt-get {ALL_BUT_FORTRAN} {compiler}", **variables) == (0, "", [])


@pytest.mark.parametrize(
    ("present", "packages"),
    [
        (ALL_BUT_FORTRAN, "gfortran"),
        ("gfortran gcc python3", "python3-venv python3-dev"),
        ("", "gfortran gcc libc6-dev python3 python3-venv python3-dev"),
    ],
)
def test_debian_gets_what_is_missing_after_being_told(system, present, packages):
    status, output, calls = system(f"apt-get sudo {present}")
    assert (status, calls) == (0, ["apt-get update", f"{INSTALL} {packages}"])
    assert output.startswith(f"The build needs: {packages}. Installing now")


def test_anyone_but_root_goes_through_sudo(system):
    status, _, calls = system(f"apt-get sudo {ALL_BUT_FORTRAN}", USER_ID="1000")
    assert (status, calls) == (0, ["sudo", "apt-get update", "sudo", f"{INSTALL} gfortran"])


@pytest.mark.parametrize(
    ("variables", "expected_status", "message"),
    [
        ({"FAILS": "update"}, 0, "The update failed"),
        ({"FAILS": "install"}, 1, "Could not install: gfortran. Run this"),
        ({"USELESS": "gfortran"}, 1, "Still missing after the installation: gfortran"),
    ],
)
def test_a_failure_of_apt_is_reported(system, variables, expected_status, message):
    status, output, _ = system(f"apt-get {ALL_BUT_FORTRAN}", **variables)
    assert status == expected_status
    assert message in output


@pytest.mark.parametrize(
    ("present", "variables", "advice"),
    [
        ("apt-get", {}, "as root, then run make again:\n    apt-get update && apt-get install gfortran\n"),
        ("sudo dnf", {}, "sudo dnf install gcc gcc-gfortran"),
        ("sudo zypper", {}, "sudo zypper install gcc gcc-fortran"),
        ("sudo pacman", {}, "sudo pacman -S --needed gcc gcc-fortran"),
        ("sudo apk", {}, "sudo apk add build-base gfortran"),
        ("sudo", {"SYSTEM": "Darwin"}, "brew install gcc"),
        ("", {}, "conda install"),
        ("sudo apt-get", {"OLD_PYTHON": "yes"}, "needs Python 3.11 or later"),
        ("sudo apt-get", {"FC": "ifx"}, "FC is set to 'ifx', but there is no such program"),
    ],
)
def test_where_it_cannot_install_it_says_what_to_do(system, present, variables, advice):
    status, output, calls = system(f"{ALL_BUT_FORTRAN} {present}", USER_ID="1000", **variables)
    assert (status, calls) == (1, [])
    assert advice in output
