# From templates to events, as a detector records them.


rule place_counters:
    """Place a detector's counters, on a grid or where the user's table says."""
    input:
        rerun_if_outdated("place_counters"),
        positions=lambda w: outside(layout_files(w)),
    output:
        "<results>/layouts/{detector}.nc",
    log:
        "<logs>/layouts/{detector}.log",
    benchmark:
        "<logs>/layouts/{detector}.tsv"
    localrule: True
    conda:
        "../../envs/arrays.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(200),
        runtime=doubling(2),
    params:
        layout=lambda w: detector_of(w)["layout"],
        user_files=layout_files,
        results=results_folder,
    script:
        "../scripts/place_counters.py"


rule sample_events:
    """Simulate one batch of events, as one detector records them."""
    input:
        rerun_if_outdated("sample_events"),
        templates=lambda w: template_folders(sampled_spans(w)),
        layout="<results>/layouts/{detector}.nc",
        kernels=sampling_kernels,
    output:
        directory("<results>/events/{model}/{detector}/{batch}"),
    log:
        "<logs>/events/{model}/{detector}/{batch}.log",
    benchmark:
        "<logs>/events/{model}/{detector}/{batch}.tsv"
    priority: 2
    conda:
        "../../envs/kernels.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(lambda w: 400 + events_in(sampled_spans(w)) / 100),
        runtime=doubling(lambda w: 2 + events_in(sampled_spans(w)) / 20_000),
    params:
        # The cell, and the first and last number, of the events of each file.
        spans=lambda w: [span.as_param() for span in sampled_spans(w)],
        detector=lambda w: asdict(counter_of(w)),  # one counter's strips, timing and response
        seed=config["seed"],
        results=results_folder,
    script:
        "../scripts/sample_events.py"
