# Snakemake applies these to every run.
# The default scheduler solves a linear program between jobs, which takes longer than the jobs.
scheduler: greedy
rerun-incomplete: true
