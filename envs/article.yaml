channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - typst==0.15.2
