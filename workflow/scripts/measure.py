"""Make the measurement from the fits of all showers, and sum it up for the terminal."""

from typing import Any

from prelude import running

from muonldf.measurement.options import MeasurementOptions
from muonldf.simulation.mock.settings import Observatory
from muonldf.tasks.steps.measurement_summary import write_summary
from muonldf.tasks.steps.write_measurement import earlier_warnings, write_measurement

snakemake: Any

with running(snakemake):
    params = snakemake.params
    templates = params.template_files
    simulated = {
        period: (Observatory(**simulation["observatory"]), templates[simulation["model"]])
        for period, simulation in params.simulations.items()
    }
    calibrations = dict(zip(params.calibrated_periods, snakemake.input.calibrations, strict=True))
    write_measurement(
        params.showers,
        slope_file=snakemake.input.slope_law,
        options=MeasurementOptions.from_keywords(params.options),
        models={name: templates[name] for name in params.model_sources},
        tuned_models=[
            name for name, source in params.model_sources.items() if source == "transport"
        ],
        simulated=simulated,
        earlier=earlier_warnings(snakemake.input.reading_warnings, calibrations),
        joined_tables=params.joined_tables,
        output=snakemake.output.result,
        table=snakemake.output.showers,
    )
    write_summary(snakemake.output.result, snakemake.output.summary)
