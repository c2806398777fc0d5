"""The events of one cell, without running the workflow. They are the workflow's own."""

import os
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from muonldf.analysis.scope import Scope
from muonldf.arrays import Floats
from muonldf.detector import RESPONSE_LIMITS, Counter
from muonldf.errors import InputError, warn
from muonldf.fitting.settings import BETA_RANGE
from muonldf.ldf import Ldf
from muonldf.simulation.array import grid_positions
from muonldf.simulation.layout_table import read_positions
from muonldf.simulation.sampler import sample_blocks
from muonldf.simulation.table import hits_table
from muonldf.study.config import checked_settings
from muonldf.study.config_files import merged_config
from muonldf.study.jobs import Job
from muonldf.study.plan import Study
from muonldf.study.receipts import Receipts
from muonldf.templates.parts import run_part
from muonldf.templates.template import Template, make_template

USUAL_EVENTS = 100


def _entry(kind: str, name: str | None, entries: Sequence[Mapping[str, Any]]) -> Mapping[str, Any]:
    names = [entry["name"] for entry in entries]
    if name is not None and str(name) not in names:
        raise InputError(f"the config has no {kind} {name!r}; it has {', '.join(names)}")
    return entries[0 if name is None else names.index(str(name))]


def _one_cell(
    config: Any, model: str | None, detector: str | None, chosen: dict[str, Any]
) -> Study:
    """What is not chosen is that of the config's focus."""
    overlays = config if isinstance(config, list | tuple) else [] if config is None else [config]
    whole = merged_config(overlays)
    scope = Scope(checked_settings(whole))
    own = {key: value for key, value in chosen.items() if value is not None}
    cell = scope.focus._asdict() | own
    return Study(
        whole
        | {
            "models": [_entry("model", model, scope.settings["models"])],
            "detectors": [_entry("detector", detector, scope.settings["detectors"])],
            "primaries": [cell["primary"]],
            "zeniths": [cell["zenith"]],
            "lg_energies": [cell["lg_energy"]],
        }
        | {key: own[key] for key in ("events", "seed") if key in own}
    )


def _made(job: Job, receipts: Receipts, scratch: str, made: dict[str, str]) -> str:
    """The output of a job that prepares a source: the study's own if that is current."""
    if job.output not in made:
        made[job.output] = job.output
        if not (receipts.is_current(job) and os.path.exists(job.output)):
            made[job.output] = os.path.join(scratch, f"{len(made)}.nc")
            inputs = [
                _made(before, receipts, scratch, made)
                for before in job.after
                if "made" in before.settings
            ]
            if job.script == "generate_collisions":
                print(
                    f"note: generating {job.wildcards[0]}, which the study has not stored",
                    file=sys.stderr,
                )
            run_part(job.settings, inputs, made[job.output])
    return made[job.output]


def _template(study: Study) -> Template:
    cell, receipts = study.focus.cell, Receipts(study.results)
    job, _ = study.templates[cell]
    with tempfile.TemporaryDirectory() as scratch:
        made: dict[str, str] = {}
        parts = [_made(part, receipts, scratch, made) for part in job.after]
        template = make_template(cell, job.settings, [*parts, *job.files])
    for warning in template.warnings:
        warn(f"model '{cell.model}': {warning}")
    return template


def _positions(layout: Mapping[str, Any]) -> Floats:
    if "positions" in layout:
        return read_positions(os.path.expanduser(layout["positions"]))
    return grid_positions(**layout)


def fit_options(study: Study) -> dict[str, Any]:
    """The keywords with which `fit_events` knows all that the study's fits do."""
    counter, settings = study.counter, study.fit_settings
    usual = asdict(Counter()) | {"ldf": Ldf(), "beta_range": BETA_RANGE, "core": "fixed"}
    own = {
        "window_ns": counter.tick_ns,
        "trigger_muons": counter.trigger_muons,
        "dead_time_ns": (counter.dead_time_ns or 0.0)
        if counter.pulse_width_ns
        else counter.dead_time_ns,
        **dict(zip(RESPONSE_LIMITS, counter.response, strict=True)),
        "core": "constrained" if counter.core_error_m else "fixed",
        "ldf": settings.ldf,
        "beta_range": tuple(settings.slope[:2]),
    }
    return {name: value for name, value in own.items() if value != usual[name]}


def simulated_tables(
    config: Any, model: str | None, detector: str | None, chosen: dict[str, Any]
) -> tuple[Iterator[pd.DataFrame], dict[str, Any]]:
    """A table for each block of events, and the options that fit them."""
    study = _one_cell(config, model, detector, chosen)
    template, counter, settings = _template(study), study.counter, study.settings
    positions, numbers = _positions(study.detector["layout"]), range(settings["events"])
    blocks = sample_blocks(template, counter, positions, settings["seed"], numbers, list_hits=True)
    reference_m = study.detector["reference_distance_m"]
    return (hits_table(block, counter, template, reference_m) for block in blocks), fit_options(
        study
    )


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
    """Events of one cell as a table of hits for `fit_events`, with the truth in columns.

    `config` is an overlay, as a path or a mapping, or a list of them. What is not given is the
    config's: its first model and detector, and iron at 30 degrees and lg E = 18 or the nearest
    cell. `attrs["fit_options"]` holds the keywords that tell `fit_events` the detector.
    """
    chosen = {"primary": primary, "zenith": zenith, "lg_energy": lg_energy}
    tables, options = simulated_tables(
        config, model, detector, chosen | {"events": events, "seed": seed}
    )
    table = pd.concat(tables, ignore_index=True)
    table.attrs["fit_options"] = options
    return table
