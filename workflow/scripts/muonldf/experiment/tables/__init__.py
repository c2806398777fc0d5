"""The columns of an experiment's tables, gathered into events, stations and modules."""
