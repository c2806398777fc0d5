channels:
  - conda-forge
dependencies:
  - python=3.11
  - awkward=2.9.0
  - iminuit=2.32.0
  - netcdf4=1.7.4
  - numba=0.68.0
  - numpy=2.4.6
  - openpyxl=3.1.5
  - pandas=3.0.6
  - pyarrow=25.0.0
  - scipy=1.17.1
  - uproot=5.7.2
  - xarray=2026.9.0
  - zstandard=0.25.0
