# Mean showers from a hadronic generator, for the models with `source: cascade`.


rule generate_collisions:
    """Store a generator's collisions in one band of energies, for all cells and models."""
    input:
        rerun_if_outdated("generate_collisions"),
    output:
        r"<results>/collisions/{generator,[^/_]+}_{collisions,\d+}/{band,\d+}.nc",
    log:
        "<logs>/collisions/{generator}_{collisions}/{band}.log",
    benchmark:
        "<logs>/collisions/{generator}_{collisions}/{band}.tsv"
    priority: 3
    conda:
        "../../envs/generators.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(800),
        runtime=doubling(lambda w: 5 + int(w.collisions) / 100),
    params:
        seed=config["seed"],
        results=results_folder,
    script:
        "../scripts/generate_collisions.py"


rule run_cascade:
    """Simulate the mean shower of one cell, by drawing from the stored collisions."""
    input:
        rerun_if_outdated("run_cascade"),
        bands=collision_files,
        kernels="<results>/compiled/cascade",
    output:
        "<results>/cascades/{model}/{cell}.nc",
    log:
        "<logs>/cascades/{model}/{cell}.log",
    benchmark:
        "<logs>/cascades/{model}/{cell}.tsv"
    priority: 2
    conda:
        "../../envs/kernels.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(600),
        runtime=doubling(lambda w: 3 + model_of(w)["showers"] / 2000),
    params:
        cell=lambda w: list(cascade_cell(w)),
        generator=lambda w: model_of(w)["generator"],
        collisions=lambda w: model_of(w)["collisions"],  # stored at each energy
        showers=lambda w: model_of(w)["showers"],
        ground_m=lambda w: model_of(w)["ground_m"],  # height above the sea
        seed=config["seed"],
        results=results_folder,
    script:
        "../scripts/run_cascade.py"
