channels:
  - conda-forge
dependencies:
  - python=3.11
  - netcdf4=1.7.4
  - numpy=2.4.6
  - scipy=1.17.1
  - pip
  - pip:
      - chromo==0.11.0
