# From the jobs' fits to the study's two datasets.

FIT_FILES = fit_files()
TEMPLATE_FILES = template_files(study.cells())


rule collect_fits:
    """Gather all fits into one dataset, beside the templates' true values."""
    input:
        rerun_if_outdated("collect_fits"),
        fits=folders_of(FIT_FILES),
        templates=folders_of(TEMPLATE_FILES),
    output:
        "<results>/fits.nc",
    log:
        "<logs>/collect_fits.log",
    benchmark:
        "<logs>/collect_fits.tsv"
    priority: 2
    conda:
        "../../envs/arrays.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(400),
        runtime=doubling(2 + len(FIT_FILES) / 200),
    params:
        # The keys that span the dataset (models, detectors, primaries, zeniths, lg_energies, methods
        # and events), and those that it records (seed, ldf, beta_range and slope_prior).
        config=study.grid,
        # The files within the inputs, in the order of the dataset's dimensions.
        fit_files=lambda w: resolved(FIT_FILES),
        template_files=lambda w: resolved(TEMPLATE_FILES),
        results=results_folder,
    script:
        "../scripts/collect_fits.py"


rule summarise_fits:
    """Compute each method's bias, resolution and coverage in each cell."""
    input:
        rerun_if_outdated("summarise_fits"),
        fits="<results>/fits.nc",
        layouts=expand("<results>/layouts/{detector}.nc", detector=study.detectors),
    output:
        "<results>/summary.nc",
    log:
        "<logs>/summarise_fits.log",
    benchmark:
        "<logs>/summarise_fits.tsv"
    priority: 2
    conda:
        "../../envs/analysis.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(400 + config["events"] / 2000),
        runtime=doubling(2 + len(FIT_FILES) / 200),
    params:
        fluctuations=config["fluctuations"],  # from shower to shower, for the merit factor
        results=results_folder,
    script:
        "../scripts/summarise_fits.py"
