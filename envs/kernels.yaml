channels:
  - conda-forge
dependencies:
  - python=3.11
  - iminuit=2.32.0
  - netcdf4=1.7.4
  - numba=0.68.0
  - numpy=2.4.6
  - scipy=1.17.1
  - pip
  - pip:
      - gvar==13.1.10
      - vegas==6.4.1
