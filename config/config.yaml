# The study of Ravignani, Supanitsky and Melo (2016). The manual describes every key
# (docs/reference/config.md).
seed: 2016

# Every combination of model, primary, zenith and energy is a cell, with this many events.
events: 10000
events_per_job: 70000
primaries: [proton, iron]
zeniths: [0, 30, 45] # degrees
lg_energies: [17.5, 17.75, 18, 18.25, 18.5, 18.75, 19] # log10(E / eV)

# Also known, and slow: profile_minuit, integrated_vegas.
methods: [ideal, single_window, profile, integrated, profile_prior]

# Where the muons come from. The first model and detector are the ones the article details.
models:
  - {name: transport, source: transport}
  # - {name: sibyll-2.3d, source: shipped}
  # - {name: sibyll-2.1, source: cascade, generator: sibyll-2.1}
  # - {name: epos-lhc, source: corsika, files: "showers/epos/DAT*"}
  # - {name: sibyll, source: tables, ldf: sibyll/ldf.csv, times: sibyll/times.csv}

detectors:
  - name: amiga
    area_m2: 30
    segments: 192
    window_ns: 25
    trigger_muons: 3
    layout: {grid: triangular, spacing_m: 750, rings: 4}
    reference_distance_m: 450

# Events that the slow reference methods fit too; 0 skips the comparison.
cross_check: {events: 60}

# Assumed shower-to-shower spread of the muon number, for sources that do not give it.
fluctuations: {proton: 0.17, iron: 0.04}
