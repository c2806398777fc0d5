"""The numbers by which a method tells the compiled code which likelihood a counter has.

They have a module of their own so that a study can be planned without importing numba.
"""

# The counter stayed below its trigger, which gives an upper limit.
UNTRIGGERED = 0
# An ideal counter, which counts every muon.
POISSON = 1
# A segmented counter, with the muons' shares of its time bins at their most likely values.
PROFILE = 2
# A segmented counter, averaged over the muons' shares of its time bins.
INTEGRATED = 3
