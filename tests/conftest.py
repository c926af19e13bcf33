import pytest
from hypothesis import settings

from strikeline.testing import Exchange
from tests.support.desk import CALL, CALL_55, PUT, Desk

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

OTHER = "ABC270115C00010000"


@pytest.fixture
def desk():
    return Desk()


@pytest.fixture
def exchange():
    with Exchange(series=[CALL, CALL_55, PUT, OTHER], shards=2) as running:
        yield running
