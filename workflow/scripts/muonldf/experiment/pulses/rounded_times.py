"""Puts sampled times and widths that were saved with few digits back on their samples.

A pulse at 1878.125 ns that is saved as 1878.12 would fall into the time bin before its own. A
*grid* is the times offset + n sample, for whole n, where a bin is a whole number of samples. An
event *fits* a grid if each of its times is within its rounding error of it. A time that was never
sampled does that with the chance 2 error / sample, and the product of these over the event's
different samples is the *chance* of the fit. An event is moved only if that is negligible.

Each event is judged by its own pulses, so neither the other events nor the chunks of a file matter.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats, Record, Records
from muonldf.compiled import inner, kernel
from muonldf.experiment.pulses.rounded_clock import MOST_SAMPLES_A_BIN, Clock
from muonldf.experiment.pulses.saved_digits import rounding_errors
from muonldf.fitting.live_strips import Pulses
from muonldf.tabular.table import InputTable, event_words

# A fit with a smaller chance is believed. One below the second is only worth a warning.
_NEGLIGIBLE = 1e-7
_SUSPICIOUS = 1e-3
# A time this near to its sample, in samples, is counted rightly as it is.
_EXACT = 1e-10
# Evidence is gathered in this many slots, by the number of the sample, so none counts twice.
_SLOTS = 61
# With fewer pulses, round times may be an accident.
_ENOUGH_PULSES = 10

_CLOCK = np.dtype([(name, "f8") for name in Clock._fields])
_VERDICT = np.dtype(
    [
        ("clock", "i8"),  # the index of the clock with which the event is to be counted
        ("chance", "f8"),  # of the grid that its rounded times fit; infinite if there is none
        ("coarse_step_ns", "f8"),  # the step of its times if that hides their bins, or else 0
    ]
)


class SavedTimes(NamedTuple):
    """The times of pulses as the table has them."""

    time_ns: Floats
    remainder_ns: Floats  # the part of a very long time that its double lacks


class _Event(NamedTuple):
    """The pulses of one event, with room to work in."""

    saved: SavedTimes
    error_ns: Floats  # the rounding error of each time
    time_ns: Floats  # the times that will be counted
    width_ns: Floats  # the widths that will be counted


class _Grid(NamedTuple):
    """A grid that an event was compared with."""

    clock: int  # the index of its clock
    sample_ns: float
    start_ns: float  # where the event's origin lies within its time bin
    offset_ns: float
    chance: float  # infinite if the event does not fit


@inner
def _origin_ns(event: _Event) -> float:
    """Return a whole number near the event's times, from which they can be counted without loss."""
    return float(np.floor(event.saved.time_ns[0]))


@inner
def _start_ns(event: _Event, clock: Record) -> float:
    """Return the time from the beginning of a bin to the event's origin."""
    return float(_origin_ns(event) % clock.period_ns % clock.window_ns)


@inner
def _short_time_ns(event: _Event, pulse: int, start_ns: float) -> float:
    """Return a pulse's time from the beginning of the bin that holds the event's origin."""
    saved = event.saved
    return float(saved.time_ns[pulse] - _origin_ns(event) + saved.remainder_ns[pulse] + start_ns)


@inner
def _beyond_sample_ns(time_ns: float, sample_ns: float) -> float:
    """Return a time less the nearest whole number of samples."""
    return float(time_ns - sample_ns * np.rint(time_ns / sample_ns))


@inner
def _slot(time_ns: float, sample_ns: float) -> int:
    """Return the bit that stands for the sample of a time."""
    return 1 << int(np.rint(time_ns / sample_ns) % _SLOTS)


@inner
def _is_exact(event: _Event, sample_ns: float) -> bool:
    """Return whether all times of an event are whole numbers of samples apart."""
    first_ns = _short_time_ns(event, 0, 0.0)
    for pulse in range(len(event.time_ns)):
        delay_ns = _short_time_ns(event, pulse, 0.0) - first_ns
        if abs(_beyond_sample_ns(delay_ns, sample_ns)) > _EXACT * sample_ns:
            return False
    return True


@inner
def _largest_miss_ns(width_ns: Floats, sample_ns: float) -> float:
    """Return how far any known width is from a whole number of samples."""
    largest_ns = 0.0
    for width in width_ns:
        miss_ns = abs(_beyond_sample_ns(width, sample_ns))
        if miss_ns > largest_ns:
            largest_ns = miss_ns
    return largest_ns


@inner
def _offset_and_chance(event: _Event, sample_ns: float, start_ns: float) -> tuple[float, float]:
    """Return the offset with which an event fits a grid, and the chance. It is 0 if 0 will do."""
    phase_ns = _beyond_sample_ns(_short_time_ns(event, 0, start_ns), sample_ns)
    least_offset_ns = -math.inf
    most_offset_ns = math.inf
    chance = 1.0
    least_share = 1.0
    used_slots = 0
    samples = 0
    for pulse in range(len(event.time_ns)):
        error_ns = event.error_ns[pulse] + _EXACT * sample_ns
        time_ns = _short_time_ns(event, pulse, start_ns) - phase_ns
        offset_ns = phase_ns + _beyond_sample_ns(time_ns, sample_ns)
        least_offset_ns = max(least_offset_ns, offset_ns - error_ns)
        most_offset_ns = min(most_offset_ns, offset_ns + error_ns)
        share = 2 * error_ns / sample_ns
        if least_offset_ns > most_offset_ns or share > 0.5:
            return 0.0, math.inf
        slot = _slot(time_ns, sample_ns)
        # A time of 0 is no evidence, since any times may be counted from one of them.
        if event.saved.time_ns[pulse] != 0 and not used_slots & slot:
            used_slots |= slot
            samples += 1
            chance *= share
            least_share = min(least_share, share)
    if least_offset_ns <= 0 <= most_offset_ns:
        return 0.0, chance
    # One of the samples, whichever it is, has served only to find the offset.
    return (least_offset_ns + most_offset_ns) / 2, chance * max(samples, 1) / least_share


@inner
def _best_grid(event: _Event, clocks: Records) -> _Grid:
    """Return the grid that the event is least likely to fit by chance."""
    best = _Grid(
        clock=0, sample_ns=clocks[0].window_ns, start_ns=0.0, offset_ns=0.0, chance=math.inf
    )
    for index in range(len(clocks)):
        start_ns = _start_ns(event, clocks[index])
        for samples in range(1, MOST_SAMPLES_A_BIN + 1):
            sample_ns = clocks[index].window_ns / samples
            offset_ns, chance = _offset_and_chance(event, sample_ns, start_ns)
            chance *= samples**2  # so that all grids together are hardly likelier than one
            # Of a typed bin and a simple one that fit about equally well, the simple one is meant.
            handicap = 2.0 if best.clock == 0 and index > 0 else 1.0
            if chance < handicap * best.chance:
                best = _Grid(index, sample_ns, start_ns, offset_ns, chance)
                if index == 0 and _is_exact(event, sample_ns):
                    return best
                if chance < _NEGLIGIBLE:
                    break
    return best


@inner
def _has_clock_of_its_own(event: _Event, step_ns: float, grid: _Grid, window_ns: float) -> bool:
    """Return whether times, written in steps of `step_ns`, are exact ticks of some other clock.

    If one such tick happens to be near a whole number of samples, all are, so they prove nothing.
    Ticks are not another clock's if they are whole bins of the grid's `window_ns`, or divide one.
    """
    first_ns = _short_time_ns(event, 0, 0.0)
    steps_a_tick = 0
    for pulse in range(len(event.time_ns)):
        steps = (_short_time_ns(event, pulse, 0.0) - first_ns) / step_ns
        if abs(steps) > 2.0**52:
            return False
        steps_a_tick = math.gcd(steps_a_tick, round(steps))
        if 0 < steps_a_tick * step_ns <= grid.sample_ns / 2:
            return False
    tick_ns = steps_a_tick * step_ns
    miss_ns = _beyond_sample_ns(max(tick_ns, window_ns), min(tick_ns, window_ns))
    return abs(miss_ns) > _EXACT * window_ns


@inner
def _restore_widths(event: _Event, sample_ns: float, time_error_ns: float) -> None:
    """Make the widths whole numbers of samples, if all of them are that within their digits.

    `time_error_ns` is the largest error of the event's times, or 0 if those are exact. Widths that
    are rounded no worse than the times need no evidence of their own. Others need less than the
    times did, since those have shown that the pulses were sampled.
    """
    width_ns = event.width_ns
    most_miss_ns = _largest_miss_ns(width_ns, sample_ns)
    if most_miss_ns <= _EXACT * sample_ns:
        return

    # A width may be the difference of two rounded times.
    are_differences = most_miss_ns <= min(2 * time_error_ns, sample_ns / 20)
    if not are_differences:
        error_ns = event.error_ns  # those of the times are no longer needed
        rounding_errors(width_ns, width_ns[:0], error_ns)
        chance = 1.0
        used_slots = 0
        for pulse in range(len(width_ns)):
            if width_ns[pulse] > 0:
                miss_ns = abs(_beyond_sample_ns(width_ns[pulse], sample_ns))
                if miss_ns > error_ns[pulse] or error_ns[pulse] > sample_ns / 4:
                    return
                slot = _slot(width_ns[pulse], sample_ns)
                if not used_slots & slot:
                    used_slots |= slot
                    chance *= 2 * error_ns[pulse] / sample_ns
        if most_miss_ns > time_error_ns and chance >= _SUSPICIOUS:
            return
    for pulse in range(len(width_ns)):
        width_ns[pulse] = sample_ns * np.rint(width_ns[pulse] / sample_ns)


@inner
def _hides_bins(step_ns: float, digits: int, window_ns: float) -> bool:
    """Return whether times in such steps, with so many significant digits, leave their bin open.

    Short numbers in smaller steps are more likely the true ticks of a clock.
    """
    widest_ns = window_ns / 4 if digits >= 6 else window_ns / 2
    return step_ns > widest_ns and window_ns % step_ns != 0


@inner
def _restore_event(event: _Event, clocks: Records, verdict: Record) -> None:
    """Put an event's times and widths on their grid if it has one, and fill in its verdict."""
    window_ns = clocks[0].window_ns
    has_exact_widths = _largest_miss_ns(event.width_ns, window_ns) <= _EXACT * window_ns
    if has_exact_widths and _is_exact(event, window_ns):
        return  # as most events do, which spares the slow look at their digits

    saved = event.saved
    decimals, digits = rounding_errors(saved.time_ns, saved.remainder_ns, event.error_ns)
    grid = _best_grid(event, clocks)
    step_ns = 10.0**-decimals
    chance = grid.chance
    meant_window_ns = clocks[grid.clock].window_ns
    if chance < _SUSPICIOUS and _has_clock_of_its_own(event, step_ns, grid, meant_window_ns):
        chance = _SUSPICIOUS
    # The times are exact if they need neither moving nor another clock than the typed one.
    typed_sample_ns = grid.sample_ns if grid.clock == 0 else window_ns
    is_exact = _is_exact(event, typed_sample_ns)
    if not is_exact:
        verdict.chance = chance

    if chance >= _NEGLIGIBLE:
        has_enough = len(event.time_ns) >= _ENOUGH_PULSES
        if has_enough and not is_exact and _hides_bins(step_ns, digits, window_ns):
            verdict.coarse_step_ns = step_ns
    elif is_exact:
        _restore_widths(event, typed_sample_ns, 0.0)
    else:
        verdict.clock = grid.clock
        most_error_ns = 0.0
        for pulse in range(len(event.time_ns)):
            on_grid_ns = _short_time_ns(event, pulse, grid.start_ns) - grid.offset_ns
            sample = np.rint(on_grid_ns / grid.sample_ns)
            event.time_ns[pulse] = sample * grid.sample_ns + grid.offset_ns
            most_error_ns = max(most_error_ns, event.error_ns[pulse])
        _restore_widths(event, grid.sample_ns, most_error_ns)


@kernel
def _restore_events(
    first: NDArray[np.int64], chunk: _Event, clocks: Records, verdicts: Records
) -> None:
    """Restore each event of a chunk. Event e has the pulses from first[e] up to first[e + 1]."""
    for index in range(len(verdicts)):
        pulses = slice(first[index], first[index + 1])
        if first[index] < first[index + 1]:
            saved = SavedTimes(chunk.saved.time_ns[pulses], chunk.saved.remainder_ns[pulses])
            event = _Event(
                saved, chunk.error_ns[pulses], chunk.time_ns[pulses], chunk.width_ns[pulses]
            )
            _restore_event(event, clocks, verdicts[index])


def _warn_of_rounding(table: InputTable, verdicts: Records, has_pulses: NDArray[np.bool_]) -> None:
    """Warn of events whose times have too few digits to be restored."""

    def event_name(event: int) -> str:
        return event_words(table.labels["event"].names[event], table.event_runs()[event])

    coarse = np.flatnonzero(verdicts["coarse_step_ns"])
    if len(coarse):
        step_ns = verdicts["coarse_step_ns"][coarse[0]]
        table.warn(
            "too few digits of time",
            "time_ns has too few digits to tell the time bin of a hit; save more of them",
            place=f"{event_name(coarse[0])}: steps of {step_ns:g} ns",
        )
    chance = verdicts["chance"]
    unproven = np.flatnonzero(np.isfinite(chance) & (chance >= _NEGLIGIBLE))
    # Among many events with continuous times, a few small ones fit a grid by accident.
    look_sampled = np.count_nonzero(chance < _SUSPICIOUS) > np.count_nonzero(has_pulses) / 2
    if len(unproven) and look_sampled:
        table.warn(
            "rounded samples",
            "time_ns looks like rounded samples, but some events have too few hits and digits to "
            "be sure, and stay as they are; save more digits",
            place=event_name(unproven[0]),
        )


def restore_samples(
    table: InputTable,
    pulses: Pulses,
    saved: SavedTimes,
    event_of_station: NDArray[np.int32],
    clocks: list[Clock],
) -> NDArray[np.int64]:
    """Put the pulses of rounded events back on their samples, and return each station's clock.

    The pulses are changed in place, and an event's may all move by a whole number of bins. The
    result holds indices into `clocks`, whose first is the one that was typed.
    """
    first = pulses.first_of_event(event_of_station)
    verdicts = np.zeros(len(first) - 1, _VERDICT)
    verdicts["chance"] = np.inf
    chunk = _Event(saved, np.empty(len(pulses.strip)), pulses.time_ns, pulses.width_ns)
    _restore_events(first, chunk, np.array(clocks, _CLOCK), verdicts)
    _warn_of_rounding(table, verdicts, has_pulses=np.diff(first) > 0)
    return np.asarray(verdicts["clock"][event_of_station])
