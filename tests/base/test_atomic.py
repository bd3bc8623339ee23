import errno
import os
import stat
from pathlib import Path

import pytest

from pyhypersis import HypersisError
from pyhypersis._base._atomic import check_writable, write_files


@pytest.fixture(autouse=True)
def old_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("old").write_text("old")


def new(file):
    file.write(b"new")


def mode(path):
    return stat.S_IMODE(os.stat(path).st_mode)


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(errno.ENOSPC, "full"), HypersisError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_if_one_writer_fails_no_file_changes(failure, raised):
    def fail(file):
        file.write(b"half")
        raise failure

    with pytest.raises(raised):
        write_files([("old", new), ("second", new), ("third", fail)])
    assert os.listdir() == ["old"]
    assert Path("old").read_text() == "old"


def test_checking_leaves_no_trace():
    check_writable("old")
    check_writable("x" * 255)
    assert os.listdir() == ["old"]
    assert Path("old").read_text() == "old"


@pytest.mark.parametrize("target", ["old", "not-yet"])
def test_a_link_is_followed_and_stays(target):
    os.mkdir("links")
    os.symlink(f"../{target}", "links/link")
    write_files([(Path("links/link"), new)])
    assert os.path.islink("links/link")
    assert Path(target).read_text() == "new"


def test_a_replaced_file_keeps_its_permissions_and_a_new_one_gets_the_usual():
    usual = mode("old")
    os.chmod("old", 0o604)
    write_files([("old", new), ("fresh", new)])
    assert (mode("old"), mode("fresh")) == (0o604, usual)


def test_a_read_only_file_is_not_replaced(monkeypatch):
    os.chmod("old", 0o444)
    if os.geteuid() == 0:  # who may write anything
        monkeypatch.setattr(os, "access", lambda path, _: bool(mode(path) & 0o200))
    with pytest.raises(PermissionError, match="old: the file is read-only"):
        write_files([("old", new)])
    assert Path("old").read_text() == "old"


@pytest.mark.parametrize(
    ("path", "kind"),
    [("no/file", FileNotFoundError), (".", IsADirectoryError), ("old/file", OSError), ("loop", OSError)],
)
def test_a_bad_path_raises_our_error_and_the_built_in(path, kind):
    os.symlink("loop", "loop")
    with pytest.raises(kind, match=f"^{path}: ") as caught:
        check_writable(path)
    assert isinstance(caught.value, HypersisError)


def test_a_named_pipe_is_written_to_and_stays():
    os.mkfifo("pipe")
    check_writable("pipe")  # must not wait for a reader
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_files([("pipe", new)])
        assert reader.read() == b"new"
    assert Path("pipe").is_fifo()


def test_a_link_to_a_descriptor_appends_as_the_descriptor_does():
    with open("old", "ab") as file:
        os.symlink(f"/dev/fd/{file.fileno()}", "stdout")
        write_files([("stdout", new)])
    assert Path("old").read_text() == "oldnew"


def test_a_descriptor_open_for_reading_is_refused():
    with open("old", "rb") as file, pytest.raises(HypersisError):
        check_writable(f"/dev/fd/{file.fileno()}")
