rule place_counters:
    """Positions of a detector's counters, from a grid or a table."""
    input:
        table=lambda w: study.layout_files(w.detector),
        code=code("place_counters"),
    output:
        "results/layouts/{detector}.nc",
    log:
        "logs/layouts/{detector}.log",
    benchmark:
        "logs/layouts/{detector}.tsv"
    localrule: True
    conda:
        "../../envs/arrays.yaml"
    resources:
        mem_mb=memory_mb(200),
        runtime=minutes(2),
    params:
        layout=lambda w: study.detectors[w.detector]["layout"],
    script:
        "../scripts/place_counters.py"


rule compile_sampler:
    """Fill numba's cache once, before the jobs that would each compile."""
    input:
        code=code("compile_sampler"),
    output:
        touch("results/compiled/sampler"),
    log:
        "logs/compile_sampler.log",
    benchmark:
        "logs/compile_sampler.tsv"
    priority: 1
    conda:
        "../../envs/kernels.yaml"
    resources:
        mem_mb=memory_mb(500),
        runtime=minutes(3),
    script:
        "../scripts/compile_sampler.py"


rule sample_events:
    """Simulate a span of one cell's events, as one detector records them."""
    input:
        template=rules.make_template.output[0],
        layout=rules.place_counters.output[0],
        compiled=rules.compile_sampler.output[0],
        code=code("sample_events"),
    output:
        f"results/{EVENTS}.nc",
    log:
        f"logs/{EVENTS}.log",
    benchmark:
        f"logs/{EVENTS}.tsv"
    conda:
        "../../envs/kernels.yaml"
    resources:
        mem_mb=memory_mb(lambda w, input: 400 + events_of(w) / 200),
        runtime=minutes(lambda w, input: 2 + events_of(w) / 200_000),
    params:
        settings=lambda w: study.sample_settings(w.detector),
    script:
        "../scripts/sample_events.py"
