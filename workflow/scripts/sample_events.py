"""Simulate a batch of events."""

from typing import Any

from prelude import output_folder, running

from muonldf.detector import Counter
from muonldf.files.provenance import checksums, provenance
from muonldf.simulation.array import load_positions
from muonldf.simulation.sampler import sample_events
from muonldf.templates.template import Template

snakemake: Any

with running(snakemake) as settings:
    counter, layout, seed = (
        Counter.from_settings(settings["detector"]),
        settings["layout"],
        settings["seed"],
    )
    for name, span in settings.pop("spans").items():
        template, numbers = Template.load(span["template"]), range(span["first"], span["stop"])
        events = sample_events(template, counter, load_positions(layout), seed, numbers)
        attrs = provenance(settings, checksums([span["template"], layout]), seed)
        events.save(output_folder(snakemake) / name, attrs)
