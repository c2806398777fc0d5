"""The showers of a measurement in the one form that its last step takes, and the workflow's in it.

The workflow's files hold each shower's density under every *variation*, which is a refit with one
value of the calibration, the efficiency or the slope moved by its error.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from muonldf.errors import printable
from muonldf.fitting.results import STATUS_WORDS
from muonldf.measurement.shower_table import SHOWER_LAYOUT, VARIATIONS
from muonldf.measurement.systematics import Refit, VariedDensities
from muonldf.warning_records import WarningRecord, from_json


class Sample(NamedTuple):
    """All showers, before any cut, and what is known of their fits."""

    # A row a shower, indexed from 0, with at least energy_eev, zenith_deg, density_per_m2, and the
    # texts period, file, run, event and status. An unknown text is empty, and a number NaN.
    showers: pd.DataFrame
    reference_m: float  # the distance from the axis of all densities
    varied: Sequence[VariedDensities]
    fit_settings: Mapping[str, Any]  # the recorded options of the fits, by period, if known
    checksums: Mapping[str, str]  # of the user's files
    notes: Sequence[WarningRecord]  # what the user has been warned of before, or need not be


def divisions(showers: pd.DataFrame) -> list[dict[str, NDArray[np.intp]]]:
    """Return the showers' positions by period, by file and by run, under names for a message.

    A fault of one such part hides among the rest. A division with only one part is left out.
    """
    has_periods = showers["period"].nunique() > 1
    found = []
    for kind in ("period", "file", "run"):
        parts = {}
        groups = showers.groupby(["period", showers[kind].to_numpy()], sort=False)
        for (period, name), rows in groups.indices.items():
            place = f" of period '{printable(period)}'" if has_periods and kind != "period" else ""
            if name:
                parts[f"{kind} '{printable(name)}'{place}"] = np.asarray(rows)
        if len(parts) > 1:
            found.append(parts)
    return found


def _refits(batches: xr.Dataset, names: Sequence[str]) -> list[Refit] | None:
    """Return the independent parts of some variations, or None if one is unknown in any period.

    Each period has its own calibration, whose errors are independent of the other periods'.
    """
    periods = batches["period"].values
    has_muons = batches["density_per_m2"].values > 0
    periods_with_muons = sorted(set(periods[has_muons]))
    refits = []
    for name in names:
        varied = batches["varied_density_per_m2"].sel(variation=name).values
        if sorted(set(periods[has_muons & np.isfinite(varied)])) != periods_with_muons:
            return None
        if VARIATIONS[name].is_common:
            refits.append(Refit(varied))
        else:
            refits += [Refit(varied, period) for period in periods_with_muons]
    return refits


def _meaning(batches: xr.Dataset, names: Sequence[str]) -> str:
    """Return the words for some variations, with each period's apart where they differ."""
    by_period = {}
    for period in batches["period_name"].values:
        meanings = batches["variation_meaning"].sel(period_name=period, variation=list(names))
        by_period[period] = "; ".join(dict.fromkeys(filter(None, meanings.values.tolist())))
    if len(set(by_period.values())) == 1:
        return next(iter(by_period.values()))
    return ". ".join(f"{period}: {meaning}" for period, meaning in by_period.items())


def sample_of_batches(batches: xr.Dataset) -> Sample:
    """Return the sample of the workflow's fitted showers, as `read_showers` gives them."""
    names = [name for name, field in SHOWER_LAYOUT.items() if field.dims == ("event",)]
    showers = pd.DataFrame({name: batches[name].values for name in names})
    showers["status"] = showers["status"].map(STATUS_WORDS)
    by_source: dict[str, list[str]] = {}
    for name in batches["variation"].values.tolist():
        by_source.setdefault(VARIATIONS[name].source, []).append(name)
    varied = [
        VariedDensities(source, _meaning(batches, variations), _refits(batches, variations))
        for source, variations in by_source.items()
    ]
    fit_settings = json.loads(batches.attrs["settings"])
    triggers = {period: each.get("trigger_muons") for period, each in fit_settings.items()}
    showers["trigger_muons"] = showers["period"].map(triggers)
    return Sample(
        showers=showers,
        reference_m=batches["reference_m"].item(),
        varied=varied,
        fit_settings=fit_settings,
        checksums=json.loads(batches.attrs["input_sha256"]),
        notes=from_json(batches.attrs["warnings"]),
    )
