"""A picture of each measured event."""

import hashlib
import re
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from muonldf.arrays import Floats, Record
from muonldf.errors import printable
from muonldf.files.atomic import atomic
from muonldf.fitting.estimates import counter_estimates
from muonldf.fitting.results import Status, has_result
from muonldf.fitting.settings import FitSettings
from muonldf.measured.fitted import Fitted
from muonldf.plots.array_map import draw_map
from muonldf.plots.event import draw_event
from muonldf.plots.style import method_look, note, panels


def file_name(event: str) -> str:
    """Never a path, and distinct for distinct ids, even where file names ignore case."""
    safe = re.sub(r"[^A-Za-z0-9_-]", "_", event)[:60]
    mark = "" if safe.lower() == event else "." + hashlib.sha256(event.encode()).hexdigest()[:8]
    return f"event_{safe}{mark}.png"


def _outcome(fit: Record, reference_m: float) -> str:
    status = Status(fit["status"]).name.lower().replace("_", " ")
    if not has_result(fit["status"]):
        return f"no fit: {status}"

    def interval(name: str, style: str) -> str:
        best, low, high = (fit[name + end] for end in ("", "_low", "_high"))
        errors = f"^{{+{high - best:{style}}}}_{{-{best - low:{style}}}}" if low < high else ""
        return f"{best:{style}}{errors}"

    size, slope = interval("mu0", ".1f"), interval("beta", ".2f")
    text = rf"$\mu({reference_m:g}\,\mathrm{{m}}) = {size}$,  $\beta = {slope}$"
    return text if fit["status"] == Status.OK else f"{text} (at limit)"


def _picture(part: Fitted, index: int, distance: Floats, method: str, settings: FitSettings) -> Any:
    events, fit, ground = part.events, part.fits[index], part.events.ground
    event, own = (
        events.readings.part(index, index + 1),
        slice(*events.readings.first_station[index : index + 2]),
    )
    figure, axes = panels(1, 2, 8.6, 3.9) if ground else panels(1, 1, 4.6, 3.5)
    ax, name = axes[0, 0], events.ids[index]
    if np.isfinite(distance[own]).all():
        draw_event(ax, event, fit, settings, method_look(method).color, distance[own])
    else:
        note(ax, "The distances are not known")
        ax.set(xticks=[], yticks=[])
    if events.reference_area_m2:
        ax.set_ylabel(f"Muons per {events.reference_area_m2:g} m²")
    shown = printable(name if len(name) <= 40 else name[:39] + "…")
    figure.suptitle(f"Event {shown}, {method.replace('_', ' ')}", parse_math=False)
    ax.set_title(_outcome(fit, settings.ldf.reference_m))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper right")
    if ground:
        estimates = counter_estimates(event, settings.likelihood)
        draw_map(axes[0, 1], event, ground.position_m[own], estimates, ground.core_m[index], fit)
    return figure


def plot_events(
    folder: Path,
    fitted: Sequence[Fitted],
    method: str,
    settings: FitSettings,
    progress: Callable[[float], None],
) -> None:
    done, count = 0, sum(len(part.fits) for part in fitted)
    for part in fitted:
        distance = part.distance_m
        for index, name in enumerate(part.events.ids):
            progress((done := done + 1) / count)
            figure = _picture(part, index, distance, method, settings)
            with atomic(folder / file_name(name)) as scratch, warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph")  # an id may be in any script
                figure.savefig(scratch, format="png")
