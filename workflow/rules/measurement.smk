# From calibrated files to the fits of their showers, and from these to the measurement.

FREE_FITS = of_batches("<results>/measurement/free_fits/{period}/{files}.nc")
SHOWER_FILES = of_batches("<results>/measurement/showers/{period}/{files}.nc")


rule fit_free_slope:
    """Fit the showers of one batch, each with its own slope of the LDF."""
    input:
        rerun_if_outdated("fit_free_slope"),
        data=lambda w: outside(data_files(w)),
        joined=joined_inputs,
        simulated=simulated_files,
        calibration=lambda w: calibration_tables(folder_of(w)),
        kernels=shower_kernels(),
    output:
        "<results>/measurement/free_fits/{period}/{files}.nc",
    log:
        "<logs>/measurement/free_fits/{period}/{files}.log",
    benchmark:
        "<logs>/measurement/free_fits/{period}/{files}.tsv"
    priority: 1
    conda:
        "../../envs/events.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(reading_megabytes),
        runtime=doubling(reading_minutes(megabytes_a_minute=10)),
    params:
        sources=sources_of,
        fit=fit_keywords,
        user_files=lambda w: data_files(w) + named_tables(folder_of(w)),
        joined_tables=joined_files,
        results=results_folder,
    script:
        "../scripts/fit_free_slope.py"


rule fit_slope_law:
    """Fit the slope against the zenith, to the well-measured showers of all periods."""
    input:
        rerun_if_outdated("fit_slope_law"),
        free_fits=FREE_FITS,
        checked_events="<results>/measurement/files.csv",
    output:
        "<results>/measurement/slope_law.nc",
    log:
        "<logs>/measurement/fit_slope_law.log",
    benchmark:
        "<logs>/measurement/fit_slope_law.tsv"
    localrule: True
    conda:
        "../../envs/events.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(500),
        runtime=doubling(2 + len(FREE_FITS) / 200),
    params:
        free_fits=lambda w: resolved(FREE_FITS),
        results=results_folder,
    script:
        "../scripts/fit_slope_law.py"


rule fit_showers:
    """Fit the showers of one batch with that slope, and again for each systematic variation."""
    input:
        rerun_if_outdated("fit_showers"),
        data=lambda w: outside(data_files(w)),
        joined=joined_inputs,
        simulated=simulated_files,
        calibration=lambda w: calibration_tables(folder_of(w)),
        calibration_result=lambda w: calibration_result(folder_of(w)),  # has its covariance
        slope_law="<results>/measurement/slope_law.nc",
        kernels=shower_kernels(),
    output:
        "<results>/measurement/showers/{period}/{files}.nc",
    log:
        "<logs>/measurement/showers/{period}/{files}.log",
    benchmark:
        "<logs>/measurement/showers/{period}/{files}.tsv"
    conda:
        "../../envs/events.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(reading_megabytes),
        runtime=doubling(reading_minutes(megabytes_a_minute=4)),
    params:
        period=lambda w: period_of(w).name,
        sources=sources_of,
        fit=fit_keywords,
        efficiency_error=measurement.options["errors"]["efficiency"],
        user_files=lambda w: data_files(w) + named_tables(folder_of(w)),
        joined_tables=joined_files,
        results=results_folder,
    script:
        "../scripts/fit_showers.py"


rule measure:
    """Apply the cuts, fit the mean density, and compare it with each model's protons and iron."""
    input:
        rerun_if_outdated("measure"),
        showers=SHOWER_FILES,
        slope_law="<results>/measurement/slope_law.nc",
        templates=[
            folder
            for name in measurement.planned_models
            for folder in folders_of(model_templates(name))
        ],
        calibrations=list(calibration_results().values()),  # for their warnings
        reading_warnings="<results>/measurement/reading_warnings.json",
    output:
        result="<results>/measurement.nc",
        showers="<results>/showers.csv",
        summary="<results>/measurement/summary.txt",
    log:
        "<logs>/measurement/measure.log",
    benchmark:
        "<logs>/measurement/measure.tsv"
    conda:
        "../../envs/events.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(600 + 6 * len(SHOWER_FILES)),
        runtime=doubling(3 + len(SHOWER_FILES) / 50),
    params:
        options=measurement.options,  # the cuts, and what is known of the energies
        showers=lambda w: resolved(SHOWER_FILES),
        model_sources={model["name"]: model["source"] for model in measurement.settings["models"]},
        template_files=lambda w: {
            name: resolved(model_templates(name)) for name in measurement.planned_models
        },
        simulations=lambda w: {
            period.name: period.simulation
            for period in measurement.periods.values()
            if period.simulation
        },
        calibrated_periods=given(list(calibration_results())),
        joined_tables=all_joined_files,  # for their checksums
        results=results_folder,
    script:
        "../scripts/measure.py"
