"""Gather the fits of all jobs into one dataset."""

from typing import Any

from prelude import running

from muonldf.study.collect_fits import collect_fits

snakemake: Any

with running(snakemake):
    params = snakemake.params
    collect_fits(params.fit_files, params.template_files, params.config, snakemake.output[0])
