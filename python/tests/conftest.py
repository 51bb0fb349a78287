import pytest

import usda_stream
from support import SCENE, cloud


@pytest.fixture(scope="session")
def scan(tmp_path_factory):
    """200,000 points: enough for threads, for a map and for the parts of a stream."""
    path = tmp_path_factory.mktemp("scan") / "scan.usda"
    path.write_bytes(cloud(200_000))
    return path


@pytest.fixture
def crate(scan, tmp_path):
    usda_stream.convert(scan, tmp_path / "scan.usdc")
    return tmp_path / "scan.usdc"


@pytest.fixture
def stage():
    return usda_stream.Stage.open(SCENE)
