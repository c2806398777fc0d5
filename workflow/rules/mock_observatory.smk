# From a model's templates to an experiment's files, for the periods that say `simulate`.


rule simulate_array:
    """Draw a mock array: where its modules lie, their noise and gains, and their faulty strips."""
    input:
        rerun_if_outdated("simulate_array"),
    output:
        array="<results>/measurement/simulated/{period}/array.csv",
        true_mask="<results>/measurement/simulated/{period}/truth/mask.csv",
        true_modules="<results>/measurement/simulated/{period}/truth/modules.csv",
    log:
        "<logs>/measurement/simulated/{period}/array.log",
    benchmark:
        "<logs>/measurement/simulated/{period}/array.tsv"
    localrule: True
    conda:
        "../../envs/events.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(400),
        runtime=doubling(2),
    params:
        observatory=lambda w: simulation_of(w)["observatory"],  # what differs from the defaults
        seed=config["seed"],
        results=results_folder,
    script:
        "../scripts/simulate_array.py"


rule simulate_run:
    """Simulate one run on that array, and write its pulses, its showers and their truth."""
    input:
        rerun_if_outdated("simulate_run"),
        templates=lambda w: folders_of(model_templates(simulation_of(w)["model"])),
    output:
        directory(r"<results>/measurement/simulated/{period}/{files,run-\d+}"),
    log:
        "<logs>/measurement/simulated/{period}/{files}.log",
    benchmark:
        "<logs>/measurement/simulated/{period}/{files}.tsv"
    priority: 2
    conda:
        "../../envs/events.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(lambda w: 600 + simulation_of(w)["showers"] / 15),
        runtime=doubling(lambda w: 3 + simulation_of(w)["showers"] / 5000),
    params:
        observatory=lambda w: simulation_of(w)["observatory"],
        run=lambda w: batch_of(w).run,
        showers=lambda w: simulation_of(w)["showers"],
        file_names=run_file_names,
        seed=config["seed"],  # it gives the array too
        results=results_folder,
    script:
        "../scripts/simulate_run.py"
