"""Small simulations, made in the test's own process."""

from functools import cache
from pathlib import Path

import yaml

from muonldf.cell import Cell
from muonldf.detector import Counter, PulseWidth
from muonldf.fitting.methods import METHODS
from muonldf.fitting.settings import FitSettings
from muonldf.ldf import Ldf
from muonldf.simulation.layout import grid_positions
from muonldf.simulation.readings import simulated_readings
from muonldf.simulation.sampler import sample_events
from muonldf.templates.template import fit_template
from muonldf.templates.transport import load_profile

ROOT = Path(__file__).parents[2]
DEFAULT = yaml.safe_load((ROOT / "config" / "config.yaml").read_text())
BINARY = {
    "modules": 3,
    "sample_ns": 3.125,
    "pulse_width_ns": PulseWidth(24.375, 4.6875),
    "dead_time_ns": 37.5,
    "efficiency": 0.985,
    "corner_clipping": 0.05,
    "noise_hits": 0.15,
}
POSITIONS = grid_positions("triangular", 750, 4)


def template_of(cell, profile):
    return fit_template(cell, profile, Ldf(), (100, 2000))


@cache
def template(lg_energy=18.0, primary="iron", zenith=30.0):
    cell = Cell("transport", primary, zenith, lg_energy)
    return template_of(cell, load_profile(cell, {"seed": 1, "muons": 300_000}, []))


def simulated(lg_energy, count, **detector):
    return sample_events(template(lg_energy), Counter(**detector), POSITIONS, 1, range(count))


def fitted(name, events, **settings):
    method = METHODS[name]
    return method.fit(
        simulated_readings(events, method.observable, method.fits_core), FitSettings(**settings)
    )
