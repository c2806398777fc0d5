rule compile_kernels:
    """Fill numba's cache once, before the jobs that would each compile.

    The output is an empty mark. It must not be taken as ancient(): while this job is due,
    Snakemake would then overlook every other reason to run the jobs that wait for it.
    """
    input:
        rerun_if_outdated("compile_kernels"),
    output:
        "<results>/compiled/{kernels,sampler|pulses|fits|cores|cascade}",
    log:
        "<logs>/compile/{kernels}.log",
    benchmark:
        "<logs>/compile/{kernels}.tsv"
    priority: 3
    conda:
        "../../envs/kernels.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(700),
        runtime=doubling(5),
    params:
        results=results_folder,
    script:
        "../scripts/compile_kernels.py"
