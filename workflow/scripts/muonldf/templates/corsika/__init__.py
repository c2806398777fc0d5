"""The source `corsika`: particle files, as in the CORSIKA 7.7 user guide."""
