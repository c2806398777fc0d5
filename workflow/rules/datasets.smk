rule collect_fits:
    """Gather all fits into one dataset, a file at a time."""
    input:
        fits=study.fit_files(),
        templates=study.template_files(),
        code=code("collect_fits"),
    output:
        "results/fits.nc",
    log:
        "logs/collect_fits.log",
    benchmark:
        "logs/collect_fits.tsv"
    conda:
        "../../envs/arrays.yaml"
    resources:
        mem_mb=memory_mb(400),
        runtime=minutes(lambda w, input: 2 + len(input.fits) / 200),
    params:
        settings=study.grid_settings(),
    script:
        "../scripts/collect_fits.py"


rule summarise_fits:
    """Bias, resolution, coverage and the rest, a cell at a time."""
    input:
        fits=rules.collect_fits.output[0],
        layouts=expand(rules.place_counters.output, detector=study.detectors),
        code=code("summarise_fits"),
    output:
        "results/summary.nc",
    log:
        "logs/summarise_fits.log",
    benchmark:
        "logs/summarise_fits.tsv"
    conda:
        "../../envs/analysis.yaml"
    resources:
        mem_mb=memory_mb(400 + study.settings["events"] / 2000),
        runtime=minutes(lambda w, input: 2 + len(study.fit_files()) / 200),
    params:
        fluctuations=study.settings["fluctuations"],
    script:
        "../scripts/summarise_fits.py"
