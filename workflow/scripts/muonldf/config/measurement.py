"""From a config's `measurement` as it was typed to settings that are complete and checked.

A *period* is an entry of its `data`: files that one calibration serves. The options of the fit, the
calibration and the last step are checked by the classes that the jobs will make of them. Nothing
here looks at a user's files.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from muonldf.calibration.options import CalibrationOptions
from muonldf.config.measurement_schema import measurement_schema, with_right_place
from muonldf.config.schema import (
    Key,
    UnknownKeyError,
    check_distinct,
    check_schema,
    completed,
    refusal,
    unknown_name,
)
from muonldf.config.study import check_models, full_schema
from muonldf.errors import InputError
from muonldf.measurement.options import MeasurementOptions
from muonldf.measurement.shower_options import shower_options
from muonldf.option_fields import about_fields
from muonldf.simulation.mock.settings import Observatory
from muonldf.templates.sources import SHIPPED
from muonldf.wording import Caller, called_from

SECTION = "measurement"
# These options of the fit change no calibration, so a change of one must not redo it.
_ONLY_OF_FIT = ("trigger_muons", "charge_spread", "reference_area_m2")
# The settings of a mock observatory on which its showers' mean density depends.
_OF_TRUTH = ("iron_share", "spectral_index", "max_zenith_deg")


def checked_measurement(section: Mapping[str, Any]) -> dict[str, Any]:
    """Return the section with its defaults, or raise an InputError at the first wrong key."""
    study_schema = full_schema()
    schema = measurement_schema(study_schema)
    try:
        settings: dict[str, Any] = completed(_plain(section), schema, (SECTION,))
    except UnknownKeyError as error:
        raise with_right_place(error, study_schema) from None
    check_schema(settings, schema, (SECTION,))
    check_distinct((SECTION, "data"), [period["name"] for period in settings["data"]])
    check_models((SECTION, "models"), settings["models"])
    for index, period in enumerate(settings["data"]):
        _check_period((SECTION, "data", index), period, settings["models"])
    _check_simulations(settings["data"])
    with at_key(SECTION, "fit"):
        # Its folder is checked where a period takes it.
        shower_options(settings["fit"] | {"calibration": None})
    with at_key(SECTION, "calibration"):
        CalibrationOptions(**calibration_keywords(settings))
    with at_key(SECTION):
        options = MeasurementOptions.from_keywords(settings)
    settings["lg_energy_range"] = list(options.lg_energy_range)
    settings["max_zenith_deg"] = options.max_zenith_deg
    return settings


def calibration_keywords(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options of a calibration: its own, and those of `fit` that bear on it."""
    shared = about_fields(CalibrationOptions).keys() - _ONLY_OF_FIT
    of_fit = {name: value for name, value in settings["fit"].items() if name in shared}
    return of_fit | settings["calibration"]


@contextmanager
def at_key(*key: str | int) -> Iterator[None]:
    """Put a key of the config before the message of any bad input within."""
    try:
        with called_from(Caller.CONFIG):
            yield
    except InputError as error:
        raise refusal(key, str(error)) from None


def _plain(value: Any, name: object = None) -> Any:
    """Return a value without its keys that are null, and with a lone path as a list of one.

    A config that lies over another takes a key back by setting it to null.
    """
    if name in ("rename", "models"):  # their keys mean something else
        return value
    if isinstance(value, Mapping):
        return {key: _plain(each, key) for key, each in value.items() if each is not None}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if name in ("files", "join"):
        return [value]
    return value


def _check_period(key: Key, period: Mapping[str, Any], models: list[dict[str, Any]]) -> None:
    if ("files" in period) == ("simulate" in period):
        raise refusal(key, "give either `files`, or `simulate` for a mock observatory's")
    if "simulate" not in period:
        return
    if "join" in period:
        raise refusal((*key, "join"), "a simulated period brings its own tables")
    simulation = period["simulate"]
    with at_key(*key, "simulate", "observatory"):
        Observatory(**simulation["observatory"])
    known = list(dict.fromkeys([*(model["name"] for model in models), SHIPPED]))
    if simulation["model"] not in known:
        cause = unknown_name(f"model '{simulation['model']}'", simulation["model"], known)
        raise refusal((*key, "simulate", "model"), cause)


def _check_simulations(periods: list[dict[str, Any]]) -> None:
    """Refuse simulated periods that would have no one truth, or that share a run."""
    first = periods[0]
    period_of_run: dict[int, str] = {}
    for index, period in enumerate(periods):
        key = (SECTION, "data", index)
        if ("simulate" in period) != ("simulate" in first):
            raise refusal(key, "simulated periods and periods of files cannot be measured together")
        if "simulate" not in period:
            continue
        for name, value in _truth_of(period).items():
            if value != _truth_of(first)[name]:
                cause = f"its {name} differs from that of '{first['name']}': one truth is needed"
                raise refusal((*key, "simulate"), cause)
        for run in simulated_runs(period["simulate"]):
            owner = period_of_run.setdefault(run, period["name"])
            if owner != period["name"]:
                cause = f"the period '{owner}' has the run {run} too; begin after its last"
                raise refusal((*key, "simulate", "first_run"), cause)


def _truth_of(period: Mapping[str, Any]) -> dict[str, Any]:
    observatory = Observatory(**period["simulate"]["observatory"])
    of_observatory = {name: getattr(observatory, name) for name in _OF_TRUTH}
    return {"model": period["simulate"]["model"], **of_observatory}


def simulated_runs(simulation: Mapping[str, Any]) -> range:
    """Return the numbers of the runs of a period's `simulate`."""
    return range(simulation["first_run"], simulation["first_run"] + simulation["runs"])
