"""Simulate a span of events."""

from typing import Any

from muonldf.files.provenance import checksums, provenance
from muonldf.job import logged
from muonldf.simulation.array import load_positions
from muonldf.simulation.sampler import sample_events
from muonldf.templates.template import Template

snakemake: Any

with logged(snakemake.log[0]):
    files, settings = snakemake.input, snakemake.params.settings
    events = sample_events(
        Template.load(files.template),
        settings["detector"],
        load_positions(files.layout),
        settings["seed"],
        range(int(snakemake.wildcards.first), int(snakemake.wildcards.stop)),
    )
    inputs = checksums([files.template, files.layout])
    events.save(snakemake.output[0], provenance(settings, inputs, settings["seed"]))
