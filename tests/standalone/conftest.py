import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def fpm():
    """Runs fpm in a folder under fortran/, and returns what it printed."""
    tool = shutil.which("fpm", path=sysconfig.get_path("scripts")) or shutil.which("fpm")
    if not tool:
        pytest.skip("fpm is not installed")

    def run(folder, *words):
        done = subprocess.run([tool, *words], cwd=Path(__file__).parents[2] / "fortran" / folder, capture_output=True)
        assert done.returncode == 0, done.stdout.decode() + done.stderr.decode()
        return done.stdout.decode()

    return run


@pytest.fixture(scope="session")
def program(fpm, tmp_path_factory):
    prefix = tmp_path_factory.mktemp("prefix")
    fpm(".", "install", "--profile", "debug", "--prefix", prefix)
    return prefix / "bin" / "hypersis"


@pytest.fixture
def hypersis(program, tmp_path, monkeypatch):
    """Runs the program in a fresh folder, with no PATH, so that it could not start another."""
    monkeypatch.chdir(tmp_path)

    def run(words, *more, status=0):
        done = subprocess.run([program, *words.split(), *map(str, more)], capture_output=True, text=True, env={})
        assert done.returncode == status, done.stderr
        return done

    return run
