"""The topic of the charge channel, which is fitted together with a counter's hits.

The hits, or binary channel, pile up and saturate. The summed charge of a module does not pile up,
but one muon's charge scatters with the relative spread, and a module clips at its range, counted in
vertical muons. The gain is a vertical muon's mean charge. An ideal counter counts every muon, and a
loss is a resolution over the ideal counter's on the same muons, minus 1. mu0 is the fitted number
of muons at the reference distance. All events are kept throughout, saturated or not.

Beside the study's own results, the topic runs trials: small simulations that vary the channel.
"""

from __future__ import annotations

import math
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from muonldf.documents.plots.curves import draw_estimates, in_percent
from muonldf.documents.plots.layout import WIDE, dotted_level, legend_above, note, panels
from muonldf.documents.plots.series import ACCURACY, METRICS, TOO_FEW_EVENTS, Metric, against_energy
from muonldf.documents.plots.style import GREY, Look, method_look, variant_looks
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
    printed_energies,
    rows_of,
)
from muonldf.documents.typesetting.topic import Exhibit, Topic

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from muonldf.study.counter_trials import Trials
    from muonldf.study.results import Results
    from muonldf.study.scope import Scope

_MOST_LOSS = 0.2  # the designer's aim
_DISTANCE_M = 300.0  # of the lone counters from the axis
_MUONS = (10, 20, 50, 100, 200, 350, 600, 1000, 2000, 5000)  # that the lone counters expect
# What the fit is told, over the true value.
_FACTORS = {"gain": (0.8, 0.9, 0.95, 1, 1.05, 1.1, 1.2), "spread": (0.25, 0.5, 0.7, 1, 1.4, 2, 4)}
_QUOTED_GAIN = 1.05  # the one of those that the section describes

# These keep the trials short.
_MOST_LONE_MUONS = 2_000_000  # in all the counters that expect one number
_MOST_MISTAKE_EVENTS = 4000
_MOST_SCAN_EVENTS = 10_000

# The labels of the cases that the charge is set against.
_IDEAL = "Ideal counter"
_BINARY = "Hits alone"
_LOSS_LABEL = "Resolution over the ideal one"


def _charge_detectors(scope: Scope) -> list[str]:
    """Return the detectors with a charge channel, those that know the geometry first."""
    names = [name for name, counter in scope.counters.items() if counter.charge_spread]
    return sorted(names, key=lambda name: not scope.counters[name].knows_geometry)


def _trials(results: Results, lg_energy: float) -> Trials:
    """Return the trials of the first of those, with the showers in focus at this energy."""
    from muonldf.study.counter_trials import Trials

    return Trials.of_study(results, _charge_detectors(results)[0], lg_energy)


def _with_ratio(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with their loss also as "ratio", the resolution over the ideal one."""
    return rows.assign(ratio=1 + rows["loss"], ratio_error=rows["loss_error"])


@cache
def _channels(results: Results) -> pd.DataFrame:
    """Return one counter's resolution and loss, for each channel and expected number of muons."""
    from muonldf.study.charge_trials import channel_estimates, channel_performance, lone_counters

    trials = _trials(results, results.focus.lg_energy)
    rows = []
    for muons in _MUONS:
        counters = min(_MOST_LONE_MUONS // muons, results.settings["events"])
        lone = lone_counters(trials, muons=muons, distance_m=_DISTANCE_M, counters=counters)
        by_channel = channel_estimates(lone)
        for channel, estimates in by_channel.items():
            performance = channel_performance(estimates, by_channel["ideal"], muons)
            rows.append({"channel": channel, "muons": muons} | performance)
    return _with_ratio(frame_of(rows))


def _channels_figure(results: Results) -> Figure:
    """Draw that resolution against the muons, as it is and over the ideal counter's."""
    looks = {
        "ideal": method_look("ideal")._replace(label=_IDEAL),
        "binary": method_look("profile_live")._replace(label=_BINARY),
        "charge": method_look("profile")._replace(label="Charge alone"),
        "both": method_look("profile_charge")._replace(label="Hits and charge"),
    }
    points = in_percent(_channels(results), "resolution")
    figure, axes = panels(1, 2, size=(WIDE, 2.6))
    left, right = axes[0]
    for ax, y, label in ((left, "resolution", "Resolution (%)"), (right, "ratio", _LOSS_LABEL)):
        draw_estimates(ax, points, x="muons", y=y, by="channel", looks=looks)
        ax.set(xlim=(0.8 * _MUONS[0], 1.25 * _MUONS[-1]), xscale="log")
        ax.set(xlabel="Muons expected in the counter", ylabel=label)
        ax.xaxis.set_major_formatter("{x:g}")
    if points["ratio"].notna().any():
        left.set(yscale="log", yticks=[1, 2, 5, 10, 20, 50])
        left.yaxis.set_major_formatter("{x:g}")
        # The hits' curve would flatten the others as it nears saturation.
        right.set_ylim(0.97, 1.3 * points["ratio"][points["channel"] != "binary"].max())
    legend_above(figure)
    return figure


def _cases(scope: Scope) -> dict[str, dict[str, str]]:
    """Return the detector and method of each case that is compared, by its label."""
    detectors = _charge_detectors(scope)
    cases = {}
    for label, method in ((_IDEAL, "ideal"), (_BINARY, "profile_live")):
        if method in scope.methods:
            cases[label] = {"detector": detectors[0], "method": method, "selection": "all"}
    for detector in detectors:
        cases[detector] = {"detector": detector, "method": "profile_charge", "selection": "all"}
    return cases


def _compared(results: Results) -> xr.Dataset:
    """Return the summary of all events by energy, with those labels as the dimension "case"."""
    return results.side_by_side("case", _cases(results), whole=["lg_energy"])


def _case_looks(scope: Scope) -> dict[str, Look]:
    """Return the look of each case. The first detector with a charge has that of the method."""
    first, *others = _charge_detectors(scope)
    return {
        _IDEAL: method_look("ideal")._replace(label=_IDEAL),
        _BINARY: method_look("profile_live")._replace(label=_BINARY),
        first: method_look("profile_charge")._replace(label=first),
        **variant_looks(others),
    }


def _performance_figure(results: Results) -> Figure:
    """Draw the bias, resolution and coverage of the cases against energy."""
    rows = rows_of(_compared(results), ACCURACY)
    figure, axes = panels(1, 3, size=(WIDE, 2.7))
    for ax, metric in zip(axes.flat, ACCURACY, strict=True):
        against_energy(ax, rows, METRICS[metric], by="case", looks=_case_looks(results))
    legend_above(figure)
    return figure


def _performance_table(results: Results) -> Table:
    """Tabulate the cases' performance, printed at a few energies."""
    columns = [SATURATED, BIAS, RESOLUTION, COVERAGE]
    if "ideal" in results.methods:
        columns.insert(-1, percent("pile_up_loss", "Above ideal"))
    rows = rows_of(_compared(results), [column.key for column in columns])
    printed = matching(rows, {"lg_energy": printed_energies(results)})
    return Table(rows, printed, [ENERGY, Column("case", "Case"), *columns])


@cache
def _mistakes(results: Results) -> pd.DataFrame:
    """Return the performance for each wrong gain and spread, at the focus and the highest energy.

    All fits at one energy are of the same events.
    """
    from muonldf.study.charge_trials import misjudged_charge

    rows = []
    for lg_energy in sorted({results.focus.lg_energy, results.settings["lg_energies"][-1]}):
        trials = _trials(results, lg_energy)
        count = min(results.settings["events"], _MOST_MISTAKE_EVENTS)
        events = trials.sample(trials.counter, count)
        for constant, factors in _FACTORS.items():
            for factor in factors:
                place = {"lg_energy": lg_energy, "constant": constant, "factor": factor}
                rows.append(place | misjudged_charge(trials, events, **{constant: factor}))
    return frame_of(rows)


def _by_energy(scope: Scope, rows: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Look]]:
    """Return the rows with a label of their energy in the column "energy", and each one's look."""
    labels = {lg_energy: f"lg E = {lg_energy:g}" for lg_energy in printed_energies(scope)}
    return rows.assign(energy=rows["lg_energy"].map(labels)), variant_looks(labels.values())


def _mistakes_figure(results: Results) -> Figure:
    """Draw bias, resolution and coverage against the gain that the fit is told, and the spread."""
    rows, looks = _by_energy(results, _mistakes(results))
    figure, axes = panels(2, 3, size=(WIDE, 3.8), sharey="col")
    for row_of_axes, constant in zip(axes, _FACTORS, strict=True):
        for ax, name in zip(row_of_axes, ACCURACY, strict=True):
            metric = METRICS[name]
            points = matching(rows, {"constant": constant})
            if metric.is_percent:
                points = in_percent(points, name)
            draw_estimates(ax, points, x="factor", y=name, by="energy", looks=looks)
            ax.set(xlabel=f"Told over true {constant}", ylabel=metric.label)
            ax.tick_params(labelleft=True)
            ax.axvline(1, color=GREY, linewidth=0.7, zorder=0)
            if metric.level is not None:
                dotted_level(ax, metric.level)
            if constant == "spread":
                ax.set_xscale("log", base=2)
                ax.xaxis.set_major_formatter("{x:g}")
    legend_above(figure)
    return figure


@cache
def _scan(results: Results) -> pd.DataFrame:
    """Return the performance for each energy and range of a module."""
    from muonldf.study.charge_trials import range_scan

    events = min(results.settings["events"], _MOST_SCAN_EVENTS)
    rows = []
    for lg_energy in results.settings["lg_energies"]:
        for performance in range_scan(_trials(results, lg_energy), events):
            rows.append({"lg_energy": lg_energy} | performance)
    return _with_ratio(frame_of(rows))


def _needed(results: Results) -> pd.DataFrame:
    """Return for each energy the range that meets the aim, and the ratios at the scan's ends.

    The range's "low" and "high" are those for losses that are lower and higher by their errors.
    """
    from muonldf.study.charge_trials import needed_range

    rows = []
    for lg_energy, scan in _scan(results).groupby("lg_energy"):
        row = {"lg_energy": lg_energy}
        for name, errors in (("needed", 0), ("needed_low", -1), ("needed_high", 1)):
            losses = scan["loss"] + errors * scan["loss_error"]
            row[name] = needed_range(scan["range_muons"].tolist(), losses.tolist(), _MOST_LOSS)
        for name, end in (("binary", scan.iloc[0]), ("unlimited", scan.iloc[-1])):
            row[f"{name}_ratio"] = end["ratio"]
            row[f"{name}_ratio_error"] = end["ratio_error"]
        rows.append(row)
    return frame_of(rows)


def _draw_scan(ax: Axes, results: Results) -> None:
    """Fill a panel with the resolution over the ideal one against the range, at a few energies."""
    scan = matching(_scan(results), {"lg_energy": printed_energies(results)})
    points, looks = _by_energy(results, scan[scan["range_muons"] > 0])
    draw_estimates(ax, points, x="range_muons", y="ratio", by="energy", looks=looks)
    dotted_level(ax, 1 + _MOST_LOSS)
    ax.set_xlim(0.7 * points["range_muons"].min(), 1.4 * points["range_muons"].max())
    ax.set(xscale="log", xlabel="Range of a module (vertical muons)", ylabel=_LOSS_LABEL)
    if points["ratio"].isna().all():
        note(ax, TOO_FEW_EVENTS)


def _draw_needed(ax: Axes, results: Results) -> None:
    """Fill a panel with the needed range against energy, where that is above 0 and finite."""
    needed = _needed(results)
    shown = needed[needed["needed"].between(0, math.inf, inclusive="neither")]
    if shown.empty:
        ax.set_axis_off()
        note(ax, "no energy with a finite range above 0")
        return
    look = method_look("profile_charge")._replace(label="Needed range")
    metric = Metric("needed", "Needed range (vertical muons)", is_percent=False)
    points = needed.assign(needed=shown["needed"], curve="needed")
    against_energy(ax, points, metric, by="curve", looks={"needed": look})
    bottom = shown["needed"].min() / 3
    top = shown["needed"].max() * 3
    ax.set(yscale="log", ylim=(bottom, top))
    ends = shown[["needed_low", "needed_high"]].clip(bottom, top)
    ax.vlines(shown["lg_energy"], *ends.T.to_numpy(), color=look.color, linewidth=0.7)


def _range_figure(results: Results) -> Figure:
    """Draw what each range costs, beside the range that meets the aim."""
    figure, axes = panels(1, 2, size=(WIDE, 2.7))
    _draw_scan(axes[0, 0], results)
    _draw_needed(axes[0, 1], results)
    legend_above(figure)
    return figure


def _rounded(range_muons: float) -> float:
    """Return a range with the two figures that a scan can tell."""
    return float(f"{range_muons:.2g}")


def _range_table(results: Results) -> Table:
    """Tabulate the needed range at every energy."""
    rows = _needed(results)
    ranges = [
        Column("needed", "Needed range", digits=0),
        Column("needed_low", "From", digits=0),
        Column("needed_high", "To", digits=0),
    ]
    ratios = [
        Column("binary_ratio", _BINARY, digits=2),
        Column("unlimited_ratio", "No limit", digits=3),
    ]
    printed = rows.assign(**{column.key: rows[column.key].map(_rounded) for column in ranges})
    return Table(rows, printed, [ENERGY, *ratios, *ranges])


def _quote_channels(facts: Facts, results: Results) -> None:
    """Quote the lone counter's ratios, at the fewest muons and the most that its hits can count."""
    ratios = _channels(results).pivot(index="muons", columns="channel", values="ratio").dropna()
    if len(ratios) < 2:
        return
    for name, muons in (("few", ratios.index[0]), ("many", ratios.index[-1])):
        facts.count(f"lone_{name}", muons)
        for channel in ("binary", "charge", "both"):
            facts.number(f"lone_{name}_{channel}", ratios.loc[muons, channel], 2)


def _quote_performance(facts: Facts, results: Results) -> None:
    """Quote the extremes over the detectors with a charge, and each case at the highest energy."""
    detectors = _charge_detectors(results)
    compared = _compared(results)
    charged = compared.sel(case=detectors)
    facts.largest("charge_bias", abs(charged["bias"]), 1, "%")
    facts.smallest("charge_lowest_coverage", charged["coverage"], 2)
    facts.largest("charge_highest_coverage", charged["coverage"], 2)
    facts.largest("charge_loss", charged["pile_up_loss"].isel(case=0), 0, "%")

    top = compared["resolution"].isel(lg_energy=-1).to_series()
    for name, case in (("both", detectors[0]), ("binary", _BINARY), ("ideal", _IDEAL)):
        facts.number(f"charge_top_{name}", top.get(case, math.nan), 1, "%")


def _quote_mistakes(facts: Facts, results: Results) -> None:
    """Quote what a few wrong constants do at the highest energy."""
    top = matching(_mistakes(results), {"lg_energy": results.settings["lg_energies"][-1]})
    told = top.set_index(["constant", "factor"])
    right = told.loc["gain", 1]
    facts.number("charge_gain_excess", _QUOTED_GAIN - 1, 0, "%")
    for name, mistake in (
        ("right", right),
        ("high_gain", told.loc["gain", _QUOTED_GAIN]),
        ("half_spread", told.loc["spread", 0.5]),
        ("double_spread", told.loc["spread", 2]),
    ):
        shift = (1 + mistake["bias"]) / (1 + right["bias"]) - 1
        facts.number(f"charge_{name}_shift", shift, 1, "%")
        facts.number(f"charge_{name}_coverage", mistake["coverage"], 2)


def _quote_ranges(facts: Facts, results: Results) -> None:
    """Quote the needed range at the focus and the highest energy, and the most that any needs."""
    needed = _needed(results).set_index("lg_energy")["needed"]
    facts.number("charge_aim", _MOST_LOSS, 0, "%")
    facts.count("charge_scan_events", min(results.settings["events"], _MOST_SCAN_EVENTS))
    facts.logic["charge_needs"] = []
    for lg_energy in sorted({results.focus.lg_energy, needed.index[-1]}):
        range_muons = _rounded(needed[lg_energy])
        if np.isnan(range_muons):
            continue
        verdict = {0: "none", math.inf: "beyond"}.get(range_muons, "range")
        facts.logic["charge_needs"].append(
            {"energy": f"{lg_energy:g}", "verdict": verdict, "range": f"{range_muons:,.0f}"}
        )


def _quote(facts: Facts, results: Results) -> None:
    """Quote all that the section states."""
    detector = _charge_detectors(results)[0]
    counter = results.counters[detector]
    facts.texts["charge_detector"] = detector
    facts.texts["charge_spread"] = f"{counter.charge_spread:g}"
    if counter.charge_range_muons:
        facts.count("charge_range", counter.charge_range_muons)
    _quote_channels(facts, results)
    _quote_performance(facts, results)
    _quote_mistakes(facts, results)
    _quote_ranges(facts, results)


def topic(scope: Scope) -> Topic | None:
    """Return the topic, or None if the study does not fit the charge."""
    if "profile_charge" not in scope.methods:
        return None
    name = _charge_detectors(scope)[0]
    kept = f"for {scope.showers} with all events kept"
    aim = f"within {_MOST_LOSS:.0%} of the ideal resolution"
    return Topic(
        _quote,
        figures={
            "charge_channels": Exhibit(
                _channels_figure,
                f"Relative standard deviation of one counter's estimate at {_DISTANCE_M:g} m from "
                "the axis, with no limit on the range. The hits' curve leaves out saturated "
                "counters, and ends where they are a tenth of all.",
            ),
            "charge_performance": Exhibit(
                _performance_figure,
                f"Bias, resolution and coverage {kept}. A curve with a detector's name is the fit "
                f"of its hits and charge; any other is of the detector {name}.",
            ),
            "charge_mistakes": Exhibit(
                _mistakes_figure,
                "The fit of hits and charge when it is told a wrong gain (above) or a wrong spread "
                f"(below), {kept}. The detector is {name}, and the points of a curve share their "
                "events.",
            ),
            "charge_range": Exhibit(
                _range_figure,
                f"What a module's range costs, {kept}. Left: the same events, clipped at each "
                f"range; the dotted line is the aim. Right: the range needed to stay {aim}.",
            ),
        },
        tables={
            "charge_performance": Exhibit(
                _performance_table,
                f"Performance {kept}. An event counts as saturated if one of its counters gives "
                "only a lower limit. The CSV file has every energy.",
            ),
            "charge_range": Exhibit(
                _range_table,
                "The resolution over the ideal one with the hits alone and with a charge of no "
                f"limit, and the range in vertical muons that a module needs to stay {aim}, "
                f"{kept}. The last two columns move the resolution by its error. A range of 0 "
                "means that the hits suffice, and ∞ that no range does.",
            ),
        },
        needs=("summary", "templates", "layouts"),
    )
