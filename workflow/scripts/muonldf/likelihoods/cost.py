"""One entry point to all compiled likelihoods."""

import math

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Counts, Record, Records
from muonldf.compiled import inner, kernel
from muonldf.likelihoods.integrated import integrated_cost, prepare_integrated
from muonldf.likelihoods.kinds import INTEGRATED, POISSON, PROFILE, UNTRIGGERED
from muonldf.likelihoods.ladder import as_groups, build_ladder
from muonldf.likelihoods.nearby import is_near, nearby_cost, remember
from muonldf.likelihoods.poisson import poisson_cost, untriggered_terms
from muonldf.likelihoods.profile import forget_root, prepare_profile, profile_cost
from muonldf.likelihoods.response import expected_hits, in_muons, silent_terms, terms_below_three
from muonldf.likelihoods.state import Cost, describe


@inner
def prepare_untriggered(counter: Record, most: int) -> None:
    counter.kind, counter.total, counter.saturated = UNTRIGGERED, most, False


@inner
def prepare(counter: Record, groups: Records, k: Counts, live: Counts, empty_bins: int) -> None:
    """Ready a counter whose kind, segments and first group are set."""
    first, is_profile = counter.first_group, counter.kind == PROFILE
    room = groups[first:]
    count = build_ladder(counter, k, live, room)
    count = count if is_profile else as_groups(room[:count], counter.segments)
    own, counter.end_group = room[:count], first + count
    counter.known_mu = math.inf
    if counter.kind == POISSON or count == 0:
        counter.kind, counter.saturated = POISSON, False
        counter.total = own[0].k if count else 0
        counter.estimate = counter.total
    elif is_profile:
        prepare_profile(counter, own, k, live)
    else:
        describe(counter, own)
        counter.bins, counter.empty_bins = counter.bins + empty_bins, empty_bins
        prepare_integrated(counter, own)


@inner
def _cost_of_hits(counter: Record, groups: Records, hits: float) -> Cost:
    if counter.kind == POISSON:
        return poisson_cost(counter.total, hits)
    if is_near(counter, hits):
        return nearby_cost(counter, hits)
    own = groups[counter.first_group : counter.end_group]
    if counter.kind == PROFILE:
        cost = profile_cost(counter, own, hits)
    else:
        cost = integrated_cost(counter, own, hits)
    remember(counter, hits, cost)
    return cost


@inner
def counter_cost(counter: Record, groups: Records, mu: float) -> Cost:
    if counter.kind != UNTRIGGERED:
        cost = _cost_of_hits(
            counter, groups, expected_hits(counter, mu) if counter.responds else mu
        )
        return in_muons(counter, cost, mu) if counter.responds else cost
    most = counter.total
    if not counter.responds:
        terms = untriggered_terms(most, mu)
    elif most == 2:
        terms = terms_below_three(counter.efficiency * mu, counter.clipping, counter.noise)
    else:
        terms = silent_terms(counter, most, mu)
    return Cost(2 * (terms[0] - math.log(terms[1])), terms[2], terms[3])


@inner
def counter_value(counter: Record, groups: Records, mu: float) -> float:
    """f for any mu, with no memory of earlier calls: a minimiser would see that as noise."""
    if mu == 0 and not counter.responds:
        return 0.0 if counter.kind == UNTRIGGERED or counter.total == 0 else math.inf
    if not mu >= 0:
        return math.inf if mu < 0 else math.nan
    counter.known_mu = math.inf
    if counter.kind == PROFILE:
        forget_root(counter, groups[counter.first_group : counter.end_group])
    elif counter.kind == INTEGRATED:
        counter.nodes = 0
    # Beyond these limits squares of mu would leave the range of a double.
    return max(counter_cost(counter, groups, min(max(mu, 1e-80), 1e80)).value, 0.0)


@kernel
def prepare_first(counters: Records, groups: Records, k: Counts, live: Counts, empty: int) -> None:
    prepare(counters[0], groups, k, live, empty)


@kernel
def tabulate_first(
    counters: Records, groups: Records, mu: NDArray[np.float64], out: NDArray[np.float64]
) -> None:
    for index in range(len(mu)):
        out[index] = counter_value(counters[0], groups, mu[index])
