# From a source of muons to templates: each cell's LDF, and its muons' delays.


rule read_source:
    """Reduce one part of a user's library: one CORSIKA file, or a pair of tables."""
    input:
        rerun_if_outdated("read_source"),
        library=lambda w: outside(library_part(w).files),
    output:
        "<results>/sources/{model}/{part}.nc",
    log:
        "<logs>/sources/{model}/{part}.log",
    benchmark:
        "<logs>/sources/{model}/{part}.tsv"
    conda:
        "../../envs/sources.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(500),
        runtime=doubling(lambda w: 5 + gigabytes(library_part(w).files)),
    params:
        reader=lambda w: library_part(w).reader,  # the function for this kind of file
        user_files=lambda w: library_part(w).files,
        results=results_folder,
    script:
        "../scripts/read_source.py"


rule make_template:
    """Fit the LDF to the mean showers of one model and energy, and keep their delays.

    A model has one of the three inputs. The stand-in `transport` has none, and makes its muons.
    """
    input:
        rerun_if_outdated("make_template"),
        library=library_files,
        cascades=cascade_files,
        shipped=lambda w: outside(map(own_file, source_of(w).stored)),
    output:
        directory("<results>/templates/{model}/e{lg_energy}"),
    log:
        "<logs>/templates/{model}/e{lg_energy}.log",
    benchmark:
        "<logs>/templates/{model}/e{lg_energy}.tsv"
    priority: 2
    localrule: True
    conda:
        "../../envs/arrays.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(300),
        runtime=doubling(lambda w: 3 + len(library_files(w) + cascade_files(w)) / 50),
    params:
        cells=lambda w: [list(cell) for cell in template_cells(w)],
        model=lambda w: source_settings(model_of(w), config["seed"]),  # its entry of `models`
        loader=lambda w: source_of(w).entry,  # the function that gives a cell's muons
        library_parts=lambda w: list(plan_of(w).library_parts),
        ldf=lambda w: plan_of(w).ldf,  # the LDF's fixed shape
        results=results_folder,
    script:
        "../scripts/make_template.py"


rule export_templates:
    """Write a model's templates as the two tables that the source `tables` reads."""
    input:
        rerun_if_outdated("export_templates"),
        templates=lambda w: folders_of(template_files(study.cells(w.model))),
    output:
        ldf="<results>/templates/{model}/ldf.csv",
        times="<results>/templates/{model}/times.csv",
    log:
        "<logs>/templates/{model}/export.log",
    benchmark:
        "<logs>/templates/{model}/export.tsv"
    wildcard_constraints:
        model="[^/]+",
    localrule: True
    conda:
        "../../envs/arrays.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(200),
        runtime=doubling(2),
    params:
        cells=lambda w: [list(cell) for cell in study.cells(model_of(w)["name"])],
        results=results_folder,
    script:
        "../scripts/export_templates.py"
