from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared_data():
    """The folder of published hypergraphs, which a clone of the project does not have."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the published data sets are not in ../shared/data")
    return folder
