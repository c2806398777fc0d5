# snakemake --workflow-profile slurm
# Add your site's settings with --default-resources slurm_account=... slurm_partition=...
executor: slurm
jobs: 32 # in the queue at once
cores: 1 # of one SLURM job; no step uses more
local-cores: 1
retries: 2 # each with twice the memory and time
latency-wait: 60
scheduler: greedy
max-jobs-per-timespan: 500/5s
rerun-incomplete: true
keep-going: true # one bad file must not stop the jobs of the others

# Each job is a SLURM job of its own. Snakemake would run the members of a group one after another,
# stop at the first that fails, and then delete the results of all of them.
