$schema: https://json-schema.org/draft/2020-12/schema
description: >-
  The config's section `measurement`. A key that is left empty here gets its type, limits and
  description from the library, and `models` are as in config.schema.yaml
  (see config/measurement.py).
type: object
additionalProperties: false
required: [data]

$defs:
  text: &text {type: string, minLength: 1}
  paths: &paths {type: array, items: *text}
  pair: &pair {type: array, items: {type: number}, minItems: 2, maxItems: 2}
  section: &section {type: object, additionalProperties: false, default: {}}

properties:
  data:
    description: The periods of taking data. Each is calibrated alone.
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [name]
      properties:
        name: {<<: *text, description: Any text.}
        files: {<<: *paths, description: Globs or paths of the files of events., minItems: 1}
        join: {<<: *paths, description: Tables whose columns are added to the events.}
        calibration: {<<: *text, description: A calibration's folder to apply in place of a new one.}
        simulate:
          description: A mock observatory's files, which the workflow writes in place of `files`.
          type: object
          additionalProperties: false
          properties:
            runs: {description: Each has a file., type: integer, minimum: 1, maximum: 10000, default: 4}
            first_run: {description: Its number., type: integer, minimum: 1, maximum: 1000000, default: 1}
            showers: {description: Of each run., type: integer, minimum: 1, maximum: 1000000, default: 1000}
            model: {<<: *text, description: Whose templates give the muons., default: sibyll-2.3d}
            format: {description: Of the pulses., enum: [csv, parquet], default: csv}
            observatory: {<<: *section, description: The fields of Observatory., properties: {}}

  fit:
    <<: *section
    description: The keywords of fit_files. Those that are not listed are the fields of FitOptions.
    properties:
      trigger_muons: {default: 1}
      join: *paths
      mask: *text
      calibration: *text
      ldf: {type: object, properties: {}}
      beta_prior: *pair
      beta_range: *pair

  calibration:
    <<: *section
    description: What `calibrate` needs beside the counters' options in `fit`.
    properties:
      quiet_ns: *pair
      trace_ns: {}

  energy_resolution: {}
  spectral_index: {}
  lg_energy_range: *pair
  max_zenith_deg: {}
  errors: {<<: *section, properties: {}}
  models:
    default: [{name: sibyll-2.3d, source: shipped}]
  job_megabytes:
    description: A file of this size has a job to itself, and smaller ones share. It changes no result. By default it is 2 to 16, by the size of the period.
    type: number
    minimum: 0
