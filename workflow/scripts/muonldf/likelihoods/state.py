"""The records in which the compiled code holds the likelihood of one counter.

A counter has n segments and expects mu muons. In time bin i, k_i segments are on. K is the sum
of the k_i, N is the number of bins that take a share of the muons, and t = mu / n. The *cost* is
f = -2 ln(L / L_max), where L is the likelihood of mu.

Every likelihood is a function (state, groups, mu) -> Cost. The *state* is one record of
LIKELIHOOD_STATE. The *groups* are records of GROUP that sum up the time bins; all counters of an
event share one array of them, since each needs a different number.
"""

from typing import NamedTuple

import numpy as np

# The lengths of the arrays within a state.
TALLY_DEPTH = 256
MAX_TERMS = 160
MAX_NODES = 48

GROUP = np.dtype(
    [
        # The integrated likelihood has a group for each distinct k, in ascending order.
        ("k", "i8"),
        ("repeats", "i8"),  # the number of bins that show this k
        # The profile likelihood has one for each rung of its ladder, in descending order.
        ("level", "i8"),  # a number of live segments
        ("weight", "i8"),  # the bins that start with that number, less those that end with it
    ],
    align=True,
)

LIKELIHOOD_STATE = np.dtype(
    [
        ("likelihood", "i8"),  # UNTRIGGERED, POISSON, PROFILE, INTEGRATED or COMBINED
        ("segments", "i8"),  # n
        ("total_k", "i8"),  # K
        ("most_hits", "i8"),  # of an untriggered counter: one fewer than its trigger
        ("bins", "i8"),  # N
        ("empty_bins", "i8"),  # how many of the N have k = 0
        ("first_group", "i8"),  # the counter's groups are groups[first_group:end_group]
        ("end_group", "i8"),
        ("saturated", "i8"),  # whether some bin has all its live segments on
        ("estimate", "f8"),  # a mu at or near the maximum, and finite even if saturated
        ("floor", "f8"),  # what is subtracted from -2 ln L, so that f is 0 at the maximum
        ("most_taken", "i8"),  # the most segments that are on or dead at the end of any bin
        ("weight_at_depth", "i4", TALLY_DEPTH),  # room to build a ladder in; otherwise zero
        # The last exact evaluation, from which f at a nearby mu is extrapolated.
        ("known_mu", "f8"),  # infinite if there is none
        ("known_f", "f8"),
        ("known_derivative", "f8"),  # mu df/dmu
        ("known_bend", "f8"),  # mu^2 d2f/dmu2
        # The counter's response to muons.
        ("has_response", "i8"),  # if not, each muon makes one hit and nothing else does
        ("efficiency", "f8"),  # the chance that a muon is seen
        ("clipping", "f8"),  # the chance that a muon that is seen hits a second segment
        ("noise", "f8"),  # the mean number of hits without a muon
        # For hits and charge together, whose `estimate` is their weighted number of muons.
        ("binary_muons", "f8"),  # the estimate of the hits alone; NaN if they are saturated
        ("binary_weight", "f8"),  # the share of the hits in that number
        ("widening", "f8"),  # its variance over that of a Poisson number
        # For the profile likelihood, whose unknown `fill` is the t of one of the bins.
        ("least_live", "i8"),  # the fewest live segments that any bin ends with
        ("most_fill", "f8"),  # the fill beyond which further muons go to an empty bin
        ("root_fill", "f8"),  # the last solution, from which the next search starts
        ("root_t", "f8"),  # t at that solution
        ("root_gain", "f8"),  # dt/dfill at that solution
        # For the integrated likelihood as a series.
        ("terms", "i8"),  # how many terms are stored
        ("term_ratio", "f8", MAX_TERMS),  # term j over term j - 1, without its factor t
        ("power_sum", "f8", MAX_TERMS),  # room to work out those ratios in
        # For the integrated likelihood as an integral along a path through a saddle point.
        ("nodes", "i8"),  # how many points of the path are stored
        ("contour_t", "f8"),  # the t for which the path was laid
        ("contour_gap", "f8"),  # the saddle's distance from the nearest pole
        ("contour_width", "f8"),  # the saddle's width in t, which is 1 over its width on the path
        ("contour_log_scale", "f8"),  # the logarithm of a factor that all nodes share
        ("node_weight", "c16", MAX_NODES),  # the integrand times the step, at each node
    ],
    align=True,
)


class Cost(NamedTuple):
    """The cost f at some mu, and its first two derivatives with respect to ln mu."""

    value: float
    derivative: float
    curvature: float
