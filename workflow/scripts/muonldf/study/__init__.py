"""A simulation study's datasets, and the statistics that give each method's performance."""
