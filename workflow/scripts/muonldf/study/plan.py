"""The jobs of a study, from its sources of muons to its datasets."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from itertools import product
from typing import Any

from muonldf.analysis.scope import Scope
from muonldf.cell import Cell, cell_name
from muonldf.detector import Counter
from muonldf.errors import located
from muonldf.fitting.methods import METHODS
from muonldf.study.batches import Span, batches
from muonldf.study.config import checked_settings
from muonldf.study.jobs import Job
from muonldf.study.locations import own_file
from muonldf.templates.parts import Part
from muonldf.templates.sources import SOURCES, existing

_GRID = "seed events primaries zeniths lg_energies methods models detectors ldf beta_range"

# The module whose function of the same name runs each set of kernels once.
_KERNELS = {
    **dict.fromkeys(("sampler", "pulses"), "simulation.warm_up"),
    **dict.fromkeys(("fits", "cores"), "fitting.warm_up"),
    "cascade": "templates.cascade.shower",
}

# A file within the folder of the job that makes it.
Made = tuple[Job, str]


def _pick(mapping: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: mapping[key] for key in keys}


def makers(files: Sequence[Made]) -> list[Job]:
    return list(dict.fromkeys(job for job, _ in files))


def paths(files: Sequence[Made]) -> list[str]:
    return [path for _, path in files]


class Study(Scope):
    def __init__(self, config: Mapping[str, Any]) -> None:
        super().__init__(checked_settings(config))
        self.results: str = self.settings["pathvars"]["results"]
        self.jobs: dict[tuple[str, ...], Job] = {}
        self.templates: dict[Cell, Made] = {}
        self.events: dict[tuple[str, Span], Made] = {}  # by detector
        self._prior_primaries: dict[str, list[str]] = {}

        self.exports = [self._plan_model(model) for model in self.settings["models"]]
        self.layouts = {d["name"]: self._plan_layout(d) for d in self.settings["detectors"]}
        self.fits = self._plan_fits()
        self.summary = self.add(
            "summarise_fits",
            (),
            ["summary.nc"],
            settings={
                "fits": self.fits.output,
                "layouts": [job.output for job in self.layouts.values()],
                "fluctuations": self.settings["fluctuations"],
            },
            after=[self.fits, *self.layouts.values()],
        )
        self.references = self._plan_cross_check()

    def add(self, script: str, wildcards: tuple[str, ...], outputs: list[str], **rest: Any) -> Job:
        job = Job(script, wildcards, [f"{self.results}/{output}" for output in outputs], **rest)
        self.jobs[script, *wildcards] = job
        return job

    def kernels(self, name: str) -> Job:
        """The job that compiles them, planned when it is first needed."""
        entry = f"muonldf.{_KERNELS[name]}:{name}"
        return self.jobs.get(("compile_kernels", name)) or self.add(
            "compile_kernels",
            (name,),
            [f"compiled/{name}"],
            settings={"entry": entry},
            entries=(entry,),
        )

    def cells(self, *models: str) -> list[Cell]:
        grid = (self.settings[key] for key in ("primaries", "zeniths", "lg_energies"))
        return [Cell(*values) for values in product(models or self.models, *grid)]

    def grid_settings(self) -> dict[str, Any]:
        return _pick(self.settings, *_GRID.split(), "slope_prior")

    def _plan_part(self, part: Part) -> Job:
        if known := self.jobs.get((part.script, *part.wildcards)):
            return known
        before = [self._plan_part(other) for other in part.after]
        settings = {"entry": part.entry, "files": part.files, "options": part.options}
        return self.add(
            part.script,
            part.wildcards,
            [part.output],
            settings=settings | {"made": [job.output for job in before]},
            after=before + ([self.kernels(part.kernels)] if part.kernels else []),
            files=part.files,
            entries=(part.entry,),
        )

    def _plan_templates(
        self, model: Mapping[str, Any], cells: list[Cell], parts: list[Job]
    ) -> None:
        source, seed, energy = SOURCES[model["source"]], self.settings["seed"], cells[0].lg_energy
        if source.cell_part:
            parts = [self._plan_part(source.cell_part(model, cell, seed)) for cell in cells]
        stored = [own_file(name) for name in source.stored]
        settings = {
            "entry": source.entry,
            "model": {**model, **({} if parts or stored else {"seed": seed})},
            "ldf": self.settings["ldf"],
            "parts": [part.output for part in parts] + stored,
            "cells": {f"{cell_name(cell)}.nc": list(cell) for cell in cells},
        }
        job = self.add(
            "make_template",
            (model["name"], f"{energy:.10g}"),
            [f"templates/{model['name']}/e{energy:.10g}"],
            settings=settings,
            after=parts,
            files=stored,
            entries=(source.entry,),
        )
        self.templates |= {cell: (job, f"{job.output}/{cell_name(cell)}.nc") for cell in cells}

    def _plan_model(self, model: Mapping[str, Any]) -> Job:
        """A job makes the templates of one energy."""
        name, source = model["name"], SOURCES[model["source"]]
        with located(f"config of model '{name}'"):
            parts = [self._plan_part(part) for part in source.parts(model)]
        # The prior spans these, and adding it must not remake the templates.
        spanned = (
            ["iron", "proton"] if source.has_every_mass else sorted(self.settings["primaries"])
        )
        self._prior_primaries[name] = spanned
        primaries = dict.fromkeys([*self.settings["primaries"], *spanned])
        for lg_energy in self.settings["lg_energies"]:
            grid = product(primaries, self.settings["zeniths"])
            self._plan_templates(model, [Cell(name, p, z, lg_energy) for p, z in grid], parts)
        own = [self.templates[cell] for cell in self.cells(name)]
        tables = [f"templates/{name}/{table}.csv" for table in ("ldf", "times")]
        settings = {"templates": paths(own)}
        return self.add("export_templates", (name,), tables, settings=settings, after=makers(own))

    def _plan_layout(self, detector: Mapping[str, Any]) -> Job:
        name, layout = detector["name"], detector["layout"]
        with located(f"config of detector '{name}'"):
            files = [existing("positions", layout["positions"])] if "positions" in layout else []
        settings = {"layout": layout, "files": files}
        outputs = [f"layouts/{name}.nc"]
        return self.add("place_counters", (name,), outputs, settings=settings, files=files)

    def _plan_events(self, detector: Mapping[str, Any], batch: str, spans: list[Span]) -> None:
        place, layout = (spans[0].cell.model, detector["name"], batch), detector["name"]
        templates = [self.templates[span.cell] for span in spans]
        sampler = self.kernels(
            "sampler" if Counter.from_settings(detector).is_idealised else "pulses"
        )
        settings = {
            "seed": self.settings["seed"],
            "detector": asdict(Counter.from_settings(detector)),
            "layout": self.layouts[layout].output,
            "spans": {
                span.file: {"template": template, "first": span.first, "stop": span.stop}
                for span, template in zip(spans, paths(templates), strict=True)
            },
        }
        job = self.add(
            "sample_events",
            place,
            ["events/" + "/".join(place)],
            settings=settings,
            after=[*makers(templates), self.layouts[layout], sampler],
            events=sum(span.events for span in spans),
        )
        for span in spans:
            self.events.setdefault((detector["name"], span), (job, f"{job.output}/{span.file}"))

    def prior_templates(self, cell: Cell) -> list[Made]:
        """Those that a slope prior spans: the same for every primary."""
        primaries = self._prior_primaries[cell.model]
        return [self.templates[cell._replace(primary=primary)] for primary in primaries]

    def _plan_fit(
        self, detector: Mapping[str, Any], name: str, batch: str, spans: list[Span]
    ) -> list[Made]:
        method, place = METHODS[name], (spans[0].cell.model, detector["name"], name, batch)
        events = [self.events[detector["name"], span] for span in spans]
        moves = method.fits_core and detector["core_error_m"]
        kernels = [] if method.checks else [self.kernels("cores" if moves else "fits")]
        priors = [self.prior_templates(s.cell) if method.slope_prior else [] for s in spans]
        settings = {
            # Its label changes no fit.
            "method": method._replace(label=name)._asdict(),
            "ldf": self.settings["ldf"] | {"reference_m": detector["reference_distance_m"]},
            **_pick(self.settings, "seed", "beta_range", *["slope_prior"] * method.slope_prior),
            "spans": {
                span.file: {"events": path, "prior": paths(prior)}
                for span, path, prior in zip(spans, paths(events), priors, strict=True)
            },
        }
        job = self.add(
            "fit_events",
            place,
            ["fits/" + "/".join(place)],
            settings=settings,
            after=[*makers([*events, *(t for prior in priors for t in prior)]), *kernels],
            entries=(method.entry,),
            events=sum(span.events for span in spans),
        )
        return [(job, f"{job.output}/{span.file}") for span in spans]

    def _plan_fits(self) -> Job:
        files: dict[tuple[str, Cell, str], list[Made]] = {}
        sizes = self.settings["events"], self.settings["events_per_job"]
        for model, detector in product(self.models, self.settings["detectors"]):
            for number, spans in enumerate(batches(self.cells(model), *sizes)):
                self._plan_events(detector, str(number), spans)
                for method in self.methods:
                    # A slow method fills a job with one span.
                    apart = {f"{number}-{index}": [span] for index, span in enumerate(spans)}
                    shares = apart if METHODS[method].checks else {str(number): spans}
                    for batch, share in shares.items():
                        made = self._plan_fit(detector, method, batch, share)
                        for span, file in zip(share, made, strict=True):
                            files.setdefault((detector["name"], span.cell, method), []).append(file)
        in_order = [
            file
            for model, name in product(self.models, self.detectors)
            for cell, method in product(self.cells(model), self.methods)
            for file in files[name, cell, method]
        ]
        templates = [self.templates[cell] for cell in self.cells()]
        settings = {
            "grid": self.grid_settings(),
            "fits": paths(in_order),
            "templates": paths(templates),
        }
        after = makers([*in_order, *templates])
        return self.add("collect_fits", (), ["fits.nc"], settings=settings, after=after)

    def _plan_cross_check(self) -> list[Made]:
        events = min(self.settings["cross_check"]["events"], self.settings["events"])
        if not self.reference_methods:
            return []
        files = []
        packed = batches([self.focus.cell], events, self.settings["events_per_job"])
        for number, spans in enumerate(packed):
            if (self.focus.detector, spans[0]) not in self.events:
                self._plan_events(self.detector, f"check-{number}", spans)
            for method in self.reference_methods:
                files += self._plan_fit(self.detector, method, f"check-{number}", spans)
        return files
