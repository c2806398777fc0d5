"""The topic that describes what was simulated and fitted: the grid, the detectors and one event.

A cell is one model, primary, zenith angle and energy, and the focus is the cell and detector that
the article shows in detail. This topic also quotes the settings that all other sections mention.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from muonldf.detector import Counter
from muonldf.documents.plots.curves import draw_histograms
from muonldf.documents.plots.layout import single_panel
from muonldf.documents.plots.style import INK, method_look, variant_looks
from muonldf.documents.typesetting.quoted import Facts, listed
from muonldf.documents.typesetting.table import frame_of
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.fitting.methods import METHODS
from muonldf.fitting.results import has_result
from muonldf.simulation.layout import layout_in_words
from muonldf.simulation.readings import simulated_readings
from muonldf.templates.delays import QUANTILE_LEVELS, delay_quantiles

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from muonldf.study.results import Results
    from muonldf.study.scope import Scope

_DISTANCES_M = (200, 450, 1000)  # at which the arrival times are shown


def _example_event(results: Results) -> Figure:
    """Draw the first fitted and unsaturated event of the focus, and the mean LDF of its cell."""
    from muonldf.documents.plots.event import draw_event

    method = "profile" if results.counter.is_idealised else "profile_live"
    settings = results.fit_settings
    readings = simulated_readings(results.events, METHODS[method].observable)
    fits = METHODS[method].fit(readings, settings)
    index = int(np.argmax(has_result(fits["status"]) & ~fits["saturated"]))
    event = readings.events_between(index, index + 1)

    figure, ax = single_panel()
    color = method_look(method).color
    curve_m = draw_event(ax, event, fits[index], settings, distance_m=event.distance_m, color=color)
    exposed_m2 = results.counter.projected_area_m2(results.events.zenith)
    mean_muons = exposed_m2 * results.template.density(curve_m)
    ax.plot(curve_m, mean_muons, color=INK, linestyle="--", linewidth=0.8, label="Mean LDF")
    ax.legend(loc="upper right")
    return figure


def _arrival_times(results: Results) -> Figure:
    """Draw the share of the muons that falls into each time bin, at a few distances."""
    window_ns = results.counter.window_ns
    quantiles = delay_quantiles(results.template.profile, _DISTANCES_M)
    # The bins hold 80% of the muons at the furthest distance, where they come latest.
    end_ns = np.interp(0.8, QUANTILE_LEVELS, quantiles[-1])
    edges = window_ns * np.arange(max(end_ns // window_ns, 3) + 2)
    centres = edges[:-1] + window_ns / 2

    bins = []
    for distance_m, delays in zip(_DISTANCES_M, quantiles, strict=True):
        arrived = np.interp(edges, delays, QUANTILE_LEVELS)
        for centre, share in zip(centres, np.diff(arrived), strict=True):
            bins.append({"distance": f"{distance_m} m", "delay": centre, "percent": 100 * share})
    table = frame_of(bins)

    figure, ax = single_panel()
    looks = variant_looks(table["distance"].unique())
    draw_histograms(
        ax, table, x="delay", weights="percent", edges=edges, by="distance", looks=looks
    )
    ax.set(xlim=(0, edges[-1]), xlabel="Delay behind the plane front (ns)")
    ax.set(yscale="log", ylim=(0.1, 130), ylabel=f"Muons per {window_ns:g} ns (%)")
    ax.yaxis.set_major_formatter("{x:g}")
    ax.legend(loc="upper right")
    return figure


def _traits(detector: Mapping[str, Any]) -> list[str]:
    """Return a phrase for each setting that may tell this entry of the config from another."""
    counter = Counter.from_settings(detector)
    traits = [
        layout_in_words(detector["layout"]),
        f"counters of {counter.area_m2:g} m²",
        f"{counter.segments} segments",
        f"{counter.window_ns:g} ns bins",
        f"a trigger of {counter.trigger_muons}",
        f"μ₀ at {detector['reference_distance_m']:g} m",
    ]
    if counter.is_idealised:
        traits.append("idealised counters")
    else:
        traits.append("real counters")
        traits.append(f"a dead time of {counter.dead_time_ns or 0:g} ns")
    if counter.charge_spread is None:
        traits.append("no charge channel")
    else:
        traits.append(f"a charge with a spread of {counter.charge_spread:g}")
        if counter.charge_range_muons is None:
            traits.append("no limit on the range of its charge")
        else:
            traits.append(f"a range of {counter.charge_range_muons:,g} vertical muons a module")
    traits.append(f"an error of {counter.core_error_m:g} m in the core")
    traits.append(f"an error of {counter.direction_error_deg:g}° in the direction")
    return traits


def _described(detectors: Sequence[Mapping[str, Any]]) -> str:
    """Return a description of the first detector in full, and of the others by how they differ."""
    first, *others = detectors
    description = (
        f"The detector {first['name']} has {layout_in_words(first['layout'])}, each of "
        f"{first['area_m2']:g} m² and {first['segments']} segments, with {first['window_ns']:g} ns "
        f"bins and μ₀ at {first['reference_distance_m']:g} m"
    )
    contrasts = []
    for other in others:
        differences = [trait for trait in _traits(other) if trait not in _traits(first)]
        words = listed(differences) if differences else "only other settings of its counters"
        contrasts.append(f"{other['name']} has {words}")
    if contrasts:
        description += ". Unlike it, " + "; ".join(contrasts)
    return description


def _quote_settings(facts: Facts, results: Results) -> None:
    """Quote the detector, the focus and the grid."""
    settings = results.settings
    counter = results.counter
    energies = settings["lg_energies"]
    lowest_beta, highest_beta = settings["beta_range"]
    facts.texts |= {
        "area": f"{counter.area_m2:.10g}",
        "window": f"{counter.window_ns:.10g}",
        "trigger": f"{counter.trigger_muons:.10g}",
        "segments": f"{counter.segments:.10g}",
        "reference": f"{results.detector['reference_distance_m']:.10g}",
        "model": results.focus.model,
        "detector": results.focus.detector,
        "showers": results.showers,
        "energy": f"{results.focus.lg_energy:g}",
        "lowest_energy": f"{energies[0]:g}",
        "highest_energy": f"{energies[-1]:g}",
        "energies": listed(f"{energy:g}" for energy in energies),
        "zeniths": listed(f"{zenith:g}°" for zenith in settings["zeniths"]),
        "primaries": listed(settings["primaries"]),
        "layout": layout_in_words(results.detector["layout"]),
        "detector_settings": _described(settings["detectors"]),
        "beta_range": f"{lowest_beta:g} and {highest_beta:g}",
    }


def _quote(facts: Facts, results: Results) -> None:
    """Quote the settings, how many fits went wrong, and what kind of study this is."""
    _quote_settings(facts, results)

    summary = results.summary
    events = results.settings["events"]
    facts.count("events", events)
    facts.count("fits", events * summary["failed_fraction"].size)
    for outcome in ("failed", "unconverged", "slope_at_limit"):
        facts.count(outcome, round(events * summary[f"{outcome}_fraction"].sum().item()))

    counters = results.counters.values()
    facts.logic |= {
        "methods": results.shown_methods,
        "idealised": all(counter.is_idealised for counter in counters),
        "counts_hits": not results.counter.is_idealised,
        "knows_geometry": all(counter.knows_geometry for counter in counters),
        "labels": {name: method.label for name, method in METHODS.items()},
        "main_method": results.main_method,
        "many_detectors": len(results.detectors) > 1,
        "many_energies": len(results.settings["lg_energies"]) > 1,
        "many_failed": bool(summary["failed_fraction"].mean() > 0.01),
    }


def topic(scope: Scope) -> Topic:
    """Return the topic, which every study has."""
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
