"""Figures: one module each, listed in `catalog`."""
