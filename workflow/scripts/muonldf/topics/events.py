"""What was simulated and fitted: the grid, the detector, and one event."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from muonldf.article.quoted import Facts, listed
from muonldf.article.topic import Exhibit, Topic
from muonldf.detector import Counter
from muonldf.fitting.methods import METHODS
from muonldf.fitting.results import has_result
from muonldf.plots.series import curve
from muonldf.plots.style import looks, method_look, single
from muonldf.simulation.array import layout_in_words
from muonldf.simulation.readings import simulated_readings
from muonldf.templates.delays import LEVELS, delay_quantiles

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from muonldf.analysis.results import Results
    from muonldf.analysis.scope import Scope

_DISTANCES_M = (200, 450, 1000)


def _example_event(results: Results) -> Figure:
    from muonldf.plots.event import draw_event

    figure, ax = single()
    events, settings = results.events, results.fit_settings
    name = "profile" if results.counter.is_idealised else "profile_live"
    readings = simulated_readings(events, METHODS[name].observable)
    fits = METHODS[name].fit(readings, settings)
    # The first ordinary event, not a chosen one.
    index = int(np.argmax(has_result(fits["status"]) & ~fits["saturated"]))
    event = readings.part(index, index + 1)
    grid = draw_event(ax, event, fits[index], settings, method_look(name).color, event.distance_m)
    exposure = results.counter.area_m2 * math.cos(math.radians(events.zenith))
    truth = exposure * results.template.density(grid)
    curve(ax, grid, truth, color="0.15", linestyle="--", linewidth=0.8, label="Mean LDF")
    ax.legend(loc="upper right")
    return figure


def _arrival_times(results: Results) -> Figure:
    figure, ax = single()
    window = results.counter.window_ns
    quantiles = delay_quantiles(results.template.profile, _DISTANCES_M)
    end = np.interp(0.8, LEVELS, quantiles[-1])
    edges = window * np.arange(max(end // window, 3) + 2)
    styles = looks("distance", [f"{distance} m" for distance in _DISTANCES_M])
    for row, look in zip(quantiles, styles.values(), strict=True):
        share = np.diff(np.interp(edges, row, LEVELS))
        ax.stairs(100 * share, edges, baseline=None, label=look.label, linewidth=1.1, **look.line)
    ax.set(xlim=(0, edges[-1]), xlabel="Delay behind the plane front (ns)")
    ax.set(yscale="log", ylim=(0.1, 130), ylabel=f"Muons per {window:g} ns (%)")
    ax.yaxis.set_major_formatter("{x:g}")
    ax.legend(loc="upper right")
    return figure


def _described(detectors: Sequence[Mapping[str, Any]]) -> str:
    """The first in full, and the others by what sets them apart."""
    first, *others = detectors
    sentences = [
        (
            "The detector {name} has {counters}, each of {area_m2:g} m² and {segments} segments, "
            "with {window_ns:g} ns bins and μ₀ at {reference_distance_m:g} m"
        ).format(counters=layout_in_words(first["layout"]), **first)
    ]
    for other in others:
        own = [trait for trait in _traits(other) if trait and trait not in _traits(first)]
        sentences.append(
            f"{other['name']} has {listed(own or ['only other settings of its counters'])}"
        )
    return sentences[0] + (". Unlike it, " + "; ".join(sentences[1:]) if others else "")


def _traits(detector: Mapping[str, Any]) -> list[str]:
    counter = Counter.from_settings(detector)
    return [
        layout_in_words(detector["layout"]),
        f"counters of {counter.area_m2:g} m²",
        f"{counter.segments} segments",
        f"{counter.window_ns:g} ns bins",
        f"a trigger of {counter.trigger_muons}",
        f"μ₀ at {detector['reference_distance_m']:g} m",
        "idealised counters" if counter.is_idealised else "real counters",
        f"a dead time of {counter.dead_time_ns or 0:g} ns" * (not counter.is_idealised),
        f"an error of {counter.core_error_m:g} m in the core",
        f"an error of {counter.direction_error_deg:g}° in the direction",
    ]


def _quote(facts: Facts, results: Results) -> None:
    settings, focus, summary = results.settings, results.focus, results.summary
    energies, counter = settings["lg_energies"], results.counter
    numbers = {
        "area": counter.area_m2,
        "window": counter.window_ns,
        "trigger": counter.trigger_muons,
        "segments": counter.segments,
        "reference": results.detector["reference_distance_m"],
    }
    facts.texts |= {name: f"{value:.10g}" for name, value in numbers.items()}
    facts.texts |= {
        "model": focus.model,
        "detector": focus.detector,
        "showers": results.showers,
        "energy": f"{focus.lg_energy:g}",
        "lowest_energy": f"{energies[0]:g}",
        "highest_energy": f"{energies[-1]:g}",
        "energies": listed(f"{energy:g}" for energy in energies),
        "zeniths": listed(f"{zenith:g}°" for zenith in settings["zeniths"]),
        "primaries": listed(settings["primaries"]),
        "layout": layout_in_words(results.detector["layout"]),
        "detector_settings": _described(settings["detectors"]),
        "beta_range": "{:g} and {:g}".format(*settings["beta_range"]),
    }
    facts.count("events", settings["events"])
    facts.count("fits", settings["events"] * summary["failed_fraction"].size)
    for outcome in ("failed", "unconverged", "slope_at_limit"):
        facts.count(
            outcome, round(settings["events"] * summary[f"{outcome}_fraction"].sum().item())
        )
    facts.logic |= {
        "methods": results.shown_methods,
        "idealised": all(own.is_idealised for own in results.counters.values()),
        "counts_hits": not counter.is_idealised,
        "knows_geometry": all(own.knows_geometry for own in results.counters.values()),
        "labels": {name: method.label for name, method in METHODS.items()},
        "main_method": results.main_method,
        "many_energies": len(energies) > 1,
        "many_failed": bool(summary["failed_fraction"].mean() > 0.01),
    }


def topic(scope: Scope) -> Topic:
    return Topic(
        _quote,
        figures={
            "example_event": Exhibit(
                _example_event,
                f"The mean LDF of {scope.cell}, and one simulated event with its profile fit and "
                "1σ band. Points are the estimates of single counters, with 1σ intervals. Arrows "
                "that point down are untriggered counters; any that point up are saturated.",
            ),
            "arrival_times": Exhibit(
                _arrival_times,
                f"Arrival times behind the plane front for {scope.cell}, in the time bins of the "
                "detector, at three distances from the axis.",
            ),
        },
        needs=("summary", "template", "events"),
    )
