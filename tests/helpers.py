"""Small simulations, made in the test's own process."""

from functools import cache
from pathlib import Path

from muonldf.cell import Cell
from muonldf.ldf import Ldf
from muonldf.simulation.array import grid_positions
from muonldf.simulation.sampler import sample_events
from muonldf.templates.template import fit_template
from muonldf.templates.transport import load_profile

ROOT = Path(__file__).parent.parent
AMIGA = {"area_m2": 30, "segments": 192, "window_ns": 25, "trigger_muons": 3}
POSITIONS = grid_positions("triangular", 750, 4)


def template_of(cell, profile):
    return fit_template(cell, profile, Ldf(), (100, 2000))


@cache
def template(lg_energy=18.0, primary="iron", zenith=30.0):
    cell = Cell("transport", primary, zenith, lg_energy)
    return template_of(cell, load_profile(cell, {"seed": 1, "muons": 300_000}, []))


def simulated(lg_energy, count, **detector):
    return sample_events(template(lg_energy), AMIGA | detector, POSITIONS, 1, range(count))
