"""Time the sampler and every way of fitting, for iron at 30 degrees, with both intervals.

A task is one such way on a fixed set of events. A round runs all tasks in turn, so that the
machine's drift hits them alike. An entry of a table is the median of the rounds, with their range.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from timing import print_table, seconds

from helpers import BINARY, fitted, simulated
from muonldf.array_types import Floats
from muonldf.fitting.methods import METHODS
from muonldf.fitting.minuit import CompiledCost, fit_each
from muonldf.fitting.settings import FitSettings
from muonldf.likelihoods.kinds import PROFILE
from muonldf.simulation.events import Events
from muonldf.simulation.readings import simulated_readings

LG_ENERGIES = (18.0, 19.0)
ROUNDS = 5
# Events in a task of the compiled code, of iminuit, and of the slow reference methods.
COMPILED_EVENTS = 5000
MINUIT_EVENTS = 50
REFERENCE_EVENTS = 3
# The tasks whose times are divided, as numerator and denominator.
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
    ("profile_charge", "profile_live"),
    ("iminuit with the core", "profile_core"),
)


class Task(NamedTuple):
    """A piece of work to time."""

    run: Callable[[], object]
    events: int  # how many one run handles


def minuit_task(events: Events, method_name: str) -> Task:
    """Return the task in which iminuit minimises a method's compiled cost, an event at a time."""
    method = METHODS[method_name]
    readings = simulated_readings(events.first(MINUIT_EVENTS), method.observable, method.fits_core)
    cost = partial(CompiledCost, kind=PROFILE)
    return Task(partial(fit_each, readings, FitSettings(), cost), MINUIT_EVENTS)


def tasks_at(lg_energy: float) -> dict[str, Task]:
    """Return all tasks by name.

    `profile_live` fits the pulses of AMIGA's binary channel, and `profile_core` those pulses with
    a core that is off by 20 m. `profile_charge` has the same pulses, and a charge with the range of
    362 muons a module. The other methods fit the counts of the default counter.
    """
    sample = partial(simulated, lg_energy, COMPILED_EVENTS)
    counts = sample()
    pulses = {"profile_live": sample(**BINARY), "profile_core": sample(core_error_m=20, **BINARY)}
    pulses["profile_charge"] = sample(charge_spread=0.5, charge_range_muons=362, **BINARY)
    tasks = {
        "sampling": Task(sample, COMPILED_EVENTS),
        "sampling pulses": Task(partial(sample, **BINARY), COMPILED_EVENTS),
        "iminuit per event": minuit_task(counts, "profile"),
        "iminuit with the core": minuit_task(pulses["profile_core"], "profile_core"),
    }
    for name, method in METHODS.items():
        if method.slope_prior:
            continue  # its prior comes from a whole study
        size = REFERENCE_EVENTS if method.is_reference else COMPILED_EVENTS
        events = pulses.get(name, counts).first(size)
        tasks[name] = Task(partial(fitted, name, events), size)
    return tasks


def microseconds(tasks: dict[str, Task]) -> dict[str, Floats]:
    """Return each task's time for an event in every round, by the task's name."""
    for task in tasks.values():
        task.run()  # compiles
    times = {name: np.zeros(ROUNDS) for name in tasks}
    for round_number in range(ROUNDS):
        for name, task in tasks.items():
            times[name][round_number] = 1e6 * seconds(task.run) / task.events
    return times


def median_and_range(values: Floats) -> str:
    """Return a table's entry, such as `14.2 (13.9 to 15.0)`."""
    form = ",.0f" if values.min() >= 20 else ",.1f"
    return f"{np.median(values):{form}} ({values.min():{form}} to {values.max():{form}})"


def main() -> None:
    """Print the times, the quickest task first, and then their ratios."""
    by_energy = [microseconds(tasks_at(lg_energy)) for lg_energy in LG_ENERGIES]
    titles = [f"lg E = {lg_energy:g}" for lg_energy in LG_ENERGIES]

    rows = []
    for name in sorted(by_energy[0], key=lambda name: np.median(by_energy[0][name])):
        entries = [median_and_range(times[name]) for times in by_energy]
        rows.append([name, *entries])
    print_table(["µs an event", *titles], rows)

    rows = []
    for numerator, denominator in RATIOS:
        entries = [median_and_range(times[numerator] / times[denominator]) for times in by_energy]
        rows.append([f"{numerator} / {denominator}", *entries])
    print_table(["ratio", *titles], rows)
