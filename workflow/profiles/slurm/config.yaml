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

# Most jobs take about a second, so many share one SLURM job.
groups:
  make_template: templates
  sample_events: events
  fit_events: events
  draw_figure: exhibits
  make_table: exhibits
group-components:
  templates: 24
  events: 4
  exhibits: 16
