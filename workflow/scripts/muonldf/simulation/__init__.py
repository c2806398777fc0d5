"""The simulation of events: from a template of a shower's muons to what an array records."""
