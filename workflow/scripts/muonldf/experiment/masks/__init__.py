"""Masks, which list an array's dead strips and modules."""
