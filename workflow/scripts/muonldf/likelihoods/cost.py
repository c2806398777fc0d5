"""The one way into the compiled likelihoods: prepare a counter, then ask for its cost at any mu.

A counter of n segments expects mu muons. In time bin i, k_i segments are on, and K is their sum.
Its cost is f = -2 ln(L / L_max). The *state* is the record that holds its likelihood, and *groups*
is an array that the counters of an event share. A group sums up several of a counter's time bins:
those with one k or, for the profile likelihood, those that start or end with one number of live
segments. These last groups, in order, are called the rungs of its *ladder*.

A fit asks again and again for nearly the same mu, so the last exact cost is kept and extrapolated.
This works because f = 2 (mu - K ln mu) + g(mu), where the pile-up term g is all but a parabola. Its
third derivative is below K x^3 / mu^3, where x is the number of muons that a segment expects in
the fullest bin.
"""

import math

from muonldf.array_types import Counts, Floats, Record, Records
from muonldf.compiled import inner, kernel
from muonldf.likelihoods.charge import combined_cost
from muonldf.likelihoods.integrated import integrated_cost, prepare_integrated
from muonldf.likelihoods.kinds import COMBINED, INTEGRATED, POISSON, PROFILE, UNTRIGGERED
from muonldf.likelihoods.ladder import build_ladder, rungs_to_groups
from muonldf.likelihoods.poisson import poisson_cost, untriggered_cost
from muonldf.likelihoods.profile import forget_root, prepare_profile, profile_cost
from muonldf.likelihoods.response import expected_hits, with_response
from muonldf.likelihoods.state import Cost

# The most by which an extrapolated f may err.
EXTRAPOLATION_ERROR = 1e-7
# The bound on the third derivative holds for x below this.
_LARGEST_SHARE = 0.5


@inner
def prepare_untriggered(state: Record, most_hits: int) -> None:
    """Ready the state of a counter of which it is only known that it had at most so many hits."""
    state.likelihood = UNTRIGGERED
    state.most_hits = most_hits
    state.saturated = False


@inner
def prepare(state: Record, groups: Records, k: Counts, live: Counts, empty_bins: int) -> None:
    """Ready the state of a triggered counter, whose likelihood, segments and first group are set.

    `live` holds the live segments of each bin, or is empty if all are live. The integrated
    likelihood gives a share of the muons to `empty_bins` bins besides the occupied ones.
    """
    free_groups = groups[state.first_group :]
    count = build_ladder(state, k, live, free_groups)
    if state.likelihood != PROFILE:
        count = rungs_to_groups(free_groups[:count], state.segments)
    counter_groups = free_groups[:count]
    state.end_group = state.first_group + count
    state.known_mu = math.inf
    if state.likelihood == POISSON or count == 0:
        # Without a hit there is no pile-up, whatever the likelihood.
        state.likelihood = POISSON
        state.saturated = False
        state.total_k = counter_groups[0].k if count else 0
        state.estimate = state.total_k
    elif state.likelihood == PROFILE:
        prepare_profile(state, counter_groups, k, live)
    else:
        prepare_integrated(state, counter_groups, empty_bins)


@inner
def _remember(state: Record, mu: float, cost: Cost) -> None:
    """Keep an exact cost to extrapolate from."""
    state.known_mu = mu
    state.known_f = cost.value
    state.known_derivative = cost.derivative
    state.known_bend = cost.curvature - cost.derivative


@inner
def _can_extrapolate(state: Record, mu: float) -> bool:
    """Return whether the third-order term, K (x - known x)^3 / 6, is small enough to leave out."""
    x_per_muon = state.most_taken / (state.segments * state.total_k)
    x_change = x_per_muon * abs(mu - state.known_mu)
    bound_holds = x_per_muon * max(mu, state.known_mu) < _LARGEST_SHARE
    return bool(bound_holds and state.total_k * x_change**3 / 6 < EXTRAPOLATION_ERROR)


@inner
def _extrapolated_cost(state: Record, mu: float) -> Cost:
    """Return the cost from the last exact one, taking f + 2 K ln mu for a parabola in mu."""
    ratio = mu / state.known_mu
    two_k = 2.0 * state.total_k
    # The parabola's first and second derivative by the ratio.
    first = state.known_derivative + two_k
    second = state.known_bend - two_k
    rise = (ratio - 1) * (first + second * (ratio - 1) / 2)
    derivative = ratio * (first + second * (ratio - 1))
    value = state.known_f + rise - two_k * math.log(ratio)
    return Cost(value, derivative - two_k, derivative + second * ratio * ratio)


@inner
def _cost_of_hits(state: Record, groups: Records, mu: float) -> Cost:
    """Return the cost of a triggered counter in which each muon, and nothing else, makes a hit."""
    if state.likelihood == POISSON:
        return poisson_cost(state.total_k, mu)
    if _can_extrapolate(state, mu):
        return _extrapolated_cost(state, mu)
    counter_groups = groups[state.first_group : state.end_group]
    if state.likelihood == PROFILE:
        cost = profile_cost(state, counter_groups, mu)
    else:
        cost = integrated_cost(state, counter_groups, mu)
    _remember(state, mu, cost)
    return cost


@inner
def counter_cost(state: Record, groups: Records, mu: float) -> Cost:
    """Return f and its derivatives by ln mu, for a positive mu. It builds on earlier calls."""
    if state.likelihood == UNTRIGGERED:
        return untriggered_cost(state, mu)
    if state.likelihood == COMBINED:
        return combined_cost(state, mu)
    hits = expected_hits(state, mu) if state.has_response else mu
    cost = _cost_of_hits(state, groups, hits)
    return with_response(state, cost, mu) if state.has_response else cost


@inner
def counter_value(state: Record, groups: Records, mu: float) -> float:
    """Return f for any mu, with no memory of earlier calls: Minuit would see that as noise."""
    if mu == 0 and not state.has_response:
        return 0.0 if state.likelihood == UNTRIGGERED or state.total_k == 0 else math.inf
    if not mu >= 0:
        return math.inf if mu < 0 else math.nan
    # Clear all that earlier calls have left.
    state.known_mu = math.inf
    if state.likelihood == PROFILE:
        forget_root(state, groups[state.first_group : state.end_group])
    elif state.likelihood == INTEGRATED:
        state.nodes = 0
    # Beyond these limits, squares of mu would leave the range of a double.
    safe_mu = min(max(mu, 1e-80), 1e80)
    return max(counter_cost(state, groups, safe_mu).value, 0.0)


@kernel
def prepare_single(
    states: Records, groups: Records, k: Counts, live: Counts, empty_bins: int
) -> None:
    """Let Python `prepare` the one counter that `states` holds."""
    prepare(states[0], groups, k, live, empty_bins)


@kernel
def tabulate_single(states: Records, groups: Records, mu: Floats, values: Floats) -> None:
    """Fill `values` with f at each mu, for the one counter that `states` holds."""
    for index in range(len(mu)):
        values[index] = counter_value(states[0], groups, mu[index])
