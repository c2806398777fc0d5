"""Counters with pulses, dead time and an imperfect response, fitted blind and corrected."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from muonldf.analysis.statistics import largest, mean, smallest
from muonldf.article.quoted import Facts
from muonldf.article.table import (
    BIAS,
    COVERAGE,
    ENERGY,
    RESOLUTION,
    SATURATED,
    Column,
    Table,
    frame_of,
    percent,
)
from muonldf.article.topic import Exhibit, Topic
from muonldf.detector import Counter
from muonldf.plots.series import METRICS, frame, points, shifts
from muonldf.plots.style import GREY, NARROW, WIDE, legend_above, looks, method_look, panels, single

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

    from muonldf.analysis.results import Results
    from muonldf.analysis.scope import Scope
    from muonldf.analysis.trials import Trials

_DISTANCE_M, _TRACE_MUONS_A_STRIP = 300.0, 1.0
_MUONS_A_STRIP = (0.05, 0.15, 0.4, 0.8, 1.5, 2.5, 4.0)
_MOST_MUONS, _MOST_EVENTS, _PAIRED_EVENTS = 300_000, 2000, 500
_WAYS = {
    "on": "Every bin that is on",
    "starts": "Hits in bins, all live",
    "patterns": "Any ones, live strips",
    "edges": "Rising edges, live strips",
}
_EFFECTS = {
    "Pulses, dead time": ("sample_ns", "pulse_width_ns", "dead_time_ns"),
    "Efficiency": ("efficiency",),
    "Corner clipping": ("corner_clipping",),
    "Noise": ("noise_hits",),
}
_FACTORS = np.array([0, 0.5, 0.75, 1, 1.5, 2])


def _real(scope: Scope) -> str | None:
    """Of the real detectors, the first of those that know the geometry best."""
    real = {name: own for name, own in scope.counters.items() if not own.is_idealised}
    return min(real, key=lambda name: not real[name].knows_geometry, default=None)


@cache
def _trials(results: Results, lg_energy: float) -> Trials:
    from muonldf.analysis.trials import Trials

    name, cell = str(_real(results)), results.focus.cell._replace(lg_energy=lg_energy)
    template = next(template for template in results.templates if template.cell == cell)
    settings = results.fit_settings_of(name)
    return Trials(results.counters[name], results.layouts[name], template, settings)


def _trace(results: Results) -> Figure:
    from muonldf.fitting.live_strips import count_hits

    trials = _trials(results, results.focus.lg_energy)
    counter = trials.counter
    pulses = trials.pulses(min(_TRACE_MUONS_A_STRIP * counter.segments, 1000), _DISTANCE_M, 1)
    counted = count_hits(pulses, counter.tick_ns, counter.dead_time_ns or 0.0)
    time, is_hit = pulses.time_ns - pulses.time_ns.min(initial=np.inf), counted.is_hit
    width = np.nan_to_num(pulses.width_ns, nan=counter.tick_ns)
    figure, axes = panels(2, 1, NARROW, 3.3, sharex=True, height_ratios=(2.2, 1))
    top, bottom = axes[:, 0]
    for shown, length, colour, label in (
        (is_hit, np.maximum(counter.dead_time_ns or 0, width), "0.8", "Dead time"),
        (is_hit, width, method_look("profile").color, "Hit"),
        (~is_hit, width, method_look("single_window").color, "Pulse on a dead strip"),
    ):
        top.hlines(pulses.strip[shown], time[shown], (time + length)[shown], colour, label=label)
    in_module = min(counter.segments // (counter.modules or 1), 64)
    top.set(ylim=(-1, in_module), ylabel=f"Strip (the first {in_module})")
    edges = np.unique(time[is_hit])
    bottom.plot(edges, counter.segments - counted.dead, ".", color="0.15", markersize=2.5)
    bottom.set(xlabel="Time (ns)", ylabel="Live strips $n_i$", ylim=(0, 1.1 * counter.segments))
    bottom.set_xlim(-counter.tick_ns, np.quantile(np.append(time + width, 100), 0.9))
    legend_above(figure, [top])
    return figure


@cache
def _occupancy(results: Results) -> Any:
    from muonldf.analysis.trials import relative_bias, ways_of_counting

    trials, rows = _trials(results, results.focus.lg_energy), []
    for share in _MUONS_A_STRIP:
        muons = share * trials.counter.segments
        count = int(np.clip(_MOST_MUONS / muons, 2, results.settings["events"]))
        pulses = trials.pulses(muons, _DISTANCE_M, count)
        for way, counted in ways_of_counting(pulses, trials.counter).items():
            rows.append((way, muons, *relative_bias(counted, trials.counter.segments, muons)))
    return frame_of(rows, columns=["way", "muons", "bias", "error"])


def _occupancy_figure(results: Results) -> Figure:
    figure, ax = single(3.3)
    for way, look in zip(_WAYS, looks("way", list(_WAYS.values())).values(), strict=True):
        own = _occupancy(results).query(f"way == '{way}'")
        style = look.line | {"marker": look.marker, "label": look.label}
        ax.errorbar(own["muons"], 100 * own["bias"], 100 * own["error"], **style)
    ax.axhline(0, color=GREY, linestyle=":", linewidth=0.8, zorder=0)
    ax.set(xscale="log", xlabel="Muons in the counter", ylabel="Bias of its estimate (%)")
    ax.xaxis.set_major_formatter("{x:g}")
    legend_above(figure, [ax])
    return figure


def _kept(results: Results, detector: str | None, method: str) -> xr.Dataset:
    place = {"detector": detector, "method": method, "selection": "all"}
    return results.summary.sel(results.focus.without("lg_energy") | place)


def _against_energy(results: Results) -> Figure:
    figure, axes = panels(2, 2, WIDE, 4.3, sharex=True)
    idealised = next((name for name, own in results.counters.items() if own.is_idealised), None)
    curves = [(_real(results), "profile_live", "profile_live", "Real counter, corrected")]
    if "profile" in results.methods:
        curves.insert(0, (_real(results), "profile", "profile", "Real counter, blind"))
        curves += [(idealised, "profile", "ideal", "Idealised counter")] * bool(idealised)
    for ax, name in zip(axes.flat, ("bias", "resolution", "coverage", "saturation"), strict=True):
        for (detector, method, like, label), shift in zip(
            curves, shifts(results.summary, len(curves)), strict=True
        ):
            data = _kept(results, detector, method)
            points(ax, data, METRICS[name], method_look(like), shift, label=label)
        frame(ax, data, METRICS[name])
    for ax in axes[0]:
        ax.set_xlabel("")
    legend_above(figure, axes.flat)
    return figure


@cache
def _effects(results: Results) -> Table:
    rows, events = [], min(results.settings["events"], _MOST_EVENTS)
    for lg_energy in dict.fromkeys([results.focus.lg_energy, results.settings["lg_energies"][-1]]):
        trials = _trials(results, lg_energy)
        real, every = trials.counter, [key for keys in _EFFECTS.values() for key in keys]
        plain = replace(real, **{key: getattr(Counter, key) for key in every})
        alone = {
            effect: replace(plain, **{key: getattr(real, key) for key in keys})
            for effect, keys in _EFFECTS.items()
        }
        counters = {"None": plain, **{e: c for e, c in alone.items() if c != plain}, "All": real}
        for effect, counter in counters.items():
            rows.append(
                {"lg_energy": lg_energy, "effect": effect} | trials.performance(counter, events)
            )
    columns = [ENERGY, Column("effect", "Effect"), percent("blind_bias", "Blind bias")]
    columns += [
        BIAS._replace(digits=1),
        RESOLUTION._replace(digits=1),
        COVERAGE._replace(digits=2),
        SATURATED,
    ]
    return Table(frame_of(rows), frame_of(rows), columns)


@cache
def _misjudged(results: Results) -> dict[str, Any]:
    """For each mistake the believed values, with the mean shift of mu0 and its error."""
    trials = _trials(results, results.settings["lg_energies"][-1])
    blocks = list(trials.blocks(trials.counter, min(results.settings["events"], _PAIRED_EVENTS)))
    right, found = trials.misjudged(blocks), {}
    for name, key, widths, usual in (
        ("with widths", "dead_time_ns", True, trials.counter.window_ns),
        ("without widths", "dead_time_ns", False, trials.counter.window_ns),
        ("clipping", "corner_clipping", True, 0.05),
    ):
        values = _FACTORS * (getattr(trials.counter, key) or usual)
        values = np.minimum(values, 1 if name == "clipping" else 1e6)
        moved = (trials.misjudged(blocks, widths=widths, **{key: v}) / right - 1 for v in values)
        found[name] = values, *np.array([mean(own[np.isfinite(own)]) for own in moved]).T
    return found


def _misjudged_figure(results: Results) -> Figure:
    figure, axes = panels(1, 2, WIDE, 2.3)
    counter, found = results.counters[str(_real(results))], _misjudged(results)
    for name, look in looks("mistake", list(found)).items():
        values, shift, error = found[name]
        ax, label = (axes[0, 1], None) if name == "clipping" else (axes[0, 0], name.capitalize())
        ax.errorbar(values, 100 * shift, 100 * error, marker=look.marker, label=label, **look.line)
    truths = {"Dead time in the fit (ns)": counter.dead_time_ns or 0}
    truths["Corner clipping in the fit"] = counter.corner_clipping
    for ax, (label, truth) in zip(axes.flat, truths.items(), strict=True):
        ax.axhline(0, color=GREY, linestyle=":", linewidth=0.8, zorder=0)
        ax.axvline(truth, color=GREY, linewidth=0.7, zorder=0)
        ax.set(xlabel=label, ylabel=r"Shift of $\mu_0$ (%)")
    axes[0, 0].legend()
    return figure


def _quote(facts: Facts, results: Results) -> None:
    name = str(_real(results))
    counter, corrected = results.counters[name], _kept(results, name, "profile_live")
    width = counter.pulse_width_ns
    values = {"sample": counter.tick_ns, "dead": counter.dead_time_ns or 0}
    values |= dict(zip(("efficiency", "clipping", "noise"), counter.response, strict=True))
    values |= {"width": width.mean, "width_sd": width.sd} if width else {}
    facts.texts |= {f"real_{key}": f"{value:.4g}" for key, value in values.items()}
    facts.texts["real_detector"] = name
    facts.number("real_bias", largest(abs(corrected["bias"])), 1, "%")
    facts.number("real_lowest_coverage", smallest(corrected["coverage"]), 2)
    facts.number("real_highest_coverage", largest(corrected["coverage"]), 2)
    facts.number("real_saturation", corrected["saturated_fraction"][-1], 0, "%")
    if "profile" in results.methods:
        blind = _kept(results, name, "profile").isel(lg_energy=-1)
        facts.number("blind_bias", blind["bias"], 0, "%")
        facts.number("blind_coverage", blind["coverage"], 2)
    known = _occupancy(results).pivot(index="muons", columns="way", values="bias").dropna()
    if len(known):
        facts.count("occupancy_muons", known.index[-1])
        for way in _WAYS:
            facts.number(f"occupancy_{way}", known[way].iloc[-1], 0, "%")
    facts.count("effect_events", min(results.settings["events"], _MOST_EVENTS))
    for mistake, (values, shift, _) in _misjudged(results).items():
        key = "wrong_" + mistake.replace(" ", "_")
        facts.texts |= {f"{key}_low": f"{values[1]:.3g}", f"{key}_high": f"{values[-1]:.3g}"}
        facts.number(f"{key}_short", shift[1], 1, "%")
        facts.number(f"{key}_right", shift[_FACTORS == 1].item(), 1, "%")
        facts.number(f"{key}_long", shift[-1], 1, "%")


def topic(scope: Scope) -> Topic | None:
    name = _real(scope)
    if name is None or "profile_live" not in scope.methods:
        return None
    top = f"{scope.showers} and lg E = {scope.settings['lg_energies'][-1]:g}"
    return Topic(
        _quote,
        figures={
            "counter_trace": Exhibit(
                _trace,
                f"The pulses of one counter at {_DISTANCE_M:g} m from the axis, and the strips "
                "that are live in each sample with a hit.",
            ),
            "occupancy_bias": Exhibit(
                _occupancy_figure,
                f"Bias of one counter's estimate at {_DISTANCE_M:g} m for four ways of counting, "
                "with a perfect response. A curve ends where a tenth of the counters saturate.",
            ),
            "real_counters": Exhibit(
                _against_energy,
                f"The detector {name} for {scope.showers}, with all events kept. The blind fit is "
                "the profile fit of the hits in time bins; the corrected one knows the live "
                "strips and the response.",
            ),
            "wrong_settings": Exhibit(
                _misjudged_figure,
                f"Mean shift of μ₀ when the fit is told a wrong value, for {top}. Vertical lines "
                "mark the true values.",
            ),
        },
        tables={
            "counter_effects": Exhibit(
                _effects,
                f"Each effect alone, for {scope.showers} with all events kept: the bias of the "
                "blind fit, and the performance of the corrected one.",
            ),
        },
        needs=("summary", "templates", "layouts"),
    )
