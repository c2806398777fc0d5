# ruff: noqa: E402
import os
import runpy
import sys
import warnings
from pathlib import Path

import pytest

# Set before numpy is imported. Idle threads of BLAS spin, and the tests already fill the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Without bytecode, each of the hundreds of processes would compile the library anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# Every process from here on runs sitecustomize.py at its start, and this one does so now.
STARTUP = Path(__file__).parent / "support" / "startup"
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(STARTUP), os.getenv("PYTHONPATH")]))
runpy.run_path(str(STARTUP / "sitecustomize.py"))

import pandas as pd

from helpers import ROOT, simulated
from muonldf import EventCost, InputWarning
from muonldf.fitting.channels import channel_weights
from muonldf.fitting.warm_up import cores, fits
from muonldf.simulation.readings import simulated_readings
from muonldf.simulation.warm_up import pulses, sampler


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Fill numba's cache before the workers start, which would each compile the same kernels."""
    for warm_up in (sampler, pulses, fits, cores):
        warm_up()
    # The kernels that the workflow leaves to its jobs: those of users' pulses, charge and Minuit.
    rounded = pd.read_csv(ROOT / "resources" / "example_pulses.csv", comment="#").round(2)
    EventCost(rounded[rounded["event"] == 1], window_ns=3.125, min_width_ns=12.5)(400, 3)
    channel_weights(simulated_readings(simulated(18.0, 1), "bins"))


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
