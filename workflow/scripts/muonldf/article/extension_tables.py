"""Tables for the questions that the paper leaves open."""

from muonldf.analysis.aims import prior_against_free, saturating_methods
from muonldf.analysis.results import Results
from muonldf.article.table import ENERGY, METHOD, Column, Table, few, matching, percent, rows_of

_ACCURACY = [
    percent("bias", "Bias", 2),
    percent("resolution", "Resolution", 2),
    Column("coverage", "Coverage", 3),
]


def _by_method(
    results: Results, selection: str, methods: list[str], columns: list[Column]
) -> Table:
    rows = rows_of(results.summary, [column.key for column in columns])
    shown = {
        "selection": selection,
        "method": methods,
        "lg_energy": few(results.settings["lg_energies"]),
    }
    return Table(rows, matching(rows, results.focus.without() | shown), [ENERGY, METHOD, *columns])


def saturated_events(results: Results) -> Table:
    columns = [*_ACCURACY[:2], percent("half_width", "Half-width", 2), _ACCURACY[2]]
    return _by_method(results, "all", saturating_methods(results.methods), columns)


def slope_prior(results: Results) -> Table:
    data = prior_against_free(results.summary)
    rows = rows_of(data, [str(name) for name in data if not str(name).endswith("_error")])
    flags = rows.filter(like="misses_")
    rows["missed"] = [
        ", ".join(name.removeprefix("misses_") for name in flags.columns[missed]) or "none"
        for missed in flags.to_numpy()
    ]
    columns = [
        ENERGY,
        *_ACCURACY,
        percent("free_resolution", "Free slope", 2),
        Column("missed", "Aims missed"),
    ]
    return Table(rows, matching(rows, results.focus.without("lg_energy")), columns)


def mass_separation(results: Results) -> Table:
    columns = [
        Column("merit_factor_detector", "Resolution alone", 2),
        Column("merit_factor", "With fluctuations", 3),
    ]
    table = _by_method(results, "unsaturated", results.methods, columns)
    assumed = (results.summary["showers"] < 2).any(("primary", "zenith", "lg_energy", "detector"))
    words = assumed.to_series().map({True: "assumed", False: "simulated"})
    table.rows["fluctuations"] = table.rows["model"].map(words)
    return table


def pile_up_loss(results: Results) -> Table:
    columns = [
        percent("resolution_bound", "Bound", 2),
        _ACCURACY[1],
        percent("pile_up_loss", "Pile-up"),
        percent("selection_loss", "Selection"),
    ]
    return _by_method(results, "unsaturated", saturating_methods(results.methods), columns)
