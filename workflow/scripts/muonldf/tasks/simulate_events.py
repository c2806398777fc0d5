"""Simulate the events of one cell without running the workflow.

A cell is one combination of model, primary, zenith and energy. With the same config and seed,
these are the very events that the workflow samples for it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from muonldf.array_types import Floats
from muonldf.config.files import merged_config
from muonldf.config.study import checked_settings
from muonldf.detector import RESPONSE_LIMITS, Counter
from muonldf.errors import InputError
from muonldf.fitting.settings import BETA_RANGE
from muonldf.jobs.single_template import lone_template
from muonldf.jobs.study_plan import Study
from muonldf.ldf import Ldf
from muonldf.simulation.hits_table import hits_table
from muonldf.simulation.layout import grid_positions
from muonldf.simulation.layout_table import read_positions
from muonldf.simulation.sampler import sample_blocks
from muonldf.study.scope import Scope

USUAL_EVENTS = 100


def _entry(kind: str, name: str | None, entries: Sequence[Mapping[str, Any]]) -> Mapping[str, Any]:
    """Return the config's model or detector of this name, or its first one."""
    if name is None:
        return entries[0]
    names = [entry["name"] for entry in entries]
    if str(name) not in names:
        raise InputError(f"the config has no {kind} {name!r}; it has {', '.join(names)}")
    return entries[names.index(str(name))]


def _overlays(config: Any) -> Sequence[Any]:
    if config is None:
        return []
    return config if isinstance(config, list | tuple) else [config]


def _study_of_one_cell(
    config: Any, model: str | None, detector: str | None, chosen: Mapping[str, Any]
) -> Study:
    """Narrow a config to one cell and detector. What is not chosen is that of its focus."""
    whole = merged_config(_overlays(config))
    scope = Scope(checked_settings(whole))
    given = {key: value for key, value in chosen.items() if value is not None}
    cell = scope.focus._asdict() | given
    narrowed = {
        "models": [_entry("model", model, scope.settings["models"])],
        "detectors": [_entry("detector", detector, scope.settings["detectors"])],
        "primaries": [cell["primary"]],
        "zeniths": [cell["zenith"]],
        "lg_energies": [cell["lg_energy"]],
    }
    sizes = {key: given[key] for key in ("events", "seed") if key in given}
    return Study(whole | narrowed | sizes)


def _positions(study: Study) -> Floats:
    tables = study.layout_files[study.focus.detector]
    return read_positions(tables[0]) if tables else grid_positions(**study.detector["layout"])


def fit_options(study: Study) -> dict[str, Any]:
    """Return the keywords with which `fit_events` knows all that the study's fits do.

    Those that have their default values are left out.
    """
    counter = study.counter
    settings = study.fit_settings
    dead_time_ns = counter.dead_time_ns
    if counter.pulse_width_ns and dead_time_ns is None:
        dead_time_ns = 0.0  # a pulse still keeps its strip dead while it lasts
    options = {
        "window_ns": counter.tick_ns,
        "trigger_muons": counter.trigger_muons,
        "dead_time_ns": dead_time_ns,
        **dict(zip(RESPONSE_LIMITS, counter.response, strict=True)),
        "charge_spread": counter.charge_spread,
        "core": "constrained" if counter.core_error_m else "fixed",
        "ldf": settings.ldf,
        "beta_range": (settings.slope.low, settings.slope.high),
    }
    defaults = asdict(Counter()) | {"ldf": Ldf(), "beta_range": BETA_RANGE, "core": "fixed"}
    return {name: value for name, value in options.items() if value != defaults[name]}


def simulated_tables(
    config: Any, model: str | None, detector: str | None, chosen: dict[str, Any]
) -> tuple[Iterator[pd.DataFrame], dict[str, Any]]:
    """Return a table of hits for each block of events, and the options that fit them.

    `chosen` has the primary, zenith, lg_energy, events and seed, or None for the config's.
    """
    study = _study_of_one_cell(config, model, detector, chosen)
    template = lone_template(study)
    counter = study.counter
    seed = study.settings["seed"]
    numbers = range(study.settings["events"])
    blocks = sample_blocks(template, counter, _positions(study), seed, numbers, list_hits=True)
    reference_m = study.detector["reference_distance_m"]
    tables = (hits_table(block, counter, template, reference_m) for block in blocks)
    return tables, fit_options(study)


def simulate_events(
    config: Any = None,
    *,
    model: str | None = None,
    detector: str | None = None,
    primary: str | int | None = None,
    zenith: float | None = None,
    lg_energy: float | None = None,
    events: int = USUAL_EVENTS,
    seed: int | None = None,
) -> pd.DataFrame:
    """Simulate events of one cell, as a table of hits that `fit_events` reads.

    Parameters
    ----------
    config : path, mapping, or a list of them, optional
        Overlays on the default config, as for `muonldf run --configfile`.
    model : str, optional
        The name of one of the config's models. The default is its first.
    detector : str, optional
        The name of one of the config's detectors. The default is its first.
    primary : str or int, optional
        A nucleus, by name, symbol or mass number. The default is iron, or else the config's last.
    zenith : float, optional
        The zenith angle in degrees. The default is the config's nearest to 30.
    lg_energy : float, optional
        log10(E / eV). The default is the config's nearest to 18.
    events : int
        The number of events.
    seed : int, optional
        The seed of the random numbers. The default is the config's.

    Returns
    -------
    pandas.DataFrame
        A row for each hit, and one for each silent station. The true values are in columns such
        as `mu0_true`. `attrs["fit_options"]` has the keywords that tell `fit_events` the detector.

    Examples
    --------
    >>> from muonldf import fit_events, simulate_events
    >>> rows = simulate_events({"models": [{"name": "sibyll-2.3d"}]}, lg_energy=18.5, events=50)
    >>> fits = fit_events(rows, **rows.attrs["fit_options"])
    >>> bool(abs(fits["mu0"].median() / rows["mu0_true"][0] - 1) < 0.05)
    True
    """
    chosen = {
        "primary": primary,
        "zenith": zenith,
        "lg_energy": lg_energy,
        "events": events,
        "seed": seed,
    }
    tables, options = simulated_tables(config, model, detector, chosen)
    table = pd.concat(tables, ignore_index=True)
    table.attrs["fit_options"] = options
    return table
