"""The options with which a user describes the counters, the tables and the fit."""
