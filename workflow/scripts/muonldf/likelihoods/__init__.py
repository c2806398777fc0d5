"""The likelihoods of one counter. They are pure numerics, and know no files and no config.

`classes.py` has the public objects, and `cost.py` is the compiled code's one way in.
"""
