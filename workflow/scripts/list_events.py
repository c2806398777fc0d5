"""List the events in each file of one batch."""

from typing import Any

from prelude import running

from muonldf.measurement.shower_options import ShowerCalibrationOptions
from muonldf.tasks.batch_listing import listed_file, write_listing

snakemake: Any

with running(snakemake):
    options = ShowerCalibrationOptions(**snakemake.params.options)
    mask = options.read_mask()
    files = [listed_file(source, options, mask) for source in snakemake.params.sources]
    write_listing(snakemake.output[0], files)
