"""Simulate the events of one cell without running the workflow.

A cell is one combination of model, primary, zenith and energy. With the same config and seed,
these are the very events that the workflow samples for it.
"""

import os
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from muonldf.analysis.scope import Scope
from muonldf.arrays import Floats
from muonldf.cell import cell_name
from muonldf.detector import RESPONSE_LIMITS, Counter
from muonldf.errors import InputError, warn
from muonldf.fitting.settings import BETA_RANGE
from muonldf.imports import load_entry
from muonldf.ldf import Ldf
from muonldf.simulation.hits_table import hits_table
from muonldf.simulation.layout import grid_positions
from muonldf.simulation.layout_table import read_positions
from muonldf.simulation.sampler import sample_blocks
from muonldf.study.config import checked_settings
from muonldf.study.config_files import merged_config
from muonldf.study.locations import own_file
from muonldf.study.plan import Study
from muonldf.study.stamps import Stamps
from muonldf.templates.cascade.collisions import make_band
from muonldf.templates.cascade.mean_shower import make_cell
from muonldf.templates.sources import SOURCES, collision_bands, source_settings
from muonldf.templates.template import Template, make_template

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


class _SourceFiles:
    """The files that a cell's template is made from.

    Each is taken from the study's results if it is up to date there, and else is made in a
    scratch folder. The settings that it is held to are the params of the rule that makes it.
    """

    def __init__(self, study: Study, scratch: str) -> None:
        self._study = study
        self._model = study.model_settings[study.focus.model]
        self._results = study.settings["pathvars"]["results"]
        self._scratch = scratch

    def _stored(self, name: str, settings: Mapping[str, Any]) -> str | None:
        path = os.path.join(self._results, name)
        is_current = os.path.exists(path) and not Stamps(self._results).changes([path], settings)
        return path if is_current else None

    def _scratch_file(self, name: str) -> str:
        path = Path(self._scratch, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        return str(path)

    def library(self) -> Iterator[str]:
        """Yield the reduced parts of the user's library."""
        model = self._model["name"]
        for part_name, part in self._study.library_parts[model].items():
            name = f"sources/{model}/{part_name}.nc"
            path = self._stored(name, {"reader": part.reader, "user_files": part.files})
            if path is None:
                path = self._scratch_file(name)
                load_entry(part.reader)(part.files, path)
            yield path

    def cascade(self) -> str:
        """Return the cascade of the cell."""
        model = self._model
        cell = self._study.focus.cell
        seed = self._study.settings["seed"]
        settings = {key: model[key] for key in ("generator", "collisions", "showers", "ground_m")}
        name = f"cascades/{cell.model}/{cell_name(cell)}.nc"
        path = self._stored(name, settings | {"seed": seed})
        bands = collision_bands(model, cell)
        is_outdated = any(self._is_outdated(band, {"seed": seed}) for band in bands)
        if path is None or is_outdated:
            path = self._scratch_file(name)
            make_cell(
                [self._collisions(band, *bands[band]) for band in bands],
                path,
                cell=cell._replace(model=model["generator"]),
                ground_m=model["ground_m"],
                showers=model["showers"],
                seed=seed,
            )
        return path

    def _is_outdated(self, name: str, settings: Mapping[str, Any]) -> bool:
        return bool(Stamps(self._results).changes([os.path.join(self._results, name)], settings))

    def _collisions(self, name: str, generator: str, band: int) -> str:
        seed = self._study.settings["seed"]
        path = self._stored(name, {"seed": seed})
        if path is None:
            print(f"note: generating {name}, which the study has not stored", file=sys.stderr)
            path = self._scratch_file(name)
            count = self._model["collisions"]
            make_band(path, generator=generator, band=band, collisions=count, seed=seed)
        return path


def _template(study: Study) -> Template:
    """Make the template of a study's only cell."""
    cell = study.focus.cell
    model = study.model_settings[cell.model]
    source = SOURCES[model["source"]]
    settings = source_settings(model, study.settings["seed"])
    with tempfile.TemporaryDirectory() as scratch:
        prepared = _SourceFiles(study, scratch)
        files = list(prepared.library())
        if source.runs_cascade:
            files.append(prepared.cascade())
        files += map(own_file, source.stored)
        template = make_template(
            cell, files, loader=source.entry, model=settings, ldf=study.settings["ldf"]
        )
    for warning in template.warnings:
        warn(f"model '{cell.model}': {warning}")
    return template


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
    template = _template(study)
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
