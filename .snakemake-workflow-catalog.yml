# How the Snakemake workflow catalog shows this workflow.
usage:
  mandatory-flags:
    desc: >-
      Install muonldf beside Snakemake first, with `pip install git+URL@TAG` for this repository
      and the tag that you deploy. No flag is needed.
  software-stack-deployment:
    conda: true
    singularity: false
    singularity+conda: false
  report: true
