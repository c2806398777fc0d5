import pytest

from helpers import simulated


@pytest.fixture(scope="session")
def iron_18():
    return simulated(18.0, 2000)


@pytest.fixture(scope="session")
def iron_19():
    return simulated(19.0, 2000)
