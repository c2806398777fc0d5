"""A calibration's result in a few lines, which both the command and the PDF show."""

import numpy as np
import xarray as xr

from muonldf.calibration.result import StripState
from muonldf.errors import printable
from muonldf.rounding import with_error

NOT_FOUND = "not found"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def _scalar(result: xr.Dataset, name: str) -> str:
    return with_error(result[name].item(), result[f"{name}_error"].item())


def _data_line(result: xr.Dataset) -> str:
    events = _counted(result["events"].item(), "event")
    files = _counted(result.sizes["file"], "file")
    modules = _counted(result.sizes["unit"], "module")
    stations = _counted(len(set(result["station"].values)), "station")
    return f"{events} in {files}; {modules} in {stations}"


def _strips_line(result: xr.Dataset) -> str:
    state = result["strip_state"].values
    dead = np.count_nonzero(state == StripState.DEAD)
    hot = np.count_nonzero(state == StripState.HOT)
    masked = np.count_nonzero(state == StripState.MASKED)
    has_window = np.isfinite(result["quiet_to_ns"].item())
    line = f"{dead:,} dead and {hot:,} hot found" if has_window or hot else f"{dead:,} dead found"
    if masked:
        line += f", and {masked:,} in your mask"
    line += f", of {np.count_nonzero(state != StripState.ABSENT):,}"
    dead_modules = int(result["module_is_dead"].sum())
    if dead_modules:
        line += f"; {_counted(dead_modules, 'module')} wholly dead"
    unchecked = int(result["has_too_few_events"].sum())
    if unchecked:
        line += f"; too few events to find the dead ones of {_counted(unchecked, 'module')}"
    elif ((result["note_kind"] == "missing") & (result["note_about"] == "strips")).any():
        line += "; not all could be checked"
    if not has_window:
        line += (
            "; only stuck ones were looked for as hot" if hot else "; hot ones were not looked for"
        )
    return line


def _modules_line(result: xr.Dataset, name: str, meaning: str) -> str:
    """Return the median of an estimate over the modules, its range, and its usual error."""
    is_found = np.isfinite(result[name].values)
    if not is_found.any():
        return NOT_FOUND
    values = result[name].values[is_found]
    errors = result[f"{name}_error"].values[is_found]
    line = f"{with_error(np.median(values), np.median(errors))} {meaning}"
    if len(values) > 1:
        line += f", in the median module ({values.min():.3g} to {values.max():.3g})"
    if not is_found.all():
        line += f"; {NOT_FOUND} for {_counted(len(is_found) - len(values), 'module')}"
    return line


def _clipping_line(result: xr.Dataset) -> str:
    if np.isfinite(result["clipping_slope"].item()):
        intercept = _scalar(result, "clipping_intercept")
        return f"{intercept}, with a slope of {_scalar(result, 'clipping_slope')}"
    if np.isfinite(result["mean_clipping"].item()):
        return f"{_scalar(result, 'mean_clipping')} on average; the slope was {NOT_FOUND}"
    return NOT_FOUND


def findings(result: xr.Dataset) -> dict[str, str]:
    """Return a line on the data and on each quantity, by its short title."""
    return {
        "data": _data_line(result),
        "strips": _strips_line(result),
        "noise": _modules_line(result, "module_noise_hits", "hits a trace"),
        "clipping": _clipping_line(result),
        "gain": _modules_line(result, "charge_gain", "a vertical muon"),
    }


def note_texts(result: xr.Dataset, kind: str) -> list[str]:
    """Return the messages of the notes of one kind, "missing" or "warning", safe to print."""
    notes = zip(result["note_kind"].values, result["note_text"].values.tolist(), strict=True)
    return [printable(text) for its_kind, text in notes if its_kind == kind]


def summary_text(result: xr.Dataset) -> str:
    """Return the findings for a terminal, and below them what could not be found and why."""
    lines = [f"{title:10}{line}" for title, line in findings(result).items()]
    lines += [f"{'missing':10}{text}" for text in note_texts(result, "missing")]
    return "\n".join(lines)
