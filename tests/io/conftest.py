import pytest

import pyhypersis as hs


@pytest.fixture
def read(tmp_path):
    """Save a text or bytes as groups.txt, and read that file."""

    def save_and_read(content, *args, **options):
        path = tmp_path / "groups.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return hs.read(path, *args, **options)

    return save_and_read
