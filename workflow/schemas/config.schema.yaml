$schema: https://json-schema.org/draft/2020-12/schema
description: >-
  The config of a study. The keys of a counter, of the LDF and beta_range get their types, defaults,
  limits and descriptions from the library (see config/study.py). A limit that stands here for one
  of them is narrower, because a study must simulate the showers as well as fit them.
type: object
additionalProperties: false
required: [seed, events, events_per_job, primaries, zeniths, lg_energies, methods, models, detectors]

$defs:
  name: &name
    description: Goes into paths, so letters, digits and . _ + - only, from a letter or digit on.
    type: string
    pattern: ^[A-Za-z0-9][A-Za-z0-9._+-]{0,39}$(?!\n)
  path: &path {description: A path, relative to the working directory., type: string, minLength: 1}
  list: &list {type: array, minItems: 1, uniqueItems: true}
  pair: &pair {type: array, minItems: 2, maxItems: 2}
  section: &section {type: object, additionalProperties: false, default: {}}
  model: &model
    name: *name
    source: {description: Where the muons come from., type: string}
    fit_range_m:
      <<: *pair
      description: Distances between which the template's LDF is fitted.
      items: {type: number, exclusiveMinimum: 0}
      default: [100, 2000]

properties:
  seed: {description: Seed of all random streams., type: integer, minimum: 0}
  events: {description: Events in each cell., type: integer, minimum: 1, maximum: 100000000}
  events_per_job: {description: Most events in one job., type: integer, minimum: 1}
  pathvars:
    description: Snakemake's own. `results` and `logs` name the study's folders.
    type: object
    additionalProperties: *path
    default: {}
  primaries:
    <<: *list
    description: Nuclei, by name, symbol or mass number.
    items: {type: string}
  zeniths:
    <<: *list
    description: Zenith angles in degrees.
    items: {type: number, minimum: 0, maximum: 70}
  lg_energies:
    <<: *list
    description: log10(E / eV).
    items: {type: number, minimum: 12, maximum: 21}
  methods:
    <<: *list
    description: Ways of fitting; each sees the same events.
    items: {type: string}

  models:
    <<: *list
    description: Sources of templates.
    items:
      type: object
      required: [name, source]
      properties:
        source: {enum: [transport, corsika, tables, cascade, shipped]}
      allOf:
        - if: {required: [source], properties: {source: {const: transport}}}
          then:
            additionalProperties: false
            properties:
              <<: *model
              muons: {description: Muons a cell., type: integer, minimum: 10000, default: 500000}
        - if: {required: [source], properties: {source: {const: corsika}}}
          then:
            additionalProperties: false
            required: [files]
            properties:
              <<: *model
              files: {<<: *path, description: A glob of particle files.}
              lg_energy_tolerance:
                description: How far a shower's lg E may be from its cell's.
                type: number
                minimum: 0
                default: 0.05
              zenith_tolerance_deg:
                description: How far a shower's zenith may be from its cell's.
                type: number
                minimum: 0
                default: 2.5
        - if: {required: [source], properties: {source: {const: tables}}}
          then:
            additionalProperties: false
            required: [ldf, times]
            properties: {<<: *model, ldf: *path, times: *path}
        - if: {required: [source], properties: {source: {const: cascade}}}
          then:
            additionalProperties: false
            required: [generator]
            properties:
              <<: *model
              generator: {description: The hadronic model above 80 GeV., type: string}
              ground_m:
                {description: Height above the sea., type: number, minimum: -400, maximum: 6000, default: 1452}
              showers:
                {description: Of one nucleon; for each cell., type: integer, minimum: 25, maximum: 1000000, default: 1500}
              collisions:
                {description: Of pions at each stored energy., type: integer, minimum: 10, maximum: 10000, default: 1000}
        - if: {required: [source], properties: {source: {const: shipped}}}
          then:
            additionalProperties: false
            properties: *model

  detectors:
    <<: *list
    description: Arrays of counters. The defaults are AMIGA's.
    items:
      type: object
      additionalProperties: false
      required: [name]
      properties:
        name: *name
        area_m2: {}
        segments: {}
        window_ns: {minimum: 1}
        trigger_muons: {}
        modules: {}
        sample_ns: {}
        pulse_width_ns:
          type: object
          additionalProperties: false
          required: [mean]
          properties:
            mean: {type: number, exclusiveMinimum: 0, maximum: 10000}
            sd: {type: number, minimum: 0, maximum: 10000, default: 0}
        dead_time_ns: {}
        efficiency: {}
        corner_clipping: {}
        noise_hits: {}
        charge_spread: {}
        charge_range_muons: {}
        core_error_m: {}
        direction_error_deg: {}
        reference_distance_m: {minimum: 1}
        layout:
          <<: *section
          description: A grid, or a table of positions.
          properties:
            grid: {enum: [triangular, square], default: triangular}
            spacing_m: {description: Between neighbours., type: number, minimum: 1, default: 750}
            rings: {description: Around the central counter., type: integer, minimum: 1, maximum: 15, default: 4}
            positions: {<<: *path, description: "A table with columns x_m and y_m, in place of a grid."}

  ldf:
    <<: *section
    description: The fixed shape of the LDF.
    properties:
      alpha: {minimum: 0, maximum: 2}
      r1_m: {minimum: 1}
      gamma: {minimum: 0}
  beta_range:
    <<: *pair
    description: Limits of the fitted slope. Equal limits fix it.
    items: {}
  slope_prior:
    <<: *section
    description: The Gaussian prior of the method profile_prior.
    properties:
      min_width: {description: Least width., type: number, minimum: 0.001, default: 0.1}
  fluctuations:
    <<: *section
    description: Relative shower-to-shower spread of the muon number, where the source gives none.
    properties:
      proton: {type: number, minimum: 0, maximum: 1, default: 0.17}
      iron: {type: number, minimum: 0, maximum: 1, default: 0.04}
  style:
    description: A Matplotlib style, by name or as a file, laid over the article's own.
    type: string
    default: ""
  measurement:
    description: A measurement, which then is the default target. See measurement.schema.yaml.
    type: object
  cross_check:
    <<: *section
    description: The comparison of the fast methods with the reference methods.
    properties:
      events: {description: Events compared; 0 for none., type: integer, minimum: 0, default: 60}
