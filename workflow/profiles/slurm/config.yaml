# snakemake --workflow-profile slurm
# Add your site's settings with --default-resources slurm_account=... slurm_partition=...
executor: slurm
jobs: 32 # in the queue at once
cores: 4 # of one SLURM job
local-cores: 1
retries: 2 # each with twice the memory and time
latency-wait: 60
scheduler: greedy
max-jobs-per-timespan: 500/5s
rerun-incomplete: true
keep-going: true # one bad file must not stop the jobs of the others

# Most jobs take a few seconds, so several share one SLURM job. A batch of events and its fits
# are one component. The rules of the topics name their group themselves.
groups:
  run_cascade: cascades
  make_template: templates
  sample_events: events
  fit_events: events
  simulate_run: runs
  fit_showers: showers
group-components:
  cascades: 16
  templates: 8
  events: 1
  topics: 16
  runs: 8
  showers: 4
