"""The topic of real counters, which have pulses, dead time and an imperfect response.

A muon makes a pulse on one of a counter's strips (its segments). A hit is a pulse that starts on a
live strip, and leaves it dead for the dead time. The response is the efficiency, the corner
clipping (one muon in two strips) and the noise. The blind fit, the method "profile", counts hits in
time bins and knows nothing else. The corrected fit, "profile_live", knows the live strips and the
response. mu0 is the fitted number of muons at the reference distance.

Beside the study's own results, the topic runs trials: small simulations that vary the counter.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from muonldf.detector import Counter
from muonldf.documents.plots.curves import draw_estimates, in_percent
from muonldf.documents.plots.layout import (
    NARROW,
    WIDE,
    dotted_level,
    hide_x_labels,
    legend_above,
    panels,
    single_panel,
)
from muonldf.documents.plots.series import ACCURACY, METRICS, against_energy
from muonldf.documents.plots.style import GREY, INK, method_look, variant_looks
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.table import (
    BIAS,
    COVERAGE,
    ENERGY,
    RESOLUTION,
    SATURATED,
    Column,
    Table,
    frame_of,
    matching,
    percent,
    rows_of,
)
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.study.statistics import mean

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.figure import Figure

    from muonldf.study.counter_trials import Trials
    from muonldf.study.results import Results
    from muonldf.study.scope import Scope

_DISTANCE_M = 300.0  # of the single counters from the axis
_MUONS_A_STRIP = (0.05, 0.15, 0.4, 0.8, 1.5, 2.5, 4.0)  # the occupancies that are tried

# These keep the trials short.
_MOST_TRACE_MUONS = 1000
_MOST_OCCUPANCY_MUONS = 300_000  # in all the counters of one occupancy
_MOST_EFFECT_EVENTS = 2000
_MOST_MISTAKE_EVENTS = 500

# The ways of counting pulses, with their labels.
_WAYS = {
    "on": "Every bin that is on",
    "starts": "Hits in bins, all live",
    "patterns": "Any ones, live strips",
    "edges": "Rising edges, live strips",
}
# The effects, with the counter's settings that make each.
_EFFECTS = {
    "Pulses, dead time": ("sample_ns", "pulse_width_ns", "dead_time_ns"),
    "Efficiency": ("efficiency",),
    "Corner clipping": ("corner_clipping",),
    "Noise": ("noise_hits",),
}
_FACTORS = (0, 0.5, 0.75, 1, 1.5, 2)  # what the fit is told, over the true value


class _Mistake(NamedTuple):
    """One setting of the counter that the fit is told wrongly."""

    setting: str
    typical: float  # stands in for a true value of zero
    most: float  # that the setting can be
    widths: bool = True  # whether the fit knows how long the pulses are


def _real_detector(scope: Scope) -> str:
    """Return the name of the first real detector, preferring one that knows the geometry."""
    real = [name for name, counter in scope.counters.items() if not counter.is_idealised]
    exact = [name for name in real if scope.counters[name].knows_geometry]
    return exact[0] if exact else real[0]


@cache
def _trials(results: Results, lg_energy: float) -> Trials:
    """Return the trials of the real detector, with the showers in focus at this energy."""
    from muonldf.study.counter_trials import Trials

    return Trials.of_study(results, _real_detector(results), lg_energy)


def _trace(results: Results) -> Figure:
    """Draw the pulses of a counter with one muon a strip, above the number of live strips."""
    from muonldf.fitting.live_strips import count_hits

    trials = _trials(results, results.focus.lg_energy)
    counter = trials.counter
    dead_ns = counter.dead_time_ns or 0.0
    muons = min(counter.segments, _MOST_TRACE_MUONS)
    pulses = trials.pulses(muons=muons, distance_m=_DISTANCE_M, counters=1)
    counted = count_hits(pulses, counter.tick_ns, dead_ns)
    is_hit = counted.is_hit
    start_ns = pulses.time_ns - pulses.time_ns.min(initial=np.inf)
    end_ns = start_ns + np.nan_to_num(pulses.width_ns, nan=counter.tick_ns)
    live_again_ns = np.maximum(start_ns + dead_ns, end_ns)

    figure, axes = panels(2, 1, size=(NARROW, 3.3), sharex=True, height_ratios=(2.2, 1))
    top, bottom = axes[:, 0]
    for label, shown, until_ns, color in (
        ("Dead time", is_hit, live_again_ns, "0.8"),
        ("Hit", is_hit, end_ns, method_look("profile").color),
        ("Pulse on a dead strip", ~is_hit, end_ns, method_look("single_window").color),
    ):
        top.hlines(pulses.strip[shown], start_ns[shown], until_ns[shown], color=color, label=label)
    strips = min(counter.segments // (counter.modules or 1), 64)
    top.set(ylim=(-1, strips), ylabel=f"Strip (the first {strips})")

    samples_ns = np.unique(start_ns[is_hit])
    bottom.plot(samples_ns, counter.segments - counted.dead, ".", color=INK, markersize=2.5)
    bottom.set(xlabel="Time (ns)", ylabel="Live strips $n_i$", ylim=(0, 1.1 * counter.segments))
    # The last tenth of the pulses is spread far. The 100 ns give an empty trace an axis.
    bottom.set_xlim(-counter.tick_ns, np.quantile(np.append(end_ns, 100), 0.9))
    legend_above(figure)
    return figure


@cache
def _occupancy(results: Results) -> pd.DataFrame:
    """Return the bias of one counter's estimate, for each way of counting and number of muons."""
    from muonldf.study.counter_trials import relative_bias, ways_of_counting

    trials = _trials(results, results.focus.lg_energy)
    segments = trials.counter.segments
    rows = []
    for muons_a_strip in _MUONS_A_STRIP:
        muons = muons_a_strip * segments
        counters = int(np.clip(_MOST_OCCUPANCY_MUONS / muons, 2, results.settings["events"]))
        pulses = trials.pulses(muons=muons, distance_m=_DISTANCE_M, counters=counters)
        for way, counted in ways_of_counting(pulses, trials.counter).items():
            bias = relative_bias(counted, segments, muons)
            rows.append({"way": way, "muons": muons, "bias": bias.value, "bias_error": bias.error})
    return frame_of(rows)


def _occupancy_figure(results: Results) -> Figure:
    """Draw that bias against the number of muons."""
    points = in_percent(_occupancy(results), "bias")
    points["way"] = points["way"].map(_WAYS)
    figure, ax = single_panel(height=3.3)
    draw_estimates(ax, points, x="muons", y="bias", by="way", looks=variant_looks(_WAYS.values()))
    dotted_level(ax, 0)
    ax.set(xscale="log", xlabel="Muons in the counter", ylabel="Bias of its estimate (%)")
    ax.xaxis.set_major_formatter("{x:g}")
    legend_above(figure)
    return figure


@cache
def _fits_compared(results: Results) -> xr.Dataset:
    """Return the summary of all events by energy, with the dimension "fit".

    That has "blind", "corrected" and "idealised", as far as the study has them. The last is the
    profile fit in the first idealised detector.
    """
    real = _real_detector(results)
    idealised = [name for name, counter in results.counters.items() if counter.is_idealised]
    cases = {}
    if "profile" in results.methods:
        cases["blind"] = {"detector": real, "method": "profile", "selection": "all"}
    cases["corrected"] = {"detector": real, "method": "profile_live", "selection": "all"}
    if "profile" in results.methods and idealised:
        cases["idealised"] = {"detector": idealised[0], "method": "profile", "selection": "all"}
    return results.side_by_side("fit", cases, whole=["lg_energy"])


def _against_energy(results: Results) -> Figure:
    """Draw the bias, resolution, coverage and saturation of those fits against energy."""
    looks = {
        "blind": method_look("profile")._replace(label="Real counter, blind"),
        "corrected": method_look("profile_live")._replace(label="Real counter, corrected"),
        "idealised": method_look("ideal")._replace(label="Idealised counter"),
    }
    figure, axes = panels(2, 2, size=(WIDE, 4.3), sharex=True)
    for ax, name in zip(axes.flat, (*ACCURACY, "saturation"), strict=True):
        metric = METRICS[name]
        rows = rows_of(_fits_compared(results), [metric.variable])
        against_energy(ax, rows, metric, by="fit", looks=looks)
    hide_x_labels(axes[0])
    legend_above(figure)
    return figure


def _one_effect_each(real: Counter) -> dict[str, Counter]:
    """Return the counter with none of its effects, with each one alone, and with all."""
    idealised = Counter()
    plain = replace(real, charge_spread=None, charge_range_muons=None)
    for settings in _EFFECTS.values():
        plain = replace(plain, **{name: getattr(idealised, name) for name in settings})

    counters = {"None": plain}
    for effect, settings in _EFFECTS.items():
        counter = replace(plain, **{name: getattr(real, name) for name in settings})
        if counter != plain:
            counters[effect] = counter
    counters["All"] = real
    return counters


def _effect_events(results: Results) -> int:
    """Return how many events are simulated for each effect."""
    return min(results.settings["events"], _MOST_EFFECT_EVENTS)


def _effects(results: Results) -> Table:
    """Tabulate what each effect does alone, at the energy in focus and the highest one."""
    records = []
    for lg_energy in sorted({results.focus.lg_energy, results.settings["lg_energies"][-1]}):
        trials = _trials(results, lg_energy)
        for effect, counter in _one_effect_each(trials.counter).items():
            performance = trials.performance(counter, _effect_events(results))
            records.append({"lg_energy": lg_energy, "effect": effect} | performance)
    rows = frame_of(records)
    columns = [
        ENERGY,
        Column("effect", "Effect"),
        percent("blind_bias", "Blind bias"),
        BIAS._replace(digits=1),
        RESOLUTION._replace(digits=1),
        COVERAGE._replace(digits=2),
        SATURATED,
    ]
    return Table(rows, rows, columns)


@cache
def _misjudged(results: Results) -> pd.DataFrame:
    """Return the mean relative shift of mu0 for each mistake and value that the fit is told.

    All fits are of the same events, at the highest energy.
    """
    trials = _trials(results, results.settings["lg_energies"][-1])
    counter = trials.counter
    dead_time = _Mistake("dead_time_ns", typical=counter.window_ns, most=1e6)
    mistakes = {
        "With widths": dead_time,
        "Without widths": dead_time._replace(widths=False),
        "Clipping": _Mistake("corner_clipping", typical=0.05, most=1.0),
    }
    events = min(results.settings["events"], _MOST_MISTAKE_EVENTS)
    blocks = list(trials.blocks(counter, events))
    right_mu0 = trials.misjudged(blocks)

    rows = []
    for name, mistake in mistakes.items():
        usual = getattr(counter, mistake.setting) or mistake.typical
        for factor in _FACTORS:
            told = float(min(factor * usual, mistake.most))
            mu0 = trials.misjudged(blocks, widths=mistake.widths, **{mistake.setting: told})
            shifts = mu0 / right_mu0 - 1
            shift = mean(shifts[np.isfinite(shifts)])
            rows.append(
                {
                    "mistake": name,
                    "setting": mistake.setting,
                    "factor": factor,
                    "told": told,
                    "shift": shift.value,
                    "shift_error": shift.error,
                }
            )
    return frame_of(rows)


def _misjudged_figure(results: Results) -> Figure:
    """Draw that shift against the dead time that the fit is told, and against the clipping."""
    counter = results.counters[_real_detector(results)]
    shifts = in_percent(_misjudged(results), "shift")
    looks = variant_looks(shifts["mistake"].unique())
    figure, axes = panels(1, 2, size=(WIDE, 2.3))
    for ax, setting, label in (
        (axes[0, 0], "dead_time_ns", "Dead time in the fit (ns)"),
        (axes[0, 1], "corner_clipping", "Corner clipping in the fit"),
    ):
        ax.set(xlabel=label, ylabel=r"Shift of $\mu_0$ (%)")
        points = matching(shifts, {"setting": setting})
        draw_estimates(ax, points, x="told", y="shift", by="mistake", looks=looks)
        dotted_level(ax, 0)
        ax.axvline(getattr(counter, setting) or 0, color=GREY, linewidth=0.7, zorder=0)
    if matching(shifts, {"setting": "dead_time_ns"})["shift"].notna().any():
        axes[0, 0].legend()
    return figure


def _quote_counter(facts: Facts, results: Results) -> None:
    """Quote the real detector's settings."""
    detector = _real_detector(results)
    counter = results.counters[detector]
    values = {
        "real_sample": counter.tick_ns,
        "real_dead": counter.dead_time_ns or 0,
        "real_efficiency": counter.efficiency,
        "real_clipping": counter.corner_clipping,
        "real_noise": counter.noise_hits,
    }
    if counter.pulse_width_ns:
        values["real_width"] = counter.pulse_width_ns.mean
        values["real_width_sd"] = counter.pulse_width_ns.sd
    facts.texts |= {name: f"{value:.4g}" for name, value in values.items()}
    facts.texts["real_detector"] = detector


def _quote_fits(facts: Facts, results: Results) -> None:
    """Quote the corrected fit's performance, and the blind fit's at the highest energy."""
    corrected = _fits_compared(results).sel(fit="corrected")
    facts.largest("real_bias", abs(corrected["bias"]), 1, "%")
    facts.smallest("real_lowest_coverage", corrected["coverage"], 2)
    facts.largest("real_highest_coverage", corrected["coverage"], 2)
    facts.number("real_saturation", corrected["saturated_fraction"].isel(lg_energy=-1), 0, "%")
    if "profile" in results.methods:
        blind = _fits_compared(results).sel(fit="blind").isel(lg_energy=-1)
        facts.number("blind_bias", blind["bias"], 0, "%")
        facts.number("blind_coverage", blind["coverage"], 2)


def _quote_trials(facts: Facts, results: Results) -> None:
    """Quote the biases at the most muons that every way can count, and the mistakes' shifts."""
    biases = _occupancy(results).pivot(index="muons", columns="way", values="bias").dropna()
    if len(biases):
        facts.count("occupancy_muons", biases.index[-1])
        for way in _WAYS:
            facts.number(f"occupancy_{way}", biases[way].iloc[-1], 0, "%")
    facts.count("effect_events", _effect_events(results))

    for mistake, rows in _misjudged(results).groupby("mistake", sort=False):
        name = "wrong_" + mistake.lower().replace(" ", "_")
        by_factor = rows.set_index("factor")
        facts.texts[f"{name}_low"] = f"{by_factor.loc[0.5, 'told']:.3g}"
        facts.texts[f"{name}_high"] = f"{by_factor.loc[2, 'told']:.3g}"
        facts.number(f"{name}_short", by_factor.loc[0.5, "shift"], 1, "%")
        facts.number(f"{name}_right", by_factor.loc[1, "shift"], 1, "%")
        facts.number(f"{name}_long", by_factor.loc[2, "shift"], 1, "%")


def _quote(facts: Facts, results: Results) -> None:
    """Quote all that the section states."""
    _quote_counter(facts, results)
    _quote_fits(facts, results)
    _quote_trials(facts, results)


def topic(scope: Scope) -> Topic | None:
    """Return the topic, or None if the study lacks a real detector or the corrected fit."""
    all_idealised = all(counter.is_idealised for counter in scope.counters.values())
    if all_idealised or "profile_live" not in scope.methods:
        return None
    name = _real_detector(scope)
    top = f"{scope.showers} and lg E = {scope.settings['lg_energies'][-1]:g}"
    blind = "The blind fit is the profile fit of the hits in time bins. "
    if "profile" not in scope.methods:
        blind = ""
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
                f"The detector {name} for {scope.showers}, with all events kept. {blind}The "
                "corrected fit knows the live strips and the response.",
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
