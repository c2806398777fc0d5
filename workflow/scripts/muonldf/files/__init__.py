"""Reading and writing files: atomic writes, compression, netCDF and provenance."""
