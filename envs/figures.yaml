channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - iminuit=2.33.0
  - matplotlib-base=3.11.2
  - netcdf4=1.7.6
  - numba=0.68.1
  - numpy=2.4.6
  - pandas=3.1.2
  - scipy=1.17.1
  - seaborn=0.13.2
  - xarray=2026.9.0
