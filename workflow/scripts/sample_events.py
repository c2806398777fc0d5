"""Simulate a batch of events, and write a file for each span of events."""

from typing import Any

from prelude import files_in, output_folder, running

from muonldf.cell import cell_name
from muonldf.detector import Counter
from muonldf.files.provenance import checksums, provenance
from muonldf.jobs.study_batches import Span
from muonldf.simulation.layout import load_positions
from muonldf.simulation.sampler import sample_events
from muonldf.templates.template import Template

snakemake: Any

with running(snakemake):
    params = snakemake.params
    counter = Counter.from_settings(params.detector)
    positions = load_positions(snakemake.input.layout)
    template_files = files_in(snakemake.input.templates)
    for span in map(Span.from_param, params.spans):
        template_file = template_files[f"{cell_name(span.cell)}.nc"]
        template = Template.load(template_file)
        numbers = range(span.first, span.stop)
        events = sample_events(template, counter, positions, params.seed, numbers)

        settings = {"detector": params.detector, "seed": params.seed}
        inputs = checksums([template_file, snakemake.input.layout])
        events.save(output_folder(snakemake) / span.file, provenance(settings, inputs, params.seed))
