# A measurement of the mean muon density, from an experiment's files to results/measurement.pdf.
# As it stands it needs no data, since the workflow simulates the files. For your own, replace the
# period below, and give your counters' values. docs/reference/config.md has every key.
measurement:
  # Periods of taking data. Each is calibrated alone, so begin a new one where the array changed.
  data:
    - name: simulated
      simulate: {runs: 4, showers: 1000, model: sibyll-2.3d, observatory: {iron_share: 0.5}}

    # - name: 2024
    #   files: data/2024/pulses-*.parquet # a glob, or a list
    #   join: [data/2024/showers.csv, array.csv] # with energy_eev and zenith_deg, and the positions
    # - name: 2025
    #   files: data/2025/*.root
    #   join: [data/2025/showers.csv, array.csv]
    #   calibration: calibrations/2025 # its mask.csv and modules.csv serve in place of new ones

  # The keywords of fit_files. The surface array triggers the counters, so trigger_muons is 1.
  fit:
    segments: 192 # strips of a station
    modules: 3
    reference_area_m2: 30 # of a station
    window_ns: 3.125 # one sample
    dead_time_ns: 37.5
    min_width_ns: 12.5 # a shorter pulse is no muon
    efficiency: 0.97 # the one value that the calibration cannot find
    core: constrained
    core_error_m: 25
    charge_spread: 0.5 # of one muon's charge; leave it out if the modules record none

  # A part of each trace that the shower has not reached, and the trace's length.
  calibration: {quiet_ns: [0, 1800], trace_ns: 6400}

  # A change to the keys from here to `models` refits no shower, except to errors.efficiency.
  # The MEAN measured energy must be the true one. If yours have ln(measured E / true E) centred
  # on 0 instead, multiply them by exp(-energy_resolution^2 / 2).
  energy_resolution: 0.15 # standard deviation of ln(measured E / true E)
  spectral_index: 3.0 # dN/dE ~ E^-3.0
  lg_energy_range: [17.5, 19] # log10(E / eV), where the surface array triggers on every shower
  max_zenith_deg: 45

  # The report lists an error that is left out as unknown. These are only examples.
  errors: {efficiency: 0.01, energy_scale: 0.14, energy_resolution: 0.03}

  # The protons and iron of each model give a z. Entries are as in a study's `models`.
  models:
    - {name: sibyll-2.3d, source: shipped}
    # - {name: sibyll-2.1, source: cascade, generator: sibyll-2.1}
    # - {name: epos-lhc, source: corsika, files: "showers/epos/DAT*"}
