"""From a config's `measurement` to jobs, without running any."""

import datetime
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

from helpers import DEFAULT
from muonldf import InputError
from muonldf.cli.main import main
from muonldf.jobs.file_batches import batches_of, paths_of
from muonldf.jobs.measurement_plan import MeasurementPlan
from muonldf.jobs.stamps import Stamps
from muonldf.jobs.study_plan import Study
from muonldf.simulation.mock.settings import Observatory
from muonldf.templates.sources import safe_name
from workflow_runs import EXAMPLE

A = {"name": "a", "files": "a*.csv"}
MOCK = {"name": "mock", "simulate": {}}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name in ("a1.csv", "a2.csv", "a10.csv", "b.csv", "half/mask.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("event\n")
    (tmp_path / "link.csv").symlink_to("a1.csv")
    monkeypatch.chdir(tmp_path)


def plan_of(top=(), **section):
    section = {"data": [A], "energy_resolution": 0} | section
    return MeasurementPlan(Study(DEFAULT | dict(top) | {"measurement": section}).settings)


def sources_of(plan):
    batches = [batch for period in plan.periods.values() for batch in period.batches.values()]
    return [source for batch in batches for source in batch.sources]


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"max_zenith": 40}, ".max_zenith': unknown key; did you mean 'max_zenith_deg'"),
        (
            {"dead_time_ns": 4},
            ".dead_time_ns': unknown key here; it belongs under 'measurement.fit',",
        ),
        (
            {"fit": {"files": "a"}},
            ".fit.files': unknown key here; it belongs under 'measurement.data",
        ),
        ({"seed": 4}, ".seed': unknown key here; it belongs at the top level"),
        (
            {"fit": {"method": "profile_charge"}},
            ".fit': the method profile_charge needs fit.charge_",
        ),
        ({"data": None}, "': 'data' is a required"),
        ({"data": []}, ".data'"),
        ({"data": A}, ".data': must be a list"),
        ({"data": [{"name": "a", "file": "b.csv"}]}, ".data[0].file': unknown key; did you mean"),
        ({"data": [{"name": "a"}]}, ".data[0]': give either `files`, or `simulate`"),
        ({"data": [A | MOCK]}, ".data[0]': give either `files`, or `simulate`"),
        ({"data": [A | {"files": ["b.csv", "c*"]}]}, ".data[0].files': 'c*' matches no file"),
        ({"data": [A | {"files": {"b.csv": 1}}]}, ".data[0].files': must be a list"),
        ({"data": [A | {"join": "c.csv"}]}, ".data[0].join': there is no file 'c.csv'"),
        ({"data": [A | {"files": "b*", "join": "b.csv"}]}, ".data[0].files': it matches only"),
        ({"data": [A | {"calibration": "c"}]}, ".data[0].calibration': there is no folder 'c'"),
        ({"data": [A | {"calibration": "half"}]}, ".data[0].calibration': a calibration has mask"),
        ({"data": [A, {"name": "A", "files": "b.csv"}]}, ".data[1]': 'A' is listed twice"),
        (
            {"data": [A, {"name": "b", "files": "./a2.csv"}]},
            ".data[1].files': a2.csv is in the period 'a' too",
        ),
        (
            {"data": [A, {"name": "b", "files": "link.csv"}]},
            ".data[1].files': link.csv is in the period 'a' too, as a1.csv",
        ),
        ({"fit": {"windows_ns": 3}}, ".fit.windows_ns': unknown key; did you mean 'window_ns'"),
        ({"fit": {"efficiency": 97}}, ".fit.efficiency': 97.0 is greater than the maximum"),
        ({"fit": {"core": "loose"}}, ".fit': unknown core 'loose'"),
        ({"fit": {"core": "free"}}, ".fit': a measurement cannot use a free core"),
        ({"fit": {"core_error_m": 20}}, ".fit': an error of the core is used only"),
        ({"fit": {"ldf": {"r1": 3}}}, ".fit.ldf.r1': unknown key"),
        ({"fit": {"mask": "c.csv"}}, ".fit.mask': there is no file 'c.csv'"),
        ({"fit": {"join": ["c.csv"]}}, ".fit.join': there is no file 'c.csv'"),
        ({"calibration": "half"}, ".calibration': must be a mapping"),
        ({"calibration": {"quiet_ns": [9, 1]}}, ".calibration': the end of the quiet window"),
        ({"energy_resolution": None}, "': energy_resolution must be given"),
        ({"energy_resolution": 15}, ".energy_resolution': 15.0 is greater"),
        ({"errors": {"energy_scal": 0.1}}, ".errors.energy_scal': unknown key; did you mean"),
        ({"models": [{"name": "epos", "source": "shipped"}]}, ".models[0].name': the shipped"),
        ({"data": [A, MOCK]}, ".data[1]': simulated periods and periods of files cannot"),
        ({"data": [MOCK, MOCK | {"name": "b"}]}, ".data[1].simulate.first_run': the period 'mock'"),
        ({"data": [MOCK | {"simulate": {"model": "epos"}}]}, ".data[0].simulate.model': unknown"),
        (
            {"data": [MOCK, {"name": "b", "simulate": {"observatory": {"iron_share": 1}}}]},
            ".data[1].simulate': its iron_share differs",
        ),
    ],
)
def test_a_wrong_section_names_its_key_and_the_cause(section, message):
    with pytest.raises(InputError, match=re.escape(f"config key 'measurement{message}")):
        plan_of(**section)


def test_files_are_taken_once_each_in_natural_order_without_the_joined_tables():
    plan = plan_of(data=[{"name": "a", "files": ["a2.csv", "*.csv"], "join": "b.csv"}])
    assert sources_of(plan) == ["a2.csv", "a1.csv", "a10.csv"]
    assert sources_of(plan_of(data=[A | {"files": "a?.csv:hits"}])) == [
        "a1.csv:hits",
        "a2.csv:hits",
    ]


def test_a_dataset_s_folder_is_one_source_whose_files_are_all_watched():
    assert sources_of(plan_of(data=[A | {"files": "half"}])) == ["half"]
    assert paths_of(["half", "b.csv:hits"]) == ["half", "b.csv"]
    stamps = Stamps("results")
    marks = [stamps.content_mark("half")]
    for name in ("half/_SUCCESS", "half/mask.csv", "half/run=2/new.parquet"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text("other content")
        marks.append(stamps.content_mark("half"))
    assert marks[0] == marks[1]  # a side file holds no events
    assert len(set(marks)) == 3


def test_any_name_of_a_period_stays_text_and_gets_a_safe_folder():
    names = ["../up", "été {1}", "ete {1}", 2024, datetime.date(2024, 1, 31)]
    files = ["a1.csv", "a2.csv", "a10.csv", "b.csv", "half"]
    plan = plan_of(data=[{"name": n, "files": f} for n, f in zip(names, files, strict=True)])
    assert [period.name for period in plan.periods.values()] == list(map(str, names))
    assert list(plan.periods)[3:] == ["2024", "2024-01-31"]
    assert all(re.fullmatch(r"[\w-]+", folder, re.ASCII) for folder in plan.periods)


def test_numbers_that_arrive_as_text_and_keys_that_are_taken_back():
    plan = plan_of(fit={"window_ns": "3.125", "charge_spread": None}, max_zenith_deg="4e1")
    assert plan.fit == {"trigger_muons": 1, "window_ns": 3.125}
    assert plan.options["max_zenith_deg"] == 40


def test_the_settings_have_the_default_cuts():
    settings = plan_of().settings
    assert (settings["lg_energy_range"], settings["max_zenith_deg"]) == ([17.5, 19], 45)


def test_the_options_of_the_fit_alone_do_not_reach_the_calibration():
    fit = {"efficiency": 0.9, "charge_spread": 0.5, "beta": 2, "trigger_muons": 2}
    assert plan_of(fit=fit, calibration={"trace_ns": 9}).calibration == {
        "efficiency": 0.9,
        "trace_ns": 9,
    }


def test_templates_are_of_protons_and_iron_at_the_fit_s_distance():
    models = [{"name": "sibyll-2.3d"}, {"name": "transport"}]
    top = {"primaries": ["helium"], "zeniths": [20, 40], "lg_energies": [18, 19]}
    plan = plan_of(top, models=models, fit={"ldf": {"reference_m": 600}})
    shipped, transport = plan.planned_models.values()
    assert (len(shipped.cells), len(transport.cells)) == (42, 8)
    assert {cell.primary for cell in transport.cells} == {"proton", "iron"}
    assert shipped.ldf["reference_m"] == 600
    with pytest.raises(InputError, match="'zeniths': give two or more"):
        plan_of({"zeniths": [35]}, models=models)


@pytest.mark.parametrize("seed", range(5))
def test_batches_keep_the_order_and_the_size_and_a_new_file_moves_few(seed):
    rng = np.random.default_rng(seed)
    sizes = {f"{seed}/run{run}": size for run, size in enumerate(rng.lognormal(-1.5, 1.2, 400))}
    batches = list(batches_of(sizes, 2))
    assert [source for batch in batches for source in batch] == list(sizes)
    shared = [[sizes[source] for source in batch] for batch in batches if len(batch) > 1]
    assert max(map(max, shared)) < 2
    assert max(map(sum, shared)) <= 4
    assert len(batches) < len(sizes) / 3
    for left_out in rng.choice(list(sizes), 10):
        before = batches_of({name: sizes[name] for name in sizes if name != left_out}, 2)
        assert sum(batch not in batches for batch in before) <= 4


def test_the_example_tells_the_fit_what_its_observatory_is(capsys):
    assert main(["init", "--measurement", "my.yaml"]) == 0
    assert "--configfile my.yaml" in capsys.readouterr().out
    section = yaml.safe_load(Path("my.yaml").read_text())["measurement"]
    observatory = Observatory(**section["data"][0]["simulate"]["observatory"])
    assert plan_of(**section).fit == observatory.fit_options(charge=True)
    assert section["energy_resolution"] == observatory.energy_resolution
    assert section["spectral_index"] == observatory.spectral_index


def test_planning_imports_no_compiler_and_no_plots():
    code = f"""import sys
from muonldf.config.files import merged_config
from muonldf.jobs.measurement_plan import MeasurementPlan
from muonldf.jobs.study_plan import Study
MeasurementPlan(Study(merged_config([{str(EXAMPLE)!r}])).settings)
print({{"numba", "xarray", "matplotlib", "netCDF4", "scipy"}} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_an_accented_name_has_the_same_folder_in_an_ascii_locale():
    code = r"from muonldf.templates.sources import safe_name; print(safe_name('\xe9t\xe9'))"
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    printed = subprocess.check_output([sys.executable, "-c", code], text=True, env=ascii_only)
    assert printed.strip() == safe_name("été")
