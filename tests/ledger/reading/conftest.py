import pytest

from tests.ledger.reading.support import FIXTURES


@pytest.fixture
def sample():
    return lambda name: (FIXTURES / name).read_bytes()
