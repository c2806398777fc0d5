"""The pictures of `muonldf fit --plot`: one PNG file for each of a user's events.

A picture shows the counters and the fitted LDF against distance, and a map beside them if the
counters' positions are known. Its title gives the fit's two results: μ at the reference distance,
which the code calls mu0, and the slope β.
"""

import hashlib
import re
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from muonldf.array_types import Floats, Record
from muonldf.documents.plots.array_map import draw_map
from muonldf.documents.plots.event import draw_event
from muonldf.documents.plots.layout import note, panels
from muonldf.documents.plots.style import method_look
from muonldf.errors import printable
from muonldf.experiment.fitted import Fitted
from muonldf.files.atomic import atomic
from muonldf.fitting.estimates import counter_estimates
from muonldf.fitting.results import Status, has_result
from muonldf.fitting.settings import FitSettings

_LONGEST_SHOWN_ID = 40


def _id_in_file_name(text: str, *, always_marked: bool = False) -> str:
    """Return an id in safe characters, marked with its checksum if they could be another's."""
    safe = re.sub(r"[^A-Za-z0-9_-]", "_", text)[:60]
    if safe.lower() == text and not always_marked:
        return safe
    digest = hashlib.sha256(text.encode()).hexdigest()[:8]
    return f"{safe}.{digest}"


def file_name(event_id: str, run: str = "") -> str:
    """Return the name of an event's picture.

    It is never a path, and it differs between events even on a disk that ignores case.

    >>> file_name("7"), file_name("7", run="2")
    ('event_7.png', 'run_2_event_7.png')
    """
    name = f"event_{_id_in_file_name(event_id)}.png"
    if not run:
        return name
    # The word "event" in a run would leave open where the run ends.
    return f"run_{_id_in_file_name(run, always_marked='event' in run)}_{name}"


def _with_errors(fit: Record, parameter: str, digits: int) -> str:
    """Return a parameter as TeX, with its upper and lower error unless it was fixed."""
    best = fit[parameter]
    low = fit[f"{parameter}_low"]
    high = fit[f"{parameter}_high"]
    text = f"{best:.{digits}f}"
    if low < high:
        text += f"^{{+{high - best:.{digits}f}}}_{{-{best - low:.{digits}f}}}"
    return text


def _result_title(fit: Record, reference_m: float) -> str:
    """Return the fit's result in one line, or the reason why it has none."""
    if not has_result(fit["status"]):
        reason = Status(fit["status"]).name.lower().replace("_", " ")
        return f"no fit: {reason}"
    mu0 = _with_errors(fit, "mu0", digits=1)
    beta = _with_errors(fit, "beta", digits=2)
    text = rf"$\mu({reference_m:g}\,\mathrm{{m}}) = {mu0}$,  $\beta = {beta}$"
    return text if fit["status"] == Status.OK else f"{text} (at limit)"


def _shown_id(text: str, longest: int) -> str:
    return printable(text if len(text) <= longest else text[: longest - 1] + "…")


def _event_title(event_id: str, run: str, method: str) -> str:
    """Return the line that names the event, its run if it has one, and the method."""
    name = f"Event {_shown_id(event_id, _LONGEST_SHOWN_ID)}"
    if run:
        longest = _LONGEST_SHOWN_ID // 2
        name = f"Run {_shown_id(run, longest)}, event {_shown_id(event_id, longest)}"
    return f"{name}, {method.replace('_', ' ')}"


def _picture(
    batch: Fitted, index: int, *, distance_m: Floats, method: str, settings: FitSettings
) -> Figure:
    """Return the picture of one event. `distance_m` covers the stations of the whole batch."""
    events = batch.events
    event = events.readings.events_between(index, index + 1)
    fit = batch.fits[index]
    first_station = events.readings.first_station
    stations = slice(first_station[index], first_station[index + 1])

    if events.ground:
        figure, axes = panels(1, 2, size=(8.6, 3.9))
        draw_map(
            axes[0, 1],
            event,
            fit,
            estimates=counter_estimates(event, settings.likelihood),
            position_m=events.ground.position_m[stations],
            given_core_m=events.ground.core_m[index],
        )
    else:
        figure, axes = panels(1, 1, size=(4.6, 3.5))

    ax = axes[0, 0]
    if np.isfinite(distance_m[stations]).all():
        color = method_look(method).color
        draw_event(ax, event, fit, settings, distance_m=distance_m[stations], color=color)
    else:
        note(ax, "The distances are not known")
        ax.set(xticks=[], yticks=[])
    if events.reference_area_m2:
        ax.set_ylabel(f"Muons per {events.reference_area_m2:g} m²")
    figure.suptitle(_event_title(events.ids[index], events.runs[index], method), parse_math=False)
    ax.set_title(_result_title(fit, settings.ldf.reference_m))
    handles, _ = ax.get_legend_handles_labels()
    if handles:
        ax.legend(loc="upper right")
    return figure


def plot_events(
    folder: Path,
    fitted: Sequence[Fitted],
    method: str,
    settings: FitSettings,
    progress: Callable[[float], None],
) -> None:
    """Write a picture of every event into the folder, and tell `progress` the share begun."""
    total = sum(len(batch.fits) for batch in fitted)
    begun = 0
    for batch in fitted:
        distance_m = batch.distance_m
        for index, event_id in enumerate(batch.events.ids):
            begun += 1
            progress(begun / total)
            figure = _picture(batch, index, distance_m=distance_m, method=method, settings=settings)
            path = folder / file_name(event_id, batch.events.runs[index])
            with atomic(path) as scratch, warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph")  # an id may be in any script
                figure.savefig(scratch, format="png")
