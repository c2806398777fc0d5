rule compile_fits:
    """Fill numba's cache once, before the jobs that would each compile."""
    input:
        code=code("compile_fits"),
    output:
        touch("results/compiled/fits"),
    log:
        "logs/compile_fits.log",
    benchmark:
        "logs/compile_fits.tsv"
    priority: 1
    conda:
        "../../envs/kernels.yaml"
    resources:
        mem_mb=memory_mb(700),
        runtime=minutes(5),
    script:
        "../scripts/compile_fits.py"


rule fit_events:
    """Reconstruct a span of events with one method."""
    input:
        events=rules.sample_events.output[0],
        prior=lambda w: study.prior_files(Cell.of(w), w.method),
        compiled=rules.compile_fits.output[0],
        code=lambda w: code("fit_events", METHODS[w.method].entry),
    output:
        f"results/{FITS}.nc",
    log:
        f"logs/{FITS}.log",
    benchmark:
        f"logs/{FITS}.tsv"
    conda:
        "../../envs/kernels.yaml"
    resources:
        mem_mb=memory_mb(lambda w, input: 500 + events_of(w) / 200),
        runtime=minutes(
            lambda w, input: 2
            + events_of(w) / (2 if METHODS[w.method].checks else 50_000)
        ),
    params:
        settings=lambda w: study.fit_settings(w.detector, w.method),
    script:
        "../scripts/fit_events.py"
