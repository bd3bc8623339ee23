"""Paths, compression, encodings and arguments."""

import bz2
import gzip
import io
import lzma
import random
import tarfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import psutil
import pytest

import pyhypersis as hs

TEXT = "Zoë,José\nJosé,Ana María,Bo\n"
EDGES = [("Zoë", "José"), ("José", "Ana María", "Bo")]
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress]


@pytest.mark.parametrize("compress", [*COMPRESSORS, lambda data: gzip.compress(gzip.compress(data))])
def test_compression_is_known_by_content(read, compress):
    assert list(read(compress(TEXT.encode())).edges()) == EDGES


@pytest.mark.parametrize("compress", COMPRESSORS)
@pytest.mark.parametrize("harm", [lambda data: data[:-9], lambda data: data[:20] + b"oops" + data[24:]])
def test_a_harmed_archive_is_refused(read, compress, harm):
    with pytest.raises(hs.HypersisError, match=r"groups\.txt: the \w+ archive is cut short or damaged"):
        read(harm(compress(TEXT.encode() * 50)))


def test_an_archive_is_not_unpacked_past_the_free_memory(read, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=2**25))
    with pytest.raises(MemoryError, match=r"groups\.txt would take"):
        read(gzip.compress(b"1 2\n" * 2**18) * 40)


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode_needs_no_option(read, encoding, mark):
    assert list(read((mark + TEXT).encode(encoding)).edges()) == EDGES


def test_separate_accents_and_no_break_spaces_change_no_label(read):
    assert list(read(TEXT.replace("é", "e\u0301", 1).replace(" ", "\xa0")).edges()) == EDGES


def test_a_byte_order_mark_outranks_the_option(read):
    assert list(read(TEXT.encode("utf-32"), encoding="cp1252").edges()) == EDGES


def test_a_code_page_is_guessed_aloud(read):
    with pytest.warns(hs.HypersisWarning, match="line 2: .*Windows-1252.*Zoë.*encoding="):
        graph = read(("# people\r\n" + TEXT).encode("cp1252"))
    assert (list(graph.edges()), graph.source["encoding"]) == (EDGES, "cp1252")
    assert list(read("Łódź,Brno\n".encode("cp1250"), encoding="cp1250").nodes) == ["Łódź", "Brno"]


def archive(kind):
    buffer = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(buffer, "w") as file:
            file.writestr("groups.txt", TEXT)
    else:
        with tarfile.open(fileobj=buffer, mode="w:gz") as file:
            file.addfile(tarfile.TarInfo("groups.txt"))
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\n \n# nothing\n", "empty"),
        (gzip.compress(b""), "empty"),
        (random.Random(1).randbytes(500), "binary"),
        (b"1 2\n3 4\n\0\0\0\0", "line 3: .*binary or damaged"),
        (TEXT.encode() + TEXT.encode("cp1252"), "line 3: .*encoding="),
        (TEXT.encode("utf-16")[:-1], "line 2: .*cut short"),
        (archive("zip"), "zip archive"),
        (archive("tar"), "tar archive"),
    ],
    ids=range(9),
)
def test_what_is_no_text_is_refused(read, content, message):
    with pytest.raises(hs.HypersisError, match=rf"groups\.txt.*{message}") as caught:
        read(content)
    assert isinstance(caught.value, ValueError)


@pytest.mark.parametrize(("name", "kind"), [("absent.txt", FileNotFoundError), ("", IsADirectoryError)])
def test_a_bad_path_gives_the_fitting_error(tmp_path, name, kind):
    with pytest.raises(kind, match=tmp_path.name) as caught:
        hs.read(tmp_path / name)
    assert isinstance(caught.value, hs.HypersisError)


@pytest.mark.parametrize(
    "options",
    [
        {"format": "csv"},
        {"duplicates": "sum"},
        {"delimiter": "::"},
        {"delimiter": '"'},
        {"comment": 1},
        {"header": 0},
        {"skip_lines": -1},
        {"encoding": "klingon"},
        {"encoding": "hex"},
        {"columns": "node,edge"},
        {"columns": ["edge", "edge", "node"]},
        {"columns": ["node", None]},
        {"columns": ["node", "node"], "format": "bipartite"},
        {"columns": ["node", "edge"], "format": "edgelist"},
        {"delimiter": ",", "format": "hif"},
    ],
)
def test_a_bad_option_is_named(read, options):
    with pytest.raises(hs.HypersisError, match=f"(^|txt, |the ){next(iter(options))}"):
        read(TEXT, **options)


def test_the_source_records_what_was_detected(read, tmp_path):
    found = {"format": "edgelist", "delimiter": ",", "encoding": "utf-8"}
    assert read(TEXT).source == {"path": str(tmp_path / "groups.txt"), **found}


def test_threads_read_side_by_side(tmp_path):
    lists = [[(f"n{k}.{i}", f"n{k}.{i + 1}") for i in range(5000)] for k in range(6)]
    for k, edges in enumerate(lists):
        (tmp_path / str(k)).write_text("\n".join(map(" ".join, edges)))
    with ThreadPoolExecutor(3) as pool:
        graphs = pool.map(hs.read, [tmp_path / str(k) for k in range(6)])
    assert [list(graph.edges()) for graph in graphs] == lists
