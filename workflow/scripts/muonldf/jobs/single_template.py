"""Make the template of one cell outside the workflow, from what a study has already stored.

A cell is one combination of model, primary, zenith and energy, and its template is the density and
the delays of its muons. A stored file is used if its stamp says that it is up to date.
"""

import os
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from muonldf.cell import cell_name
from muonldf.imports import load_entry
from muonldf.jobs.stamps import Stamps
from muonldf.jobs.study_plan import Study
from muonldf.locations import own_file
from muonldf.templates.cascade.collisions import make_band
from muonldf.templates.cascade.mean_shower import make_cell
from muonldf.templates.sources import SOURCES, collision_bands, source_settings
from muonldf.templates.template import Template, make_template
from muonldf.warning_records import give


class _SourceFiles:
    """The files that a cell's template is made from.

    Each is taken from the study's results if it is up to date there, and else is made in a
    scratch folder. The settings that it is held to are the params of the rule that makes it.
    """

    def __init__(self, study: Study, scratch: str) -> None:
        self._study = study
        self._model = study.model_settings[study.focus.model]
        self._results = study.settings["pathvars"]["results"]
        self._stamps = Stamps(self._results)
        self._scratch = scratch

    def _is_outdated(self, name: str, settings: Mapping[str, Any]) -> bool:
        return bool(self._stamps.changes([os.path.join(self._results, name)], settings))

    def _stored(self, name: str, settings: Mapping[str, Any]) -> str | None:
        path = os.path.join(self._results, name)
        is_current = os.path.exists(path) and not self._is_outdated(name, settings)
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

    def _collisions(self, name: str, generator: str, band: int) -> str:
        seed = self._study.settings["seed"]
        path = self._stored(name, {"seed": seed})
        if path is None:
            print(f"note: generating {name}, which the study has not stored", file=sys.stderr)
            path = self._scratch_file(name)
            count = self._model["collisions"]
            make_band(path, generator=generator, band=band, collisions=count, seed=seed)
        return path


def lone_template(study: Study) -> Template:
    """Return the template of the cell in a study's focus."""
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
    give(warning._replace(within=f"model '{cell.model}'") for warning in template.warnings)
    return template
