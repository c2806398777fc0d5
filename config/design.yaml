# AMIGA beside four variants. Keys left out of a detector keep AMIGA's values.
zeniths: [30]
methods: [ideal, single_window, profile]
detectors:
  - {name: amiga}
  - {name: one-module, area_m2: 10, segments: 64}
  - {name: window-12.5ns, window_ns: 12.5}
  # Reference distances in proportion to the spacing; the optimal ones are measured.
  - {name: spacing-433m, layout: {spacing_m: 433, rings: 7}, reference_distance_m: 260}
  - {name: spacing-1500m, layout: {spacing_m: 1500}, reference_distance_m: 900}
