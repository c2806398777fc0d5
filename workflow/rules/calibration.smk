# From an experiment's files to each period's calibration, and the check of their events.

from muonldf.documents import calibration_pdf


rule sum_files:
    """Reduce the files of one batch to the sums that a calibration needs, and list their events."""
    input:
        rerun_if_outdated("sum_files"),
        data=lambda w: outside(data_files(w)),
        joined=joined_inputs,
        simulated=simulated_files,
    output:
        sums="<results>/measurement/sums/{period}/{files}.nc",
        listing="<results>/measurement/sums/{period}/{files}.json",
    log:
        "<logs>/measurement/sums/{period}/{files}.log",
    benchmark:
        "<logs>/measurement/sums/{period}/{files}.tsv"
    priority: 2
    conda:
        "../../envs/events.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(reading_megabytes),
        runtime=doubling(reading_minutes(megabytes_a_minute=20)),
    params:
        sources=sources_of,
        options=lambda w: {**measurement.calibration, "join": tables_to_join(w)},
        user_files=data_files,
        joined_tables=joined_files,
        results=results_folder,
    script:
        "../scripts/sum_files.py"


rule calibrate_period:
    """Find one period's faulty strips, noise, clipping and gains, as `muonldf calibrate` does."""
    input:
        rerun_if_outdated("calibrate_period"),
        sums=lambda w: of_batches("<results>/measurement/sums/{period}/{files}.nc", folder_of(w)),
        listings=lambda w: of_batches(
            "<results>/measurement/sums/{period}/{files}.json", folder_of(w)
        ),
    output:
        result="<results>/measurement/calibration/{period}/calibration.nc",
    log:
        "<logs>/measurement/calibration/{period}.log",
    benchmark:
        "<logs>/measurement/calibration/{period}.tsv"
    wildcard_constraints:
        period=calibrated_periods(),
    priority: 2
    conda:
        "../../envs/events.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(lambda w: 800 + files_in_period(w) / 2),
        runtime=doubling(lambda w: 3 + files_in_period(w) / 300),
    params:
        period=lambda w: period_of(w).name,
        options=lambda w: {**measurement.calibration, "join": period_of(w).join},
        batches=lambda w: list(period_of(w).batches),
        joined_tables=joined_files,  # for their checksums
        results=results_folder,
    script:
        "../scripts/calibrate_period.py"


rule write_calibration:
    """Write a calibration's tables and its PDF, and set aside any table that the user has edited.

    This must stay a local rule. On a cluster, Snakemake deletes even the outputs that are marked
    with update() if their job fails or is killed.
    """
    input:
        rerun_if_outdated("write_calibration"),
        result="<results>/measurement/calibration/{period}/calibration.nc",
        style=outside([own_file(calibration_pdf.STYLE)]),
        # Without the page style that all documents share, whose edit would refit every shower.
        frame=outside([own_file(calibration_pdf.FRAME[0])]),
        sections=outside(map(own_file, calibration_pdf.SECTIONS)),
    output:
        mask=update("<results>/measurement/calibration/{period}/mask.csv"),
        modules=update("<results>/measurement/calibration/{period}/modules.csv"),
        options=update("<results>/measurement/calibration/{period}/options.csv"),
        pdf=update("<results>/measurement/calibration/{period}/calibration.pdf"),
    log:
        "<logs>/measurement/calibration/{period}/tables.log",
    benchmark:
        "<logs>/measurement/calibration/{period}/tables.tsv"
    wildcard_constraints:
        period=calibrated_periods(),
    priority: 2
    localrule: True
    conda:
        "../../envs/figures.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(600),
        runtime=doubling(3),
    params:
        results=results_folder,
    script:
        "../scripts/write_calibration.py"


rule list_events:
    """List the events of one batch whose period names a calibration, and so needs no sums."""
    input:
        rerun_if_outdated("list_events"),
        data=lambda w: outside(data_files(w)),
        joined=joined_inputs,
        simulated=simulated_files,
    output:
        "<results>/measurement/listings/{period}/{files}.json",
    log:
        "<logs>/measurement/listings/{period}/{files}.log",
    benchmark:
        "<logs>/measurement/listings/{period}/{files}.tsv"
    priority: 2
    conda:
        "../../envs/events.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(reading_megabytes),
        runtime=doubling(reading_minutes(megabytes_a_minute=20)),
    params:
        sources=sources_of,
        options=lambda w: {**measurement.calibration, "join": tables_to_join(w)},
        user_files=data_files,
        joined_tables=joined_files,
        results=results_folder,
    script:
        "../scripts/list_events.py"


rule check_events:
    """Refuse a run and event that is in two files, and warn of a mask's ids that no file has."""
    input:
        rerun_if_outdated("check_events"),
        listings=listings(),
        mask=lambda w: outside(mask_files(w)),
        calibrations=lambda w: outside(named_calibration_files()),
    output:
        files="<results>/measurement/files.csv",
        warnings="<results>/measurement/reading_warnings.json",
    log:
        "<logs>/measurement/check_events.log",
    benchmark:
        "<logs>/measurement/check_events.tsv"
    priority: 3
    localrule: True
    conda:
        "../../envs/events.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(500),
        runtime=doubling(5),
    params:
        listings=lambda w: {
            period.name: resolved(listings(folder))
            for folder, period in measurement.periods.items()
        },
        # What it takes to read the user's mask, whose ids some file should have.
        mask=given({key: measurement.fit.get(key) for key in ("mask", "rename")}),
        calibrations=lambda w: {
            period.name: period.calibration
            for period in measurement.periods.values()
            if period.calibration
        },
        user_files=lambda w: mask_files(w) + named_calibration_files(),
        results=results_folder,
    script:
        "../scripts/check_events.py"
