"""Which strips each module has, and which of them are dead or hot.

A unit is one module of one station. A station's `segments` are shared equally among its modules,
whose strips are numbered without gaps from 0, from 1, or from wherever the pulses show.

A strip is *hot* if it has far more hits in the quiet window than the others of its module. One
that is *stuck* at 1 shows a pulse that is very long or begins with the trace, and counts as hot. It
is *dead* if it has no pulse, or no hit, where the usual strip has so many that chance is excluded.
Each test allows for the number of strips that it tries.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtrc

from muonldf.array_types import Floats
from muonldf.calibration.result import StripState
from muonldf.calibration.sums import Sums, Unit
from muonldf.warning_records import warn
from muonldf.wording import first_few

Flags = NDArray[np.bool_]
Integers = NDArray[np.int64]

# The chance that one kind of test finds a fault anywhere in a faultless array.
FALSE_ALARM = 3e-4
# Real strips differ, and with many events any difference is significant. So a hot strip must also
# have this many times the others' noise, and a sound one may have only this share of the usual.
HOT_FACTOR = 3
_WEAKEST_STRIP = 0.8
_WEAKEST_MODULE = 0.5
# With so many pulses on the usual strip of all modules together, no strip is missed by chance.
_PULSES_TO_SHOW_ALL = 30
# A strip is stuck if it seems so in the first share of its readouts and far more often than the
# others of its module. With the second share, and so many times, the others may be stuck too.
_SELDOM_STUCK = 0.01
_MOSTLY_STUCK = 0.5
_FEWEST_STUCK = 20


def listed(things: Sequence[object], most: int = 3) -> str:
    """Return the first few of some things for a message, and the number of the others."""
    return "; ".join(first_few(things, most))


def named_units(units: list[Unit], marked: Flags) -> str:
    """Return the words with which a message names the marked units."""
    if marked.all() and len(units) > 1:
        return "all modules"
    return listed([unit for unit, is_marked in zip(units, marked, strict=True) if is_marked])


class Numbering(NamedTuple):
    """The numbers of each unit's strips: `size` of them, from a first one that may be in doubt."""

    size: Integers
    least_first: Integers
    most_first: Integers


class Strips(NamedTuple):
    """The states of all strips. Arrays are by unit, or by unit and the strip's number."""

    state: NDArray[np.int8]  # a StripState
    size: Integers  # the module's strips, with the faulty ones
    is_working: Flags  # with a strip whose number is in doubt, as the fit will take it
    is_alive: Flags  # working or hot: it takes part in the pile-up
    module_is_dead: Flags
    has_too_few_events: Flags  # to tell a dead strip from chance
    # The strips of the unit's station over those that are alive, which corrects the pile-up.
    crowding: Floats
    blocked_share: Floats  # of the strips of the unit's station, which are stuck and so never live

    @property
    def working(self) -> Any:
        """Return the number of each unit's working strips."""
        return self.is_working.sum(axis=1)


def _equal_sizes(sums: Sums, span: Integers, modules: int | None) -> Integers:
    """Return each unit's share of its station's strips, or 0 if the modules cannot be equal."""
    station = sums.station_of_unit
    segments = sums["most_segments"].astype(np.int64)
    named = np.bincount(station, minlength=len(segments))
    widest = np.zeros(len(segments), np.int64)
    np.maximum.at(widest, station, span)

    count = np.full(len(segments), modules or 0)
    if not modules:
        # As in the fit, a station with room for more is like the fullest with as many strips.
        fullest = np.array([named[segments == strips].max() for strips in segments], np.int64)
        count = np.where(widest * fullest <= segments, fullest, named)
    count[station[[not unit.module for unit in sums.units]]] = 1
    count = np.maximum(count, 1)

    is_equal = (segments % count == 0) & (widest * count <= segments) & (named <= count)
    lacks_modules = (is_equal & (named < count)) | (named == 0)
    if lacks_modules.any():
        where = listed(
            [f"station {sums.stations[index]}" for index in np.flatnonzero(lacks_modules)]
        )
        warn(
            "module without rows",
            "some stations have a module without any row, which cannot be named; if it is dead, "
            "name it in the mask, or in a joined table of the array",
            place=where,
        )
    return np.where(is_equal, segments // count, 0)[station]


def _first_numbers(least: Integers, most: Integers, pools: list[Any]) -> tuple[Integers, Integers]:
    """Narrow the range of each unit's first number to that of the first pool that agrees on one.

    A pool gives each unit a label, and units with one label are expected to be numbered alike.
    """
    least = least.copy()
    most = most.copy()
    for labels in pools:
        for label in np.unique(labels):
            members = labels == label
            if least[members].max() <= most[members].min():
                least[members] = least[members].max()
                most[members] = most[members].min()
    return least, np.where(least <= 1, np.minimum(most, 1), most)


def find_numbering(sums: Sums, modules: int | None) -> Numbering:
    """Return the strips that each unit has. `modules` is their number in a station, if known."""
    is_shown = (sums["pulses"] > 0) | (sums["masked_strips"] > 0)
    shows_any = is_shown.any(axis=1)
    lowest = is_shown.argmax(axis=1)
    highest = sums.strip_numbers - 1 - is_shown[:, ::-1].argmax(axis=1)
    span = np.where(shows_any, highest - lowest + 1, 0)
    size = _equal_sizes(sums, span, modules)

    # Strips that no module of the array shows are more likely a wrong option than dead.
    for strips in np.unique(size[shows_any & (size > 0)]).tolist():
        alike = size == strips
        pooled = sums["pulses"][alike].sum(axis=0)
        has_enough = pooled.any() and np.median(pooled[pooled > 0]) >= _PULSES_TO_SHOW_ALL
        shown = alike & shows_any
        widest = int(highest[shown].max() - lowest[shown].min() + 1)
        is_systematic = np.count_nonzero(shown) >= 3 or widest < 0.75 * strips
        if has_enough and widest < strips - 1 and is_systematic:
            warn(
                "narrow modules",
                f"modules should have {strips} strips, but all show only {widest}, and are taken "
                "to have these; check $segments and $modules, for the fit too",
                options=["segments", "modules"],
            )
            size[alike] = widest

    is_unequal = size == 0
    if is_unequal.any():
        warn(
            "unequal modules",
            "some stations' segments do not make equal modules, so each is taken to have the "
            "strips from its lowest to its highest that fired, and dead ones at its edges are not "
            "found; check $segments and $modules",
            place=named_units(sums.units, is_unequal),
            options=["segments", "modules"],
        )
        size = np.where(is_unequal, span, size)

    least = np.where(shows_any, np.maximum(highest - size + 1, 0), 0)
    most = np.where(shows_any, lowest, sums.strip_numbers)
    by_name = np.array(
        [f"{strips} {unit.module}" for strips, unit in zip(size, sums.units, strict=True)]
    )
    return Numbering(size, *_first_numbers(least, most, pools=[size, by_name]))


def _hot_strips(quiet_hits: Floats, is_tried: Flags) -> Flags:
    """Return the strips that have too large a share of their module's quiet hits.

    Given the total of a strip and of m others, its own hits are binomial with the chance
    1 / (m + 1). Strips that are found are left out of the others, until no more are found.
    """
    threshold = FALSE_ALARM / max(int(is_tried.sum()), 1)
    hits = quiet_hits.astype(np.int64)
    is_hot = np.zeros_like(is_tried)
    while True:
        is_usual = is_tried & ~is_hot
        strips = np.maximum(is_usual.sum(axis=1, keepdims=True), 1)
        total = (hits * is_usual).sum(axis=1, keepdims=True)
        is_high = is_usual & (hits * (strips - 1) > HOT_FACTOR * (total - hits))
        chance = bdtrc(np.where(is_high, hits - 1, -1), total, 1 / strips)
        found = is_high & (chance < threshold)
        if not found.any():
            return is_hot
        is_hot |= found


def stuck_strips(sums: Sums) -> Flags:
    """Return the strips that are stuck at 1 in some or all events. It needs no quiet window."""
    stuck = sums["stuck_pulses"]
    share = stuck / np.maximum(sums.unit_readouts.sum(axis=0), 1)[:, None]
    stands_out = _hot_strips(stuck, sums["pulses"] > 0) & (share > _SELDOM_STUCK)
    return np.asarray(stands_out | ((share > _MOSTLY_STUCK) & (stuck >= _FEWEST_STUCK)))


def _silence_is_excluded(counts: Floats, is_tried: Flags, readouts: Floats) -> Flags:
    """Return for each unit whether chance cannot leave a sound strip without any count.

    If m strips have the median count c, a strip with the share a of their rate has none with the
    chance (1 + a / m)^(-m c).
    """
    fires = is_tried & (counts > 0)
    firing = fires.sum(axis=1)
    usual = np.ma.median(np.ma.masked_array(counts, ~fires), axis=1).filled(0.0)
    # A few strips that fire alone may be noisy ones, so they prove no more than the array does.
    is_sparse = firing < is_tried.sum(axis=1) / 4
    rates = usual[~is_sparse] / np.maximum(readouts[~is_sparse], 1)
    array_rate = np.median(rates) if len(rates) else 0.0
    usual = np.where(is_sparse, np.minimum(usual, _WEAKEST_MODULE * array_rate * readouts), usual)
    log_chance = -firing * usual * np.log1p(_WEAKEST_STRIP / np.maximum(firing, 1))
    return np.asarray(log_chance < np.log(FALSE_ALARM / max(int(is_tried.sum()), 1)))


def _dead_modules(sums: Sums) -> Flags:
    """Return the units without a pulse in so many readouts that the array's others would fire."""
    fired = sums["fired_traces"]
    readouts = sums.unit_readouts
    fires = fired.any(axis=0)
    share = fired[:, fires].sum(axis=1) / np.maximum(readouts[:, fires].sum(axis=1), 1)
    expected = _WEAKEST_MODULE * share @ readouts
    return np.asarray(~fires & (np.exp(-expected) < FALSE_ALARM / max(len(sums.units), 1)))


def find_faults(sums: Sums, numbering: Numbering, has_quiet: bool) -> Strips:
    """Return the state of each strip. Without a quiet window, only stuck ones are found hot."""
    number = np.arange(sums.strip_numbers)
    end = (numbering.least_first + numbering.size)[:, None]
    is_assumed = (number >= numbering.least_first[:, None]) & (number < end)
    is_certain = is_assumed & (number >= numbering.most_first[:, None])
    is_masked = is_assumed & ((sums["masked_strips"] > 0) | (sums["masked_modules"] > 0)[:, None])
    is_tried = is_certain & ~is_masked
    readouts = sums.unit_readouts.sum(axis=0)

    def dead_among(candidates: Flags) -> tuple[Flags, Flags]:
        by_pulses = _silence_is_excluded(sums["pulses"], candidates, readouts)
        by_hits = _silence_is_excluded(sums["hits"], candidates, readouts)
        lacks_pulses = by_pulses[:, None] & (sums["pulses"] == 0)
        lacks_hits = by_hits[:, None] & (sums["hits"] == 0)
        return candidates & (lacks_pulses | lacks_hits), by_pulses | by_hits

    # Dead strips would lower the usual noise, and hot ones would raise the usual pulses.
    is_dead, _ = dead_among(is_tried)
    is_stuck = stuck_strips(sums) & ~is_masked
    is_hot = is_stuck.copy()
    if has_quiet:
        is_hot |= _hot_strips(sums["quiet_hits"].sum(axis=0), is_tried & ~is_dead & ~is_stuck)
    is_dead, is_judged = dead_among(is_tried & ~is_hot)

    is_unmasked = (is_assumed & ~is_masked).any(axis=1) | (numbering.size == 0)
    module_is_dead = _dead_modules(sums) & is_unmasked & (sums["masked_modules"] == 0)
    is_in_doubt = numbering.least_first < numbering.most_first
    is_dead |= is_tried & (module_is_dead & ~is_in_doubt)[:, None]

    state = np.where(is_certain, StripState.WORKING, StripState.ABSENT).astype(np.int8)
    state[module_is_dead] = StripState.ABSENT
    state[is_dead] = StripState.DEAD
    state[is_hot] = StripState.HOT
    state[is_masked & is_certain] = StripState.MASKED
    is_alive = is_assumed & ~is_dead & ~is_masked & ~module_is_dead[:, None]
    station = sums.station_of_unit
    alive_in_station = np.bincount(station, is_alive.sum(axis=1))[station]
    blocking = (sums["blocking_pulses"] * is_stuck).sum(axis=1) / np.maximum(readouts, 1)

    is_unjudged = ~is_judged & ~module_is_dead & is_unmasked
    if is_unjudged.any():
        where = named_units(sums.units, is_unjudged)
        warn(
            "too few events for dead strips",
            "too few events to find dead strips",
            place=where,
            missing="strips",
        )
    if (is_in_doubt & is_judged).any():
        warn(
            "dead strip at an edge",
            "a strip at a module's edge is dead, but it is not masked, since nothing shows "
            "whether the strips count from 0 or from 1; add it to the mask",
            place=named_units(sums.units, is_in_doubt & is_judged),
            missing="strips",
        )
    return Strips(
        state=state,
        size=numbering.size,
        is_working=is_alive & ~is_hot,
        is_alive=is_alive,
        module_is_dead=module_is_dead,
        has_too_few_events=is_unjudged,
        crowding=sums["most_segments"][station] / np.maximum(alive_in_station, 1),
        blocked_share=np.bincount(station, blocking)[station] / sums["most_segments"][station],
    )
