"""Warnings for a table whose two channels, the hits and the charge, count different muons.

A *counter* here is one station in one event. If both channels are right, their counts differ with
the variance (v + s^2) N, where N is the muons, and v N and s^2 N are the channels' own variances.
A fit gives the hits the weight s^2 / (v + s^2), so that variance is s^2 N / weight.

The cause of a difference shows in how far it reaches: all stations, some, or single counters. Only
the widest is reported, since it would explain the others.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from muonldf.errors import printable
from muonldf.experiment.readings import Measured
from muonldf.fitting.channels import channel_weights
from muonldf.tabular.table import event_words
from muonldf.warning_records import WarningRecord, give

# Counters are compared from this many muons on, where their counts are nearly Gaussian.
_LEAST_MUONS = 15.0
# Hits with less weight than this are too crowded to go into a sum.
_LEAST_WEIGHT = 0.1
# Sums disagree if they differ by more than this share, and by more than so many errors. Stations
# and counters are many, so they get more errors than the whole table.
_TOLERATED_SHARE = 0.05
_ERRORS_OF_TABLE = 4.0
_ERRORS_OF_PART = 5.0
# One counter's charge has a long tail upwards, so its ratio to the hits must be outside these too.
_LEAST_RATIO = 0.5
_MOST_RATIO = 3.0
# Fewer counters cannot tell a fault of the whole table from one of their own.
_FEWEST_COUNTERS = 3
_MOST_NAMED = 5


def _compared_counters(events: Measured) -> pd.DataFrame:
    """Return a row for each counter that has both channels and enough muons."""
    readings = events.readings
    weighings = channel_weights(readings)
    counters = pd.DataFrame(
        {
            "event": readings.at_stations(np.array(events.ids, object)),
            "run": readings.at_stations(np.array(events.runs, object)),
            "station": np.array(events.station_ids.names, object)[events.station_ids.codes],
            "binary": weighings["binary_muons"],
            "charge": readings.charge["muons"],
            "weight": weighings["binary_weight"],
            "spread": readings.charge["spread"],
        }
    )
    # The weighted count is uncorrelated with the channels' difference, so a cut on it favours none.
    weight = counters["weight"]
    muons = weight * counters["binary"] + (1 - weight) * counters["charge"]
    counters["variance"] = counters["spread"] ** 2 * muons / weight
    return counters[muons >= _LEAST_MUONS]


def _disagree(sums: pd.DataFrame | pd.Series, errors: float) -> pd.Series:
    """Return whether the summed counts of the two channels differ beyond the tolerance."""
    tolerance = np.maximum(_TOLERATED_SHARE * sums["binary"], errors * np.sqrt(sums["variance"]))
    return np.abs(sums["charge"] - sums["binary"]) > tolerance


def _warning_of_table(counters: pd.DataFrame) -> WarningRecord | None:
    """Return a warning if the typical counter shows the same difference as the sum of all."""
    sums = counters[["binary", "charge", "variance"]].sum()
    if len(counters) < _FEWEST_COUNTERS or not _disagree(sums, _ERRORS_OF_TABLE):
        return None
    ratio = sums["charge"] / sums["binary"]
    typical_ratio = (counters["charge"] / counters["binary"]).median()
    if (typical_ratio - 1) / (ratio - 1) < 0.5:
        return None
    return WarningRecord(
        "charge against hits in all",
        f"the charge counts {ratio:.3g} times the muons of the hits, so charge_gain probably must "
        "be multiplied by that, unless the efficiency is wrong",
    )


def _warning_of_stations(counters: pd.DataFrame) -> WarningRecord | None:
    """Return a warning that names the stations whose channels differ over their events."""
    by_station = counters.groupby("station")
    sums = by_station[["binary", "charge", "variance"]].sum()
    has_enough = by_station.size() >= _FEWEST_COUNTERS
    wrong = sums[has_enough & _disagree(sums, _ERRORS_OF_PART)]
    if wrong.empty:
        return None
    ratios = (wrong["charge"] / wrong["binary"]).head(_MOST_NAMED)
    named = ", ".join(f"{ratio:.3g} in {printable(name)}" for name, ratio in ratios.items())
    return WarningRecord(
        "charge against hits in stations",
        f"in {len(wrong)} station(s) the charge counts other muons than the hits, by the factor "
        f"{named}; check their gains, and whether their charge is clipped or dead",
    )


def _warning_of_counters(counters: pd.DataFrame) -> WarningRecord | None:
    """Return a warning that names the first counter whose channels differ grossly."""
    ratio = counters["charge"] / counters["binary"]
    is_far = (ratio < _LEAST_RATIO) | (ratio > _MOST_RATIO)
    wrong = counters[is_far & _disagree(counters, _ERRORS_OF_PART)]
    if wrong.empty:
        return None
    first = wrong.iloc[0]
    return WarningRecord(
        "charge against hits in counters",
        f"in {len(wrong)} counter(s) the charge and the hits count very different muons; flag a "
        "clipped charge, and leave a failed one empty",
        place=f"station {first['station']!r} of {event_words(first['event'], first['run'])}: "
        f"{first['charge']:.0f} against {first['binary']:.0f}",
    )


def warn_of_unequal_channels(chunks: Sequence[Measured], source: str) -> None:
    """Warn if the two channels disagree in the events of a table, which come in chunks."""
    if not any(len(events.readings.charge) for events in chunks):
        return
    counters = pd.concat(map(_compared_counters, chunks), ignore_index=True)
    uncrowded = counters[counters["weight"] > _LEAST_WEIGHT]
    warning = (
        _warning_of_table(uncrowded)
        or _warning_of_stations(uncrowded)
        or _warning_of_counters(counters)
    )
    if warning:
        give([warning._replace(file=source)])
