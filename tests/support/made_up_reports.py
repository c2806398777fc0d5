"""Made-up results of a measurement, and the report that the workflow's steps make of them."""

import json
from pathlib import Path

import numpy as np

from muonldf.documents.typesetting.present import present
from muonldf.documents.typesetting.report_results import ReportResults
from muonldf.documents.typesetting.typeset import gather_contents, typeset
from muonldf.files import netcdf
from muonldf.files.provenance import provenance
from muonldf.jobs.document_plan import Report
from muonldf.measurement.result import result_dataset

CHECKS = ["runs", "stations", "azimuth", "law", "spectrum"]
SOURCES = ["noise", "efficiency", "energy_scale"]


def _of_law():
    eev = np.geomspace(0.32, 10, 11)
    in_bins = np.array([0.4, 1, 2.5, 7])
    return {
        "rho35": 1.5, "rho35_error": 0.012, "rho35_systematic": 0.13,
        "energy_index": 0.9, "energy_index_error": 0.008, "energy_index_systematic": 0.005,
        "attenuation": [0.45, -0.9], "attenuation_error": [0.04, 0.2],
        "attenuation_systematic": [0.01, 0.02],
        "covariance": np.diag([0.012, 0.008, 0.04, 0.2]) ** 2,
        "migration": 0.975, "shower_scatter": 0.25, "reference_m": 450.0,
        "curve_eev": eev, "curve_density": 1.5 * eev**0.9, "curve_density_error": 0.02 * eev,
        "energy_bin_low": [17.5, 17.8, 18.2, 18.6], "energy_bin_high": [17.8, 18.2, 18.6, 19],
        "energy_bin_eev": in_bins, "energy_bin_showers": [1500, 300, 50, 20],
        "energy_bin_density": 1.5 * in_bins**0.9 * [1, 1.02, 0.97, 1.04],
        "energy_bin_density_error": in_bins * [0.01, 0.02, 0.04, 0.06],
        "energy_bin_density_systematic": 0.13 * in_bins,
        "zenith_bin_deg": [12, 28, 41], "zenith_bin_ratio": [1.06, 1.03, 0.95],
        "zenith_bin_ratio_error": [0.01] * 3,
        "source": SOURCES, "source_is_known": [True] * 3, "source_meaning": ["by its error"] * 3,
        "systematic_error": np.outer([0.03, 0.04, 0.12], [1, 0.04, 0.1, 0.15]),
    }  # fmt: skip


def _of_models(models, law):
    """Return models whose protons have half of iron's density. Each has a tenth more muons."""
    protons = 1.1 ** np.arange(len(models))
    bands = np.outer(protons, [1, 2])
    z = np.log2(1.5 / protons)
    in_bins = np.outer(z, np.ones(4))
    return {
        "model": models, "model_note": [""] * len(models), "model_rho35": bands,
        "model_density": bands[..., None] * law["curve_eev"] ** 0.9,
        "z": z, "z_error": 0.012 + 0 * z, "z_systematic": 0.13 + 0 * z,
        "energy_bin_z": in_bins, "energy_bin_z_error": 0.05 + 0 * in_bins,
        "energy_bin_z_systematic": 0.13 + 0 * in_bins,
        "z_systematic_error": np.outer([0.03, 0.04, 0.12], np.ones(len(models))),
    }  # fmt: skip


def _of_checks(periods, runs, stations):
    scatter = np.random.default_rng(1).normal
    return {
        "check": CHECKS, "check_verdict": ["passed"] * 5, "check_text": ["All is well."] * 5,
        "run_group_name": runs, "run_group_ratio": scatter(1, 0.01, len(runs)),
        "run_group_period": np.repeat(periods, -(-len(runs) // len(periods)))[: len(runs)],
        "run_group_ratio_error": [0.01] * len(runs), "run_group_is_off": [False] * len(runs),
        "station_name": stations, "station_ratio": scatter(1, 0.02, len(stations)),
        "station_ratio_error": [0.02] * len(stations), "station_is_off": [False] * len(stations),
        "convention": ["anticlockwise from x", "clockwise from y"], "azimuth_showers": 300,
        "azimuth_deviance": [0, 2.5], "azimuth_deviance_error": [0, 0.3],
    }  # fmt: skip


def _of_fits(periods):
    ring_m = np.array([200.0, 450, 800, 1400])
    shape = (ring_m / 450) ** -2.5
    return {
        "uses_charge": False, "is_simulated": False, "slope_is_fitted": True,
        "period": periods, "period_files": [3] * len(periods), "period_runs": [3] * len(periods),
        "cut": ["all", "energy"], "cut_meaning": ["all showers", "lg(E / eV) from 17.5 to 19"],
        "showers_left": np.outer([2500, 1870], [1] * len(periods)),
        "showers": 1870 * len(periods), "empty_showers": 7,
        "slope_law": [4, -1.2], "slope_law_error": [0.05, 0.04],
        "slope_bin_secant": [1.05, 1.2, 1.35], "slope_bin_showers": [100] * 3,
        "slope_bin_beta": [2.75, 2.55, 2.39], "slope_bin_beta_error": [0.02] * 3,
        "ring_m": ring_m, "ring_counters": [500] * 4, "ring_fitted_ldf": shape,
        "ring_ldf": shape * [1.01, 1, 0.95, 1.06],
        "ring_ldf_error": shape * [0.01, 0.01, 0.01, 0.04],
    }  # fmt: skip


def made_up(
    *, periods=("all",), models=("sibyll",), runs="123", stations="ABC", files=3, **changes
):
    """Return a result whose checks pass and whose errors are known, with some values changed."""
    law = _of_law()
    values = law | _of_fits(periods) | _of_models(models, law)
    values |= _of_checks(periods, list(runs), list(stations)) | changes
    names = [f"run{index}.csv" for index in range(files)] if isinstance(files, int) else files
    checksums = {name: f"{index:016x}" * 4 for index, name in enumerate(names)}
    return result_dataset(values).assign_attrs(provenance({"max_zenith_deg": 45}, checksums))


def results_of(folder, result, *, mask="station,segment\n1,4\n", modules=None):
    """Return what a topic gets for this result, whose periods all name one calibration."""
    result.to_netcdf(folder / "measurement.nc", engine=netcdf.ENGINE)
    (folder / "mask.csv").write_text(mask)
    (folder / "modules.csv").write_text(modules or "station,corner_clipping\n1,0.05\n")
    data = [{"name": name, "calibration": str(folder)} for name in result["period"].values.tolist()]
    files = {
        "measurement": [folder / "measurement.nc"],
        "calibration_tables": [str(folder / name) for name in ("mask.csv", "modules.csv")]
        * len(data),
        "calibrations": [],
        "true_tables": [],
    }
    return ReportResults({"data": data}, files)


def write_report(folder: Path, results) -> Path:
    """Present every topic into the folder, and return the path of the typeset report."""
    report = Report(results, style="")
    contents = {}
    for name, topic in report.topics.items():
        figures = [(folder / f"{each}.pdf", folder / f"{each}.png") for each in topic.figures]
        tables = [(folder / f"{each}.csv", folder / f"{each}.tex") for each in topic.tables]
        contents[name] = present(
            topic, results, styles=report.styles, figure_files=figures, table_files=tables
        )

    folders = {
        ".": report.frame_files,
        "measurement": report.section_files,
        "figures": list(folder.glob("*.pdf")),
    }
    facts = gather_contents(contents) | {"chapters": report.chapters}
    (folder / "facts.json").write_text(json.dumps(facts))
    (folder / "report.pdf").write_bytes(typeset(folders, facts, threads=1))
    return folder / "report.pdf"
