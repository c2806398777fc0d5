# A small study of real counters: the binary channel of config/realistic.yaml, and a core error.
events: 60
zeniths: [30]
lg_energies: [18, 18.75]
methods: [ideal, profile, profile_live, profile_core]
cross_check: {events: 0}
models:
  - {name: transport, source: transport, muons: 100000}

detectors:
  - &binary
    name: amiga-binary
    modules: 3
    sample_ns: 3.125
    pulse_width_ns: {mean: 24.375, sd: 4.6875}
    dead_time_ns: 37.5
    efficiency: 0.985
    corner_clipping: 0.05
    noise_hits: 0.15
  - {<<: *binary, name: amiga-core, core_error_m: 20}
