rule read_source:
    """Reduce one part of a user's library, such as one CORSIKA file."""
    input:
        files=lambda w: study.parts[w.model][w.part],
        code=lambda w: code("read_source", study.source(w.model).reader),
    output:
        "results/sources/{model}/{part}.nc",
    log:
        "logs/sources/{model}/{part}.log",
    benchmark:
        "logs/sources/{model}/{part}.tsv"
    conda:
        "../../envs/sources.yaml"
    resources:
        mem_mb=memory_mb(500),
        runtime=minutes(lambda w, input: 5 + input.size_mb / 1000),
    params:
        entry=lambda w: study.source(w.model).reader,
    script:
        "../scripts/read_source.py"


rule make_template:
    """Fit the LDF to one cell's mean shower, and keep its delays."""
    input:
        parts=lambda w: study.source_files(w.model),
        code=lambda w: code("make_template", study.source(w.model).entry),
    output:
        f"results/{TEMPLATE}.nc",
    log:
        f"logs/{TEMPLATE}.log",
    benchmark:
        f"logs/{TEMPLATE}.tsv"
    conda:
        "../../envs/arrays.yaml"
    resources:
        mem_mb=memory_mb(200),
        runtime=minutes(lambda w, input: 2 + len(input.parts) / 200),
    params:
        entry=lambda w: study.source(w.model).entry,
        settings=lambda w: study.template_settings(w.model),
    script:
        "../scripts/make_template.py"


rule export_templates:
    """Write a model's templates as the two tables that the source `tables` reads."""
    input:
        templates=lambda w: study.template_files(w.model),
        code=code("export_templates"),
    output:
        ldf="results/templates/{model}/ldf.csv",
        times="results/templates/{model}/times.csv",
    log:
        "logs/templates/{model}/export.log",
    benchmark:
        "logs/templates/{model}/export.tsv"
    localrule: True
    conda:
        "../../envs/arrays.yaml"
    resources:
        mem_mb=memory_mb(200),
        runtime=minutes(2),
    script:
        "../scripts/export_templates.py"
