"""The study's datasets, and the statistics that turn fits into each method's performance."""
