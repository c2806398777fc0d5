usage:
  mandatory-flags:
    desc: None are needed; the default config is the whole study.
    flags: ""
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
