"""The config of a study, and the jobs that follow from it."""
