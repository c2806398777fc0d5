# Snakemake applies these to every run.
# The default scheduler solves a linear program between jobs, which takes longer than the jobs.
scheduler: greedy
rerun-incomplete: true
keep-going: true # one bad file must not stop the jobs of the others
# The default rate, over a longer span. Each finished job wakes the scheduler once a span, which
# takes much of a core in a large study. Snakemake also waits for one span after its last job.
max-jobs-per-timespan: 200/2s
