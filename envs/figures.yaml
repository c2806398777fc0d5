channels:
  - conda-forge
dependencies:
  - python=3.11
  - iminuit=2.32.0
  - matplotlib-base=3.11.2
  - netcdf4=1.7.4
  - numba=0.68.0
  - numpy=2.4.6
  - pandas=3.0.6
  - scipy=1.17.1
  - seaborn=0.13.2
  - xarray=2026.9.0
  - pip
  - pip:
      - typst==0.15.2
