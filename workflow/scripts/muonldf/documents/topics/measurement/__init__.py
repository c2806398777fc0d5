"""The topics of the measurement's report, each with its section in paper/measurement."""
