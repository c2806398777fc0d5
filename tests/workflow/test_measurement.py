"""The measurement's rules on an experiment's files: what they make, rerun and refuse."""

import os
import shutil
import subprocess
import sys
import time
import zipfile

import pandas as pd
import pytest
import xarray as xr
import yaml

from helpers import ROOT
from mock_calibrations import TEMPLATES
from muonldf import calibrate
from muonldf.simulation.mock.files import write_observatory
from muonldf.simulation.mock.settings import Observatory
from muonldf.tasks.steps.measurement_summary import write_summary
from muonldf.templates.grid import shipped_grid
from workflow_runs import command, job_counts, snakemake, snakemake_in

SHOWERS = 150
OBSERVATORY = Observatory(rings=2, lg_energy_threshold=18, module_noise_hits=0.5)
JOIN = ["showers.csv", "array.csv"]
# Snakemake would read the braces as wildcards, and a shell would split the names.
WINTER = {"name": "été {1}", "files": "winter {1}/*.parquet", "join": JOIN}
WINTER_FILES = ["winter {1}/run é.parquet", "winter {1}/run ü.parquet"]
NAMED = {"name": "named", "files": "pulses-03.parquet", "join": JOIN, "calibration": "truth"}
ADDED = {"name": "added", "files": "pulses-04.parquet", "join": JOIN}
SECTION = {
    "data": [WINTER, NAMED],
    "fit": OBSERVATORY.fit_options() | {"core": "fixed", "core_error_m": 0},
    "calibration": {"quiet_ns": [0, 1800], "trace_ns": 6400},
    "energy_resolution": 0.15,
    "spectral_index": 3,
    "lg_energy_range": [18, 19],
    "job_megabytes": 0,
}
RESULT = "results/measurement.nc"


def config_with(**section):
    return {"measurement": SECTION | section}


def run(folder, *options, fails=False, **section):
    """Return what `muonldf run` says."""
    (folder / "my.yaml").write_text(yaml.safe_dump(config_with(**section)))
    arguments = [sys.executable, "-m", "muonldf", "run", *options, "--cores", "2"]
    arguments += ["--configfile", "my.yaml"]
    done = subprocess.run(arguments, cwd=folder, capture_output=True, text=True)
    assert bool(done.returncode) == fails, done.stderr
    return done.stderr


def due(folder, **section):
    """Return the number of jobs of each rule that the result would need now."""
    return job_counts(snakemake(folder, config_with(**section), RESULT, "--dry-run", "-q", "rules"))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("measured")
    templates = shipped_grid(TEMPLATES)
    files = write_observatory(folder, OBSERVATORY, templates, seed=1, runs=4, showers=SHOWERS)
    (folder / "winter {1}").mkdir()
    for file, name in zip(files, WINTER_FILES, strict=False):
        file.rename(folder / name)
    (folder / "printed.txt").write_text(run(folder))
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def winter_calibration(folder):
    (only,) = (folder / "results/measurement/calibration").iterdir()
    return only


def test_a_run_makes_the_report_and_ends_with_the_result(finished):
    printed = (finished / "printed.txt").read_text()
    result = xr.load_dataset(finished / RESULT)
    assert printed.endswith("Results: results/\nReport: results/measurement.pdf\n")
    shown = float(printed.partition("rho35 = ")[2].split()[0])
    assert shown == pytest.approx(float(result["rho35"]), abs=float(result["rho35_error"]) / 10)
    assert "unknown, and not included: " in printed
    ending = printed.partition("Done in ")[2]
    assert "warning: calibration of 'été {1}': too few events to find dead strips" in ending
    assert (finished / "results/measurement.pdf").read_bytes().startswith(b"%PDF")
    assert not list((finished / "results").glob("fits*"))

    showers = pd.read_csv(finished / "results/showers.csv")
    assert showers.groupby(["period", "file"], sort=False).size().to_dict() == {
        (WINTER["name"], WINTER_FILES[0]): SHOWERS,
        (WINTER["name"], WINTER_FILES[1]): SHOWERS,
        ("named", NAMED["files"]): SHOWERS,
    }


def test_a_period_s_calibration_is_that_of_calibrate(finished, tmp_path, monkeypatch):
    monkeypatch.chdir(finished)
    options = SECTION["fit"] | SECTION["calibration"]
    direct = calibrate(WINTER_FILES, join=JOIN, output=tmp_path, **options)
    made = winter_calibration(finished)
    for table in ("mask.csv", "modules.csv", "options.csv"):
        assert (made / table).read_text() == (tmp_path / table).read_text()
    stored = xr.load_dataset(made / "calibration.nc")
    xr.testing.assert_equal(stored, direct)
    assert sorted(stored.attrs["input_sha256"]) == sorted(direct.attrs["input_sha256"])


def test_a_second_run_does_nothing_but_show_the_result_again(folder):
    summary = (folder / "results/measurement/summary.txt").read_text()
    assert f"Nothing to be done.\n{summary}Results" in run(folder)


def test_snakemake_s_report_has_the_measurement_s(folder):
    snakemake(folder, config_with(), "--report", "report.zip")
    names = zipfile.ZipFile(folder / "report.zip").namelist()
    assert any(name.endswith("/measurement.pdf") for name in names)


@pytest.mark.parametrize("options", [[], ["--rerun-triggers", "mtime"]])
def test_snakemake_s_report_is_refused_for_the_results_of_another_config(folder, options):
    config = config_with(max_zenith_deg=40)
    printed = snakemake(folder, config, *options, "--report", "report.zip", fails=True)
    assert "error: the report would show results of " in printed
    assert "max_zenith_deg was 45" in printed
    assert not (folder / "report.zip").exists()


def test_adding_a_period_calibrates_only_that(folder):
    jobs = due(folder, data=[ADDED, WINTER, NAMED])
    assert (jobs["sum_files"], jobs["calibrate_period"], jobs["fit_free_slope"]) == (1, 1, 1)
    assert "list_events" not in jobs
    assert jobs["fit_showers"] == 4  # since the slope law is that of all periods


def test_the_cuts_the_energies_and_the_models_refit_no_shower(folder):
    changed = {"max_zenith_deg": 40, "energy_resolution": 0.2, "errors": {"energy_scale": 0.1}}
    changed["models"] = [{"name": "sibyll-2.3d"}, {"name": "transport"}]
    assert due(folder, **changed) == {"measure": 1, "make_template": 7}


def test_a_file_that_is_replaced_by_an_older_one_is_read_again(folder):
    replaced = folder / WINTER_FILES[0]
    shutil.copyfile(folder / ADDED["files"], replaced)
    os.utime(replaced, (1e9, 1e9))
    jobs = due(folder)
    assert (jobs["sum_files"], jobs["calibrate_period"], jobs["fit_free_slope"]) == (1, 1, 2)


def test_only_the_rows_that_a_batch_uses_of_a_joined_table_count(folder):
    showers = pd.read_csv(folder / "showers.csv", dtype=str)
    later = showers[showers["run"] == "4"].assign(run="5")
    pd.concat([later, showers]).to_csv(folder / "showers.csv", index=False)
    assert due(folder) == {}

    showers.loc[showers["run"] == "3", "energy_eev"] = "2.5"
    showers.to_csv(folder / "showers.csv", index=False)
    os.utime(folder / "showers.csv", (1e9, 1e9))
    jobs = due(folder)
    assert (jobs["list_events"], jobs["fit_free_slope"]) == (1, 1)
    assert not {"sum_files", "calibrate_period"} & set(jobs)


def test_a_table_that_is_replaced_during_a_run_is_named_and_not_mixed_in(folder):
    shutil.rmtree(sums := folder / "results/measurement/sums")
    shutil.rmtree(logs := folder / "logs")
    target = winter_calibration(folder).relative_to(folder) / "calibration.nc"
    arguments = command(folder, config_with(), target, "--force")
    arguments[arguments.index("--cores") + 1] = "1"
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not any(logs.rglob("*.log")):
            time.sleep(0.05)
        showers = pd.read_csv(folder / "showers.csv")
        showers.assign(zenith_deg=10).to_csv(folder / "showers.csv", index=False)
        printed = process.communicate()[1]
    assert process.returncode
    assert "error: showers.csv has changed since this run began" in printed
    assert len(list(sums.rglob("*.nc"))) < len(WINTER_FILES)
    assert not list((folder / ".snakemake/muonldf").glob("run-*"))


def test_an_edit_of_a_named_calibration_refits_its_period_s_slopes(folder):
    with open(folder / "truth/mask.csv", "a") as mask:
        mask.write("101,1,7,dead\n")
    os.utime(folder / "truth/mask.csv", (1e9, 1e9))
    once = dict.fromkeys(["check_events", "fit_free_slope", "fit_slope_law", "measure"], 1)
    assert due(folder) == once | {"fit_showers": 3}


def test_an_edit_of_the_workflow_s_own_calibration_is_set_aside_and_not_lost(folder):
    mask = winter_calibration(folder) / "mask.csv"
    written = mask.read_text()
    edited = written + "101,1,7,dead\n"
    mask.write_text(edited)
    printed = run(folder, str(mask.relative_to(folder)))
    assert "kept as mask.edited.csv" in printed
    assert (mask.read_text(), mask.with_name("mask.edited.csv").read_text()) == (written, edited)


def test_a_period_that_names_its_own_edited_calibration_is_not_calibrated_again(folder):
    calibration = winter_calibration(folder).relative_to(folder)
    with open(folder / calibration / "mask.csv", "a") as mask:
        mask.write("101,1,7,dead\n")
    jobs = due(folder, data=[WINTER | {"calibration": str(calibration)}, NAMED])
    assert not {"sum_files", "calibrate_period"} & set(jobs)
    assert jobs["fit_free_slope"] == 2


def test_a_bad_file_is_named_and_the_work_on_the_others_is_kept(folder):
    bad = folder / "bad {1}.csv"
    bad.write_text("run,event,station,module,segment,time_ns\n4,1,101,1,3,soon\n")
    data = [{"name": "bad", "files": bad.name, "join": JOIN}, WINTER, NAMED, ADDED]
    printed = run(folder, RESULT, data=data, fails=True)
    assert "error: bad {1}.csv: line 2: time_ns 'soon'" in printed
    jobs = due(folder, data=data)
    assert (jobs["sum_files"], jobs["calibrate_period"], jobs["fit_free_slope"]) == (1, 1, 1)


def test_an_event_in_two_periods_is_an_error_that_names_both_files(folder):
    shutil.copyfile(folder / WINTER_FILES[1], folder / "copy.parquet")
    data = [WINTER, NAMED | {"files": "copy.parquet"}]
    printed = run(folder, RESULT, data=data, fails=True)
    assert f"error: copy.parquet: event '1' of run '2' is in {WINTER_FILES[1]} too" in printed
    assert due(folder, data=data)["fit_showers"] == 3


def test_a_mask_is_warned_of_only_for_what_no_batch_has(folder):
    rows = ["run,station,module,segment", "1,101,1,7", "3,101,1,7", "9,101,1,7", "2,999,1,7"]
    (folder / "my mask.csv").write_text("\n".join(rows))
    with open(folder / "truth/mask.csv", "a") as mask:
        mask.write("888,1,7,dead\n")
    fit = SECTION["fit"] | {"mask": "my mask.csv"}
    printed = run(folder, "results/measurement/files.csv", fit=fit)
    assert [line for line in printed.splitlines() if "no event has" in line] == [
        "warning: my mask.csv: no event has the station 999",
        "warning: my mask.csv: no event has the run 9",
        "warning: truth/mask.csv: no event has the station 888",
    ]


def test_a_module_with_a_prefix(folder):
    (folder / "Snakefile").write_text(
        f"module ldf:\n    snakefile: {str(ROOT / 'workflow' / 'Snakefile')!r}\n"
        f"    config: {config_with(data=[NAMED])!r}\n    prefix: 'ldf'\n"
        "use rule * from ldf as ldf_*\n"
    )
    snakemake_in(folder, f"ldf/{RESULT}", "--cores", "2")
    assert xr.load_dataset(folder / "ldf" / RESULT)["period"].values.tolist() == ["named"]
    rest = job_counts(snakemake_in(folder, "ldf/results/measurement.pdf", "--dry-run"))
    assert all(rule.startswith(("ldf_present_", "ldf_typeset_")) for rule in rest)
    assert rest["ldf_typeset_report"] == 1


def test_the_summary_has_the_failed_checks_and_the_warnings(finished, tmp_path):
    result = xr.load_dataset(finished / RESULT)
    verdicts = ["failed"] + ["could not be made"] * (result.sizes["check"] - 1)
    result = result.drop_dims("note").assign(note_text=("note", ["a: late\n"]))
    result.assign(check_verdict=("check", verdicts)).to_netcdf(tmp_path / "failed.nc")
    write_summary(tmp_path / "failed.nc", tmp_path / "summary.txt")
    *_, not_made, failed, note = (tmp_path / "summary.txt").read_text().splitlines()
    assert note == r"warning: a: late\n"
    first, *others = result["check"].values
    assert not_made == f"Checks that could not be made: {', '.join(others)}"
    assert failed == f"warning: the check '{first}' failed. {result['check_text'].values[0]}"
