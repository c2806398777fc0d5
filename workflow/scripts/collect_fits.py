"""Gather the fits of all jobs into one dataset."""

from typing import Any

from muonldf.analysis.collect import collect_fits
from muonldf.job import logged

snakemake: Any

with logged(snakemake.log[0]):
    files = snakemake.input
    collect_fits(files.fits, files.templates, snakemake.params.settings, snakemake.output[0])
