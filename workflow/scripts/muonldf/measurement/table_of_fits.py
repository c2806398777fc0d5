"""Reading a user's table of fits as the sample of a measurement.

The table is what `fit_files` or `fit_events` return, a DataFrame, or a file of either. It holds no
readings, so nothing can be refitted, and the errors of the calibration and the slope are unknown.
"""

import json
import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from muonldf.array_types import Floats
from muonldf.errors import InputError, check_number, located, printable
from muonldf.files import netcdf
from muonldf.files.atomic import PathLike
from muonldf.files.provenance import checksums
from muonldf.fitting.results import CORE_LAYOUT, FIT_LAYOUT, STATUS_WORDS, Status
from muonldf.ldf import Ldf
from muonldf.measurement.cuts import CUTS
from muonldf.measurement.sample import Sample
from muonldf.measurement.shower_options import refuse_other_energy_units
from muonldf.measurement.shower_table import SHOWER_LAYOUT
from muonldf.measurement.systematics import Refit, VariedDensities, not_given
from muonldf.tabular.formats.typed_columns import frame_rows
from muonldf.tabular.header import Columns
from muonldf.tabular.ids import integer_spelling
from muonldf.tabular.sources import file_and_part, read_table, reporting_damage
from muonldf.tabular.table import InputTable, changes, event_words
from muonldf.warning_records import WarningRecord, warn

Fits: TypeAlias = xr.Dataset | pd.DataFrame | PathLike

_TEXTS = ("period", "file", "run", "event", "status", "cut")
_NUMBERS = ("energy_eev", "zenith_deg", "density_per_m2", "mu0", "triggered")
_SETTINGS = ("reference_m", "reference_area_m2", "trigger_muons")
_READ = (*_TEXTS, *_NUMBERS, *_SETTINGS)
# What a fit or the workflow writes beside those needs no warning that it is ignored.
_WRITTEN = (
    *(FIT_LAYOUT | CORE_LAYOUT | SHOWER_LAYOUT),
    *("density_per_m2_low", "density_per_m2_high", "method"),
)
_COLUMNS = Columns(
    required=(),
    optional=_READ,
    text=_TEXTS,
    ids=("period", "file", "run", "event"),
    any_of=("density_per_m2", "mu0"),
    passed_over=tuple(name for name in _WRITTEN if name not in _READ),
)
_ONE_PERIOD = "all"
_LARGEST = 1e100


def _frame_of(fits: xr.Dataset) -> pd.DataFrame:
    """Return the variables of a Dataset that have one value, or one for each shower."""
    if "energy_eev" in fits.variables and fits["energy_eev"].ndim == 1:
        dims = fits["energy_eev"].dims
    elif "event" in fits.dims:
        dims = ("event",)
    else:
        raise InputError("it holds no fits of single showers")
    values = {name: each.values for name, each in fits.variables.items() if each.dims == dims}
    frame = pd.DataFrame(values)
    for name in _SETTINGS:
        if name in fits.variables and fits[name].ndim == 0:
            frame[name] = fits[name].item()
    return frame


def _read(fits: Fits) -> tuple[InputTable, Mapping[str, Any]]:
    """Return the columns of a table of fits, and its attributes if it has any."""
    if isinstance(fits, str | os.PathLike):
        if not os.fspath(fits).lower().endswith(".nc"):
            return read_table(fits, _COLUMNS), {}
        os.stat(fits)  # a missing file is not a damaged one
        with reporting_damage("netCDF"):
            fits = xr.load_dataset(fits, engine=netcdf.ENGINE)
    if isinstance(fits, xr.Dataset):
        return frame_rows(_frame_of(fits), _COLUMNS, "the fits").table(), fits.attrs
    if isinstance(fits, pd.DataFrame):
        # Dataset.to_dataframe() leaves the ids in the index.
        in_index = [name for name in fits.index.names if name in _TEXTS and name not in fits]
        frame = fits.reset_index(in_index) if in_index else fits
        return frame_rows(frame, _COLUMNS).table(), fits.attrs
    raise InputError(f"fits must be a Dataset, a DataFrame or a path, not a {type(fits).__name__}")


def _recorded(attrs: Mapping[str, Any], name: str) -> dict[str, Any]:
    """Return a mapping that our fit has recorded. Another program's attributes mean nothing."""
    is_ours = "format_version" in attrs and "muonldf" in str(attrs.get("versions"))
    return dict(json.loads(attrs.get(name, "{}"))) if is_ours else {}


def _texts(table: InputTable, name: str) -> Any:
    """Return a column of text, with whole numbers in one spelling. It is empty if it is absent."""
    if name not in table.labels:
        return np.full(len(table.numbers["energy_eev"]), "", object)
    codes, names = table.texts(name)
    return np.array([integer_spelling(text) for text in names], object)[codes]


def _single_value(table: InputTable, name: str) -> float | None:
    """Return the value that all rows have in a column, or None if there is no such column."""
    if name not in table.numbers:
        return None
    values = table.checked(name, 0, _LARGEST, positive=True)
    table.refuse(
        values != values[0],
        lambda row: f"{name} is {values[row]:g}, but {values[0]:g} in the first row",
    )
    return float(values[0])


def _densities(table: InputTable, zenith_deg: Floats, given_area_m2: float | None) -> Floats:
    """Return each shower's density in the shower plane, from its own column or from mu0."""
    area_m2 = given_area_m2
    if area_m2 is not None:
        check_number("reference_area_m2", area_m2, 1e-6, 1e6)
    if "reference_area_m2" in table.numbers:
        own_area_m2 = table.checked("reference_area_m2", 0, _LARGEST, positive=True)
        if area_m2 is not None and not np.allclose(own_area_m2, area_m2):
            raise InputError(
                f"reference_area_m2 is given as {area_m2:g}, but the fits refer to "
                f"{own_area_m2[np.argmax(np.abs(own_area_m2 - area_m2))]:g} m2"
            )
    else:
        own_area_m2 = np.full(len(zenith_deg), area_m2 or np.nan)
    if "density_per_m2" in table.numbers:
        return table.checked("density_per_m2", 0, _LARGEST, may_be_empty=True)
    if np.isnan(own_area_m2).all():
        raise InputError(
            "it has mu0 but no density_per_m2, so give reference_area_m2, the area of the counter "
            "that mu0 refers to"
        )
    mu0 = table.checked("mu0", 0, _LARGEST, may_be_empty=True)
    return np.asarray(mu0 / (own_area_m2 * np.cos(np.radians(zenith_deg))))


def _refuse_repeated_events(table: InputTable, showers: pd.DataFrame) -> None:
    """Refuse two rows of one run and event. Rows without an id cannot be told apart, and pass."""
    key = showers.groupby(["run", "event"], sort=False).ngroup().to_numpy()
    key = np.where(showers["event"] == "", -1 - np.arange(len(key)), key)
    order = np.argsort(key, kind="stable")

    def words(row: int) -> str:
        return event_words(showers["event"].iloc[row], showers["run"].iloc[row])

    table.refuse_repeats(order, changes(key[order]), words)


def _warn_of_trigger(table: InputTable, settings: Mapping[str, Any]) -> None:
    """Warn if the fits had a trigger above one muon, or may have had."""
    trigger = settings.get("trigger_muons")
    if "trigger_muons" in table.numbers:
        trigger = table.checked("trigger_muons", 0, _LARGEST).max()
    if trigger is None and "triggered" in table.numbers:
        warn(
            "unknown trigger",
            "the table does not say with which trigger it was fitted, and any but trigger_muons=1 "
            "biases the faint showers; add the column trigger_muons",
        )
    elif trigger is not None and trigger > 1:
        warn(
            "trigger above 1",
            f"the showers were fitted with trigger_muons={trigger:g}, which biases the faint ones "
            "and so rho35 and energy_index; fit them with trigger_muons=1",
        )


def _warn_of_own_cuts(showers: pd.DataFrame) -> None:
    """Warn of entries in the column `cut` that the workflow has not written."""
    own = showers.loc[~showers["cut"].isin(["", *CUTS]), "cut"]
    if len(own):
        warn(
            "own cuts",
            f"{len(own)} row(s) have an entry such as '{printable(own.iloc[0])}' in the column "
            "cut, which selects nothing: the cuts are made anew. Drop the rows that must not "
            "count",
        )


def _varied(
    density: Floats, settings: Mapping[str, Any], efficiency_error: float | None
) -> list[VariedDensities]:
    """Return the sources of error that act on the fits. Only the efficiency's needs no refit."""
    refitted = ["noise", "clipping", "gain", "slope"]
    if settings and settings.get("charge_spread") is None:
        refitted.remove("gain")
    cause = "a table of fits cannot be refitted, but the workflow finds this error"
    varied = [VariedDensities(name, cause, None) for name in refitted]
    if efficiency_error is None:
        return [*varied, VariedDensities("efficiency", not_given("efficiency"), None)]
    # Counters see the efficiency times their muons, so a density is inversely proportional to it.
    efficiency = settings.get("efficiency", 1.0)
    meaning = f"all densities, as if the efficiency were {efficiency_error:g} above {efficiency:g}"
    scaled = density * efficiency / (efficiency + efficiency_error)
    return [*varied, VariedDensities("efficiency", meaning, [Refit(scaled)])]


def _showers(table: InputTable, reference_area_m2: float | None) -> pd.DataFrame:
    """Return the checked rows of a table of fits."""
    for name in ("energy_eev", "zenith_deg"):
        if name not in table.numbers:
            advice = 'fit with keep=["energy_eev", "zenith_deg"], or add it'
            raise InputError(f"missing column {name}; {advice}")
    showers = pd.DataFrame({name: _texts(table, name) for name in _TEXTS})
    showers["period"] = showers["period"].replace("", _ONE_PERIOD)
    showers["status"] = showers["status"].replace(
        {str(n): word for n, word in STATUS_WORDS.items()}
    )
    showers["energy_eev"] = table.checked("energy_eev", -_LARGEST, _LARGEST, may_be_empty=True)
    refuse_other_energy_units(table.numbers["energy_eev"])
    zenith_deg = table.checked("zenith_deg", 0, 90, may_be_empty=True)
    density = _densities(table, zenith_deg, reference_area_m2)
    if "triggered" in table.numbers:
        # A shower without any hit has no fit, but to drop it would bias the mean.
        is_silent = table.numbers["triggered"] == 0
        is_silent &= showers["status"].isin(["", STATUS_WORDS[Status.TOO_FEW_STATIONS]]).to_numpy()
        density = np.where(is_silent & np.isnan(density), 0.0, density)
    _refuse_repeated_events(table, showers)
    return showers.assign(zenith_deg=zenith_deg, density_per_m2=density)


def sample_of_fits(
    fits: Fits, *, reference_area_m2: float | None, efficiency_error: float | None
) -> Sample:
    """Return the sample in a table of fits. An InputError names the file and row of a fault."""
    source = os.fspath(fits) if isinstance(fits, str | os.PathLike) else ""
    with located(source):
        table, attrs = _read(fits)
        showers = _showers(table, reference_area_m2)
        reference_m = _single_value(table, "reference_m")
        settings = _recorded(attrs, "settings")
        _warn_of_trigger(table, settings)
        _warn_of_own_cuts(showers)
    inputs = _recorded(attrs, "input_sha256")
    path, _ = file_and_part(source)
    if os.path.isfile(path):
        inputs |= checksums([path])
    assumed = WarningRecord(
        "assumed reference distance",
        f"the table has no reference_m, so its densities are taken to be at {Ldf.reference_m:g} m",
    )
    return Sample(
        showers=showers,
        reference_m=reference_m or Ldf.reference_m,
        varied=_varied(showers["density_per_m2"].to_numpy(), settings, efficiency_error),
        fit_settings={_ONE_PERIOD: settings} if settings else {},
        checksums=inputs,
        notes=[] if reference_m else [assumed],
    )
