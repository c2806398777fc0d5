"""Likelihoods of one counter: pure numerics, no files and no config."""
