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
# A segmented counter whose charge is weighed together with its hits. A PROFILE one becomes this.
COMBINED = 4
# With fewer hits nothing piles up, and a noise hit would spoil the weights.
FEWEST_HITS_FOR_CHARGE = 3
