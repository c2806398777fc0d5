"""From a sample of fitted showers to the values of a measurement.

`Analysis` applies the cuts and fits the law. The functions below it each fill one part of the
result, under the names of `muonldf.measurement.result`, and `estimate` puts the parts together.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from muonldf.array_types import Floats
from muonldf.density_law import LG_EEV, REFERENCE_ZENITH_DEG, Law
from muonldf.measurement.bins import energy_bins, zenith_bins
from muonldf.measurement.checks import check_law, check_runs, check_spectrum
from muonldf.measurement.composition import Averaging, Model, band, template_notes
from muonldf.measurement.cuts import refuse_loose_law, select
from muonldf.measurement.mean_density import Migration, Points, fit_law
from muonldf.measurement.options import MeasurementOptions
from muonldf.measurement.result import PARAMETERS, Check, result_dataset
from muonldf.measurement.sample import Sample
from muonldf.measurement.systematics import Quantity, systematic_sources, total
from muonldf.tabular.table import event_words
from muonldf.warning_records import warn

Values = dict[str, Any]

_CURVE_POINTS = 61
# A shower is wild if it is this many standard deviations off, and moves the mean by this share.
_WILD_PULL = 10
_WILD_SHIFT = 0.003
# Simulations gave a density 1.5% too low where the median shower had 13 muons, but not at 40.
_FEW_MUONS = 25


class Analysis:
    """A sample after its cuts, with the fitted law, its bins and its variations."""

    def __init__(self, sample: Sample, options: MeasurementOptions) -> None:
        self.sample = sample
        self.options = options
        self.selection = select(sample.showers, options)
        self.kept = sample.showers[self.selection.is_kept]
        points = Points(
            energy_eev=self.kept["energy_eev"].to_numpy(),
            zenith_deg=self.kept["zenith_deg"].to_numpy(),
            density=self.kept["density_per_m2"].to_numpy(),
            migration=Migration(options.energy_resolution or 0.0, options.spectral_index or 0.0),
        )
        self.fit = fit_law(points)
        refuse_loose_law(self.fit)
        self.by_energy = energy_bins(self.fit, *options.lg_energy_range)
        self.by_zenith = zenith_bins(self.fit)
        self.averaging = Averaging.of(self.fit, options.lg_energy_range)
        self.sources = systematic_sources(self.fit, sample.varied, self.kept, options)
        low, high = options.lg_energy_range
        self.curve_eev = 10 ** (np.linspace(low, high, _CURVE_POINTS) - LG_EEV)

    @property
    def expected_density(self) -> Floats:
        """Return the mean density at each shower's measured energy and zenith; NaN if it is cut."""
        expected = np.full(len(self.sample.showers), np.nan)
        expected[self.selection.is_kept] = self.fit.points.expected(self.fit.law)
        return expected

    def systematic_errors(self, quantity: Quantity) -> Floats:
        """Return the error of a quantity of the law, with a row for each source."""
        return np.array([source.error(quantity, self.fit.law) for source in self.sources])

    def relative_systematic_errors(self, energy_eev: Floats) -> Floats:
        """Return each source's error of ln density, at 35 degrees and some energies."""
        return self.systematic_errors(lambda law: np.log(law.density(energy_eev)))


def law_values(law: Sequence[float] | Floats, pattern: str = "{}") -> Values:
    """Return four numbers in the order of the law's parameters, under names of this pattern."""
    rho35, energy_index, *attenuation = law
    values = {"rho35": rho35, "energy_index": energy_index, "attenuation": attenuation}
    return {pattern.format(name): value for name, value in values.items()}


def _of_law(analysis: Analysis) -> Values:
    fit = analysis.fit
    by_source = analysis.systematic_errors(np.array)
    relative_variance = fit.variance.relative(fit.law.rho35, REFERENCE_ZENITH_DEG)
    sources = analysis.sources
    return {
        **law_values(fit.law),
        **law_values(fit.errors, "{}_error"),
        **law_values(total(by_source), "{}_systematic"),
        "covariance": fit.covariance,
        "migration": fit.points.migration.factor(fit.law.energy_index),
        "shower_scatter": np.sqrt(relative_variance),
        "reference_m": analysis.sample.reference_m,
        "source": [*(source.name for source in sources), "templates"],
        "source_is_known": [*(source.parts is not None for source in sources), True],
        "source_meaning": [
            *(source.meaning for source in sources),
            "the templates' statistical errors and the misfit of their LDFs, which move only z",
        ],
        "systematic_error": np.vstack([by_source, np.zeros(len(PARAMETERS))]),
    }


def _of_cuts(analysis: Analysis) -> Values:
    showers = analysis.sample.showers
    by_period = showers.groupby("period", sort=False).indices
    passed = analysis.selection.passed

    def distinct(column: str) -> list[int]:
        return [len(set(showers[column].iloc[rows]) - {""}) for rows in by_period.values()]

    settings = analysis.sample.fit_settings.values()
    return {
        "uses_charge": any(each.get("charge_spread") is not None for each in settings),
        "showers": len(analysis.kept),
        "empty_showers": np.count_nonzero(analysis.fit.points.density == 0),
        "period": list(by_period),
        "period_files": distinct("file"),
        "period_runs": distinct("run"),
        "cut": list(analysis.selection.meanings),
        "cut_meaning": list(analysis.selection.meanings.values()),
        "showers_left": np.transpose([passed[:, rows].sum(axis=1) for rows in by_period.values()]),
    }


def _of_bins(analysis: Analysis) -> Values:
    """Return the bins and the curve. A bin's relative systematic error is the law's there."""
    by_energy = analysis.by_energy
    by_zenith = analysis.by_zenith
    bin_systematic = total(analysis.relative_systematic_errors(by_energy.middle))
    curve = analysis.fit.law.density(analysis.curve_eev)
    curve_systematic = total(analysis.relative_systematic_errors(analysis.curve_eev))
    return {
        "energy_bin_low": by_energy.edges[:-1],
        "energy_bin_high": by_energy.edges[1:],
        "energy_bin_eev": by_energy.middle,
        "energy_bin_showers": by_energy.showers,
        "energy_bin_density": by_energy.value,
        "energy_bin_density_error": by_energy.error,
        "energy_bin_density_systematic": by_energy.value * bin_systematic,
        # The bins rise in cos^2(zenith), and the result's in the angle.
        "zenith_bin_deg": by_zenith.middle[::-1],
        "zenith_bin_showers": by_zenith.showers[::-1],
        "zenith_bin_ratio": by_zenith.value[::-1],
        "zenith_bin_ratio_error": by_zenith.error[::-1],
        "curve_eev": analysis.curve_eev,
        "curve_density": curve,
        "curve_density_error": curve * analysis.fit.relative_error(analysis.curve_eev),
        "curve_density_systematic": curve * curve_systematic,
    }


def _of_model(analysis: Analysis, model: Model, truth: Law | None) -> Values:
    """Return one model's band and z. In the arrays here, 1 EeV stands before the bins."""
    fit = analysis.fit
    bins = analysis.by_energy
    reference_m = analysis.sample.reference_m
    energy_eev = analysis.averaging.energy_eev
    density = np.append(fit.law.rho35, bins.value)
    density_error = np.append(fit.errors.rho35, bins.error)
    of_model = analysis.averaging.band(model, reference_m)

    z = of_model.z(density)
    z_error = density_error / np.where(density > 0, density, np.nan) / of_model.ln_width
    of_sources = analysis.relative_systematic_errors(energy_eev) / of_model.ln_width
    by_source = np.vstack([of_sources, of_model.z_error_of_templates(density)])
    # The templates' error alone must not pass for the systematic error of a measurement.
    z_systematic = np.where(np.isnan(total(of_sources)), np.nan, total(by_source))
    limits = analysis.averaging.note(model, reference_m)
    if limits:
        warn("limits of a model", limits)
    # The misfit is a part of the error, and the templates have warned when they were made.
    notes = [limits, *template_notes(model, of_model, fit.law.rho35, reference_m)]
    return {
        "model": model.name,
        "model_note": "; ".join(filter(None, notes)),
        "model_density": band(model, analysis.curve_eev, reference_m).density,
        "model_rho35": of_model.density[:, 0],
        "z": z[0],
        "z_error": z_error[0],
        "z_systematic": z_systematic[0],
        "z_systematic_error": by_source[:, 0],
        "energy_bin_z": z[1:],
        "energy_bin_z_error": z_error[1:],
        "energy_bin_z_systematic": z_systematic[1:],
        "true_z": of_model.z(truth.rho35 if truth else np.nan)[0],
    }


def _of_models(analysis: Analysis, models: Sequence[Model], truth: Law | None) -> Values:
    by_model = [_of_model(analysis, model, truth) for model in models]
    if not by_model:
        return {}
    values = {name: np.array([each[name] for each in by_model]) for name in by_model[0]}
    values["z_systematic_error"] = values["z_systematic_error"].T
    return values


def _warn_of_wild_showers(analysis: Analysis) -> None:
    """Warn of showers that are far off the law, and together move the mean. They are not cut."""
    fit = analysis.fit
    is_wild = np.abs(fit.pulls) > _WILD_PULL
    shift = np.sum((fit.weight * (fit.ratio - 1))[is_wild]) / fit.weight.sum()
    if abs(shift) > _WILD_SHIFT:
        worst = np.argmax(np.abs(fit.pulls))
        shower = analysis.kept.iloc[worst]
        name = event_words(shower["event"], shower["run"]) if shower["event"] else "one"
        warn(
            "wild showers",
            f"{is_wild.sum()} shower(s) are over {_WILD_PULL} standard deviations off the law, and "
            f"move the mean density by {shift:+.1%}; {name} at {shower['energy_eev']:.3g} EeV has "
            f"{fit.ratio[worst]:.3g} times the mean",
        )


def _warn_of_few_muons(analysis: Analysis) -> None:
    """Warn if the counters are so small, or the showers so faint, that their fits are biased."""
    if "exposure_m2" not in analysis.kept:
        return
    mean = analysis.fit.points.expected(analysis.fit.law)
    muons = np.median(mean * analysis.kept["exposure_m2"].to_numpy())
    if muons < _FEW_MUONS:
        warn(
            "few muons",
            f"the median shower gives only {muons:.2g} muons in all its counters. Such fits may "
            "bias the density by 1 to 2%, which no error here covers; try a higher "
            "lg_energy_range",
        )


def estimate(
    analysis: Analysis,
    models: Sequence[Model],
    *,
    further_values: Mapping[str, Any],
    further_checks: Sequence[Check],
    truth: Law | None = None,
) -> xr.Dataset:
    """Return the result of a measurement without its notes, and warn of what a model lacks.

    The further values and checks are those that need more than each shower's density.
    """
    _warn_of_wild_showers(analysis)
    _warn_of_few_muons(analysis)
    values, of_runs = check_runs(analysis.fit, analysis.kept)
    of_law = check_law(analysis.by_energy, analysis.by_zenith)
    checks = [of_runs, *further_checks, of_law, check_spectrum(analysis.fit)]
    values["check"] = [check.name for check in checks]
    values["check_verdict"] = [check.verdict.value for check in checks]
    values["check_text"] = [check.text for check in checks]
    values["check_p_value"] = [check.p_value for check in checks]

    values |= _of_law(analysis) | _of_cuts(analysis) | _of_bins(analysis)
    values |= _of_models(analysis, models, truth)
    if truth:
        values |= law_values(truth, "true_{}")
    flags = {"is_simulated": False, "slope_is_fitted": False}
    result = result_dataset({**flags, **values, **further_values})
    unknown = [source.name for source in analysis.sources if source.parts is None]
    for name in result:
        if str(name).endswith("_systematic"):
            result[name].attrs["lacks"] = ", ".join(unknown) or "nothing"
    return result
