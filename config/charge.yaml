# The counter of realistic.yaml with a charge channel, and what the range of its electronics costs.
pathvars: {results: results/charge, logs: logs/charge}
zeniths: [30]
methods: [ideal, profile_live, profile_charge]
cross_check: {events: 0}
models: [{name: sibyll-2.3d, source: shipped}]

detectors:
  - &unlimited
    name: charge-unlimited
    modules: 3 # of 64 strips (arXiv:2011.06633, 2012.08016)
    sample_ns: 3.125 # arXiv:1312.7131
    # All that follow are assumed.
    pulse_width_ns: {mean: 24.375, sd: 4.6875} # 7.8 and 1.5 samples
    dead_time_ns: 37.5 # 12 samples
    efficiency: 0.985
    corner_clipping: 0.05
    noise_hits: 0.15
    charge_spread: 0.5
  # A range is one module's, so these counters reach about 5,000 and 1,086 vertical muons.
  - {<<: *unlimited, name: charge-1667, charge_range_muons: 1667}
  - {<<: *unlimited, name: charge-362, charge_range_muons: 362}
