"""Time per event of every way of fitting, for iron at 30 degrees, with both intervals."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from timing import print_table, seconds

from helpers import BINARY, fitted, simulated
from muonldf.arrays import Floats
from muonldf.fitting.methods import METHODS
from muonldf.fitting.minuit import CompiledCost, fit_each
from muonldf.fitting.settings import FitSettings
from muonldf.likelihoods.kinds import PROFILE
from muonldf.simulation.events import Events
from muonldf.simulation.readings import simulated_readings

ENERGIES, ROUNDS = (18.0, 19.0), 5
FAST_EVENTS, MINUIT_EVENTS, REFERENCE_EVENTS = 5000, 50, 3
RATIOS = (
    ("profile_minuit", "profile"),
    ("iminuit per event", "profile"),
    ("integrated_vegas", "integrated"),
    ("profile", "ideal"),
    ("integrated", "profile"),
    ("sampling", "profile"),
    ("profile_live", "profile"),
    ("sampling pulses", "profile_live"),
    ("profile_core", "profile_live"),
    ("iminuit with the core", "profile_core"),
)


def _with_minuit(events: Events, method: str) -> tuple[Callable[[], object], int]:
    own, cost = METHODS[method], partial(CompiledCost, kind=PROFILE)
    readings = simulated_readings(events.first(MINUIT_EVENTS), own.observable, own.fits_core)
    return partial(fit_each, readings, FitSettings(), cost), MINUIT_EVENTS


def microseconds(lg_energy: float) -> dict[str, Floats]:
    """The last two methods see AMIGA's binary channel, `profile_core` with a core off by 20 m."""
    events = defaultdict(
        cache(partial(simulated, lg_energy, FAST_EVENTS)),
        profile_live=simulated(lg_energy, FAST_EVENTS, **BINARY),
        profile_core=simulated(lg_energy, FAST_EVENTS, core_error_m=20, **BINARY),
    )
    work: dict[str, tuple[Callable[[], object], int]] = {
        "sampling": (partial(simulated, lg_energy, FAST_EVENTS), FAST_EVENTS),
        "sampling pulses": (partial(simulated, lg_energy, FAST_EVENTS, **BINARY), FAST_EVENTS),
        "iminuit per event": _with_minuit(events["profile"], "profile"),
        "iminuit with the core": _with_minuit(events["profile_core"], "profile_core"),
    }
    for name, method in METHODS.items():
        if not method.slope_prior:
            count = REFERENCE_EVENTS if method.checks else FAST_EVENTS
            work[name] = partial(fitted, name, events[name].first(count)), count
    # Rounds go through all methods in turn, so drift hits them alike; the first is a warm-up.
    rounds = [[seconds(call) / count for call, count in work.values()] for _ in range(1 + ROUNDS)]
    return dict(zip(work, 1e6 * np.array(rounds[1:]).T, strict=True))


def _interval(values: Floats) -> str:
    digits = 0 if values.min() >= 20 else 1
    low, middle, high = (f"{value:,.{digits}f}" for value in np.percentile(values, [0, 50, 100]))
    return f"{middle} ({low} to {high})"


def main() -> None:
    times = [microseconds(energy) for energy in ENERGIES]
    titles = [f"lg E = {energy:g}" for energy in ENERGIES]
    names = sorted(times[0], key=lambda name: np.median(times[0][name]))
    print_table(
        ["µs an event", *titles], ([name, *(_interval(t[name]) for t in times)] for name in names)
    )
    rows = (
        [f"{slow} / {quick}", *(_interval(t[slow] / t[quick]) for t in times)]
        for slow, quick in RATIOS
    )
    print_table(["ratio", *titles], rows)
