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
    description: A name. It goes into paths, so it has up to 40 letters, digits and `. _ + -`, and begins with a letter or digit.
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
      description: The distances between which the template's LDF is fitted, in m.
      items: {type: number, exclusiveMinimum: 0}
      default: [100, 2000]

properties:
  seed: {description: The seed of all random streams., type: integer, minimum: 0}
  events:
    description: The number of events in each cell, which is one model, primary, zenith and energy.
    type: integer
    minimum: 1
    maximum: 100000000
  events_per_job:
    description: >-
      The most events in one job, which takes as many cells as fit. It changes no result. A study
      may have 50,000 jobs.
    type: integer
    minimum: 1
  pathvars:
    description: Snakemake's path variables. `results` and `logs` name the study's folders, which by default have these names.
    type: object
    additionalProperties: *path
    default: {}
  primaries:
    <<: *list
    description: Any nuclei, by name, symbol or mass number up to 300, such as `iron`, `Fe` or `56`.
    items: {type: string}
  zeniths:
    <<: *list
    description: The zenith angles, in degrees.
    items: {type: number, minimum: 0, maximum: 70}
  lg_energies:
    <<: *list
    description: The energies, as log10(E / eV).
    items: {type: number, minimum: 12, maximum: 21}
  methods:
    <<: *list
    description: The ways of fitting, which config/README.md lists. Each fits the same events.
    items: {type: string}

  models:
    <<: *list
    description: The models of the showers' muons. Each has a `name` and a `source`.
    items:
      type: object
      required: [name, source]
      properties:
        source:
          description: >-
            Where the muons come from. It may be left out for the names `transport` and `sibyll-2.3d`.
          enum: [transport, corsika, tables, cascade, shipped]
      allOf:
        - if: {required: [source], properties: {source: {const: transport}}}
          then:
            description: A simple model of muon transport, with one tuned normalisation.
            additionalProperties: false
            properties:
              <<: *model
              muons: {description: The muons simulated for each cell., type: integer, minimum: 10000, default: 500000}
        - if: {required: [source], properties: {source: {const: corsika}}}
          then:
            description: Your own CORSIKA showers.
            additionalProperties: false
            required: [files]
            properties:
              <<: *model
              files: {<<: *path, description: A glob of particle files; `**` descends into folders.}
              lg_energy_tolerance:
                description: How far a shower's lg E may be from its cell's.
                type: number
                minimum: 0
                default: 0.05
              zenith_tolerance_deg:
                description: How far a shower's zenith may be from its cell's, in degrees.
                type: number
                minimum: 0
                default: 2.5
        - if: {required: [source], properties: {source: {const: tables}}}
          then:
            description: Your own tables of the mean shower.
            additionalProperties: false
            required: [ldf, times]
            properties:
              <<: *model
              ldf: {<<: *path, description: The path of the table of densities.}
              times: {<<: *path, description: The path of the table of delays.}
        - if: {required: [source], properties: {source: {const: cascade}}}
          then:
            description: A fast cascade on the collisions of a hadronic generator.
            additionalProperties: false
            required: [generator]
            properties:
              <<: *model
              generator: {description: "The hadronic model above 80 GeV, one of those in docs/hadronic.md.", type: string}
              ground_m:
                {description: The site's height above the sea in m., type: number, minimum: -400, maximum: 6000, default: 1452}
              showers:
                {description: The nucleons simulated for each cell., type: integer, minimum: 25, maximum: 1000000, default: 1500}
              collisions:
                description: The pion collisions stored at each energy. Other projectiles get a share of that.
                type: integer
                minimum: 10
                maximum: 10000
                default: 1000
        - if: {required: [source], properties: {source: {const: shipped}}}
          then:
            description: Sibyll 2.3d's cascades for the default grid. The name must begin with `sibyll-2.3d`.
            additionalProperties: false
            properties: *model

  detectors:
    <<: *list
    description: >-
      The arrays of counters, which all share the templates. The defaults are AMIGA's. Any key from
      `sample_ns` to `charge_range_muons` makes the counter a real one. Only the methods `profile_live`,
      `profile_core` and `profile_charge` are told these keys; the others see the hits in bins of
      `window_ns`. `core_error_m` and `direction_error_deg` blur what every method is told, and leave
      the events as they are.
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
        sample_ns:
          description: The time between a strip's samples, in ns. It is at most `window_ns`, and by default equal to it.
        pulse_width_ns:
          description: >-
            The normal distribution of the pulses' widths, cut at half its mean and at one sample.
            Without it, pulses have no width.
          type: object
          additionalProperties: false
          required: [mean]
          properties:
            mean: {description: The mean in ns., type: number, exclusiveMinimum: 0, maximum: 10000}
            sd: {description: The standard deviation in ns., type: number, minimum: 0, maximum: 10000, default: 0}
        dead_time_ns: {}
        efficiency: {}
        corner_clipping:
          description: The chance that a seen muon also fires a neighbouring strip of its module.
        noise_hits:
          description: The mean number of noise hits in a counter's trace of 6.4 µs.
        charge_spread:
          description: >-
            The standard deviation of one muon's charge, over its mean. Without it the counter records
            no charge. Only the method `profile_charge` uses the charge.
        charge_range_muons:
          description: The charge at which one module saturates, in vertical muons. Without it there is no limit.
        core_error_m: {}
        direction_error_deg: {}
        reference_distance_m: {minimum: 1}
        layout:
          <<: *section
          description: >-
            Where the counters stand, as a grid or as a table of positions. Cores fall on the ground
            nearest to the counter in the middle, which must have neighbours on all sides.
          properties:
            grid: {description: The shape of the grid., enum: [triangular, square], default: triangular}
            spacing_m: {description: The distance between neighbours in m., type: number, minimum: 1, default: 750}
            rings: {description: The rings around the central counter., type: integer, minimum: 1, maximum: 15, default: 4}
            positions: {<<: *path, description: "In place of a grid, a table of up to 2,000 counters with the columns `x_m` and `y_m`, such as resources/layouts/hexagon.csv."}

  ldf:
    <<: *section
    description: The fixed shape of the LDF.
    properties:
      alpha: {minimum: 0, maximum: 2}
      r1_m: {minimum: 1}
      gamma: {minimum: 0}
  beta_range:
    <<: *pair
    description: The limits of the fitted slope. Equal limits fix it.
    items: {}
  slope_prior:
    <<: *section
    description: The Gaussian prior of the method profile_prior.
    properties:
      min_width: {description: The least width of the prior., type: number, minimum: 0.001, default: 0.1}
  fluctuations:
    <<: *section
    description: >-
      The assumed relative shower-to-shower spread of the muon number, for cells without two CORSIKA
      showers. It is linear in ln A between these two.
    properties:
      proton: {description: The spread for protons., type: number, minimum: 0, maximum: 1, default: 0.17}
      iron: {description: The spread for iron., type: number, minimum: 0, maximum: 1, default: 0.04}
  style:
    description: >-
      A Matplotlib style for the figures, by name (`ggplot`) or as a file. It is laid over
      paper/figures.mplstyle, and the methods keep their colours.
    type: string
    default: ""
  measurement:
    description: >-
      A measurement, which then runs in place of the study; measurement.schema.yaml has its keys. Of
      the other keys it uses only `seed`, `pathvars`, `style`, and for its models' templates `ldf`,
      `zeniths` and `lg_energies`.
    type: object
  cross_check:
    <<: *section
    description: The comparison of the fast methods with the reference methods.
    properties:
      events: {description: The events that the slow methods fit too; 0 skips the comparison., type: integer, minimum: 0, default: 60}
