import pytest

import pyhypersis as hs


@pytest.fixture
def read(tmp_path):
    """Save a text or bytes as groups.txt, and read that file: as a static hypergraph, unless told otherwise."""

    def save_and_read(content, *args, **options):
        path = tmp_path / "groups.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return hs.read(path, *args, **{"temporal": False} | options)

    return save_and_read
