measurement:
  data:
    - {name: all, files: data/pulses-*.parquet, join: [data/showers.csv, data/array.csv]}
  fit:
    segments: 192
    modules: 3
    reference_area_m2: 30
    window_ns: 3.125
    dead_time_ns: 37.5
    min_width_ns: 12.5
    efficiency: 0.97
    core: constrained
    core_error_m: 25
    charge_spread: 0.5
  calibration: {quiet_ns: [0, 1800], trace_ns: 6400}
  energy_resolution: 0.15
  spectral_index: 3.0
  lg_energy_range: [18, 19]
  max_zenith_deg: 45
  errors: {efficiency: 0.01, energy_scale: 0.14, energy_resolution: 0.03}
  models:
    - {name: sibyll-2.3d, source: shipped}
