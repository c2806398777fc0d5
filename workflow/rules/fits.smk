# From events to fits. Every method sees the same events.


rule fit_events:
    """Fit the LDF to each event of one batch, with one method.

    The events hold the counters' positions. Only a method with a prior on the slope reads templates,
    whose slopes the prior spans.
    """
    input:
        rerun_if_outdated("fit_events"),
        events=lambda w: folders_of(event_files(w.detector, fitted_spans(w))),
        templates=lambda w: (template_folders(fitted_spans(w)) if method_of(w).slope_prior else []),
        kernels=fitting_kernels,
    output:
        directory("<results>/fits/{model}/{detector}/{method}/{batch}"),
    log:
        "<logs>/fits/{model}/{detector}/{method}/{batch}.log",
    benchmark:
        "<logs>/fits/{model}/{detector}/{method}/{batch}.tsv"
    priority: 1
    conda:
        "../../envs/kernels.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(lambda w: 500 + events_in(fitted_spans(w)) / 100),
        runtime=doubling(fit_minutes),
    params:
        # The cell, and the first and last number, of the events of each file.
        spans=lambda w: [span.as_param() for span in fitted_spans(w)],
        # What it counts, and with which likelihood. Its label changes no fit.
        method=lambda w: method_of(w)._replace(label=w.method)._asdict(),
        ldf=config["ldf"],  # the LDF's fixed shape
        reference_distance_m=lambda w: detector_of(w)["reference_distance_m"],
        beta_range=config["beta_range"],  # limits of the slope
        slope_prior=lambda w: (
            {**config["slope_prior"], "primaries": study.prior_primaries(w.model)}
            if method_of(w).slope_prior
            else None
        ),
        seed=config["seed"],  # for the integrals of VEGAS
        results=results_folder,
    script:
        "../scripts/fit_events.py"
