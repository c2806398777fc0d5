"""The topic of the periods' calibrations: faulty strips, noise, corner clipping and gain.

Every period has the two tables that its fits applied. Only one that the workflow has calibrated
also has the data under those estimates, and only a simulated one has true values.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from muonldf.documents.plots.layout import WIDE, leave_empty, panels
from muonldf.documents.plots.measurement import DATA, draw_points, name_ticks
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.report_tables import estimate, prose, ready, report_table
from muonldf.documents.typesetting.table import Column, Table, digits_for, frame_of, number
from muonldf.documents.typesetting.topic import Exhibit, Topic
from muonldf.errors import printable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from muonldf.documents.typesetting.report_results import (
        CalibrationTables,
        ReportResults,
        ReportScope,
    )

_ESTIMATES = {
    "module_noise_hits": "Noise hits",
    "corner_clipping": "Clipping",
    "corner_clipping_slope": "Clipping slope",
    "charge_gain": "Gain",
}
_MOST_NOTES = 5


def _module_values(tables: CalibrationTables) -> pd.DataFrame:
    """Return each module's estimates and their errors, with NaN for those that it lacks."""
    # Counters that name no modules count as one.
    of_stations = {"noise_hits": "module_noise_hits", "noise_hits_error": "module_noise_hits_error"}
    columns = [name + ending for name in _ESTIMATES for ending in ("", "_error")]
    return tables.modules.rename(columns=of_stations).reindex(columns=columns)


def _row(period: str, origin: str, tables: CalibrationTables) -> dict[str, Any]:
    """Return the counts of a calibration's faults, and its medians over the modules."""
    counts = {fault: tables.faults.count(fault) for fault in ("dead", "hot")}
    counts["other"] = len(tables.faults) - sum(counts.values())
    return {"period": period, "origin": origin, **counts, **_module_values(tables).median()}


def _printed_value(value: float, error: float) -> str:
    if error > 0 or math.isnan(value):
        return estimate(value, error)
    return number(value, digits_for(abs(value), least=0))


def _table(results: ReportResults) -> Table:
    """Tabulate each period's calibration, and below it the truth of a simulated one."""
    entries = []
    for period, tables in results.calibration_tables.items():
        entries.append(_row(period, "found" if period in results.calibrated else "given", tables))
        if period in results.true_tables:
            entries.append(_row(period, "truth", results.true_tables[period]))
    rows = frame_of(entries)

    columns = [Column("period", "Period"), Column("origin", "Values")]
    columns += [Column("dead", "Dead", digits=0), Column("hot", "Hot", digits=0)]
    if rows["other"].any():
        columns.append(Column("other", "Other", digits=0))
    printed = rows.copy()
    for name, title in _ESTIMATES.items():
        printed[name] = list(map(_printed_value, rows[name], rows[f"{name}_error"]))
        columns.append(ready(name, title))
    return report_table(rows, printed, columns)


def _largest_period(results: ReportResults) -> str:
    """Return the period with the most events among those that the workflow has calibrated."""
    return max(results.calibrated, key=lambda period: results.calibrations[period]["events"].item())


def _fits_figure(results: ReportResults) -> Figure:
    """Draw one period's estimates over their data. The charge has panels only if it gave gains."""
    from muonldf.documents.plots.calibration import fits_figure

    result = results.calibrations[_largest_period(results)]
    has_gains = bool(result["charge_gain"].notnull().any())
    return fits_figure(result, row_height=2.2, with_charge=has_gains)


def _periods_figure(results: ReportResults) -> Figure:
    """Draw each estimate against the period, as the modules' median, error and spread."""
    import pandas as pd

    by_period = [_module_values(tables) for tables in results.calibration_tables.values()]
    modules = pd.concat(by_period, keys=range(len(by_period)), names=["place"]).reset_index("place")
    known = [name for name in _ESTIMATES if modules[name].notna().any()]
    figure, axes = panels(1, max(len(known), 1), size=(WIDE, 1.8))
    if not known:
        leave_empty(axes[0, 0], "No calibration has a value")
    of_periods = modules.groupby("place")
    medians = of_periods.median().reset_index()
    for ax, name in zip(axes.flat, known, strict=False):
        low, high = (of_periods[name].quantile(level) for level in (0.16, 0.84))
        ax.vlines(low.index, low, high, color=DATA.color, alpha=0.22, linewidth=5)
        draw_points(ax, medians, x="place", y=name, look=DATA._replace(label=""))
        ax.set(xlabel="Period", ylabel=_ESTIMATES[name])
    name_ticks(figure, results.periods)
    return figure


def _quote(facts: Facts, results: ReportResults) -> None:
    """Count the periods by the origin of their calibration, and pass on the first notes."""
    facts.count("calibrated_periods", len(results.calibrated))
    facts.count("given_periods", len(results.periods) - len(results.calibrated))
    if results.calibrated:
        facts.texts["drawn_period"] = printable(_largest_period(results))

    notes = []
    for period, result in results.calibrations.items():
        place = f"{period}: " if len(results.periods) > 1 else ""
        notes += [prose(place + text) for text in result["note_text"].values]
    facts.logic["calibration_notes"] = notes[:_MOST_NOTES]
    if len(notes) > _MOST_NOTES:
        facts.count("more_calibration_notes", len(notes) - _MOST_NOTES)


def topic(scope: ReportScope) -> Topic:
    """Return the topic, with the figures that the periods allow."""
    figures = {}
    if scope.calibrated:
        figures["calibration"] = Exhibit(
            _fits_figure,
            "A calibration's estimates over their data. The quiet window, before the shower, gives "
            "the noise and shows the hot strips. Pairs of hits on neighbouring strips give the "
            "clipping, against the slant tan(zenith) |sin(azimuth − strip azimuth)|.",
        )
    if len(scope.periods) > 2:  # the table does for two
        figures["calibration_periods"] = Exhibit(
            _periods_figure,
            "The calibration from period to period: the median of the modules. Thin bars are the "
            "statistical error of one module, and pale bars span the central 68% of the modules.",
        )
    table = Exhibit(
        _table,
        "The calibration: the entries of the mask by their fault, and the median over the modules "
        "of each value and of its error. The noise is that of a module's whole trace, and the gain "
        "the charge of a vertical muon. A dash marks a value that the calibration lacks, and so "
        "does not correct for.",
    )
    needs = ("calibrations", "calibration_tables", "true_tables")
    return Topic(_quote, figures, {"calibration": table}, needs)
