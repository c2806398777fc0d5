channels:
  - conda-forge
dependencies:
  - python=3.11
  - netcdf4=1.7.4
  - numpy=2.4.6
  - zstandard=0.25.0
  - pip
  - pip:
      - corsikaio==0.6.1
