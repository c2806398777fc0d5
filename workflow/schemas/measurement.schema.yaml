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
    description: The periods of taking data. Each is calibrated alone, so begin a new one where the array changed.
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [name]
      properties:
        name: {<<: *text, description: Any text. A plain one is also the name of the period's folder.}
        files:
          <<: *paths
          description: >-
            The files of events, as a glob or a list of them; `**` descends into folders. No file, and
            no run and event, may occur twice.
          minItems: 1
        join: {<<: *paths, description: Tables that are joined to this period's events after those of `fit`.}
        calibration:
          <<: *text
          description: >-
            A folder with mask.csv and modules.csv, which is applied in place of a new calibration.
            By default it is that of `fit`, if there is one.
        simulate:
          description: A mock observatory's files, which the workflow writes in place of `files`. All periods are simulated, or none.
          type: object
          additionalProperties: false
          properties:
            runs: {description: The number of runs. Each has a file., type: integer, minimum: 1, maximum: 10000, default: 4}
            first_run: {description: The number of the first run., type: integer, minimum: 1, maximum: 1000000, default: 1}
            showers: {description: The showers in each run., type: integer, minimum: 1, maximum: 1000000, default: 1000}
            model: {<<: *text, description: The model whose templates give the muons., default: sibyll-2.3d}
            format: {description: The format of the files of pulses., enum: [csv, parquet], default: csv}
            observatory: {<<: *section, description: The mock array and the showers that it sees., properties: {}}

  fit:
    <<: *section
    description: >-
      The counters and the fit, as the keywords of `fit_files`. Give `efficiency`, even if it is 1,
      unless a table has it. `charge_spread` adds the charge to the fit.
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
  errors:
    <<: *section
    description: The standard deviations that the data cannot tell. One that is left out is reported as unknown.
    properties: {}
  models:
    description: >-
      The models that give a z, with entries as in a study's `models`. Protons and iron are made for
      each, the shipped ones on their whole grid and others at the top-level `zeniths` and `lg_energies`.
    default: [{name: sibyll-2.3d, source: shipped}]
  job_megabytes:
    description: >-
      A file of this size has a job to itself. Up to 500 smaller files of one period share a job, with
      twice this size in all. By default it is 2, and doubles where the period exceeds 32, 64 and
      128 MB. It changes only the last digits of the calibration's sums.
    type: number
    minimum: 0
