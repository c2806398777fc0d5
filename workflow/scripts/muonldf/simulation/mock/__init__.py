"""A mock observatory: an array with faults, the showers of its runs, their pulses and the truth."""
