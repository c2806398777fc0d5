"""The fit of the lateral distribution function (LDF) to the counters of an event.

`readings.py` says what goes in and `results.py` what comes out. `methods.py` lists the ways of
fitting, most of which go through `batch.py`.
"""
