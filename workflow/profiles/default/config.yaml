# Snakemake applies these to every run.
# The default scheduler solves a linear program between jobs, which takes longer than the jobs.
scheduler: greedy
rerun-incomplete: true
# The default rate, over a longer span. Each finished job adds a timer that wakes the scheduler
# once a span, and at one second these take much of a core.
max-jobs-per-timespan: 500/5s
