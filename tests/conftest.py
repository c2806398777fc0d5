import warnings

import pytest

from helpers import simulated
from muonldf import InputWarning


@pytest.fixture(scope="session")
def iron_18():
    return simulated(18.0, 2000)


@pytest.fixture(scope="session")
def iron_19():
    return simulated(19.0, 2000)


@pytest.fixture
def warned():
    """A function that returns the library's warnings since its last call, a line for each."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)

        def since_last_call():
            messages = [str(each.message) for each in caught if each.category is InputWarning]
            caught.clear()
            return "\n".join(messages)

        yield since_last_call
