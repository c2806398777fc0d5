channels:
  - conda-forge
dependencies:
  - python=3.11
  - netcdf4=1.7.4
  - numpy=2.4.6
  - pandas=3.0.6
  - scipy=1.17.1
  - xarray=2026.9.0
