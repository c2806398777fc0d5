"""What a program or a file of a release relies on.

tests/workflow holds the smoke study, and the releases' own configs, to them.
tests/release/a24bfa6/README.md says how the stored files of that release were made.
"""

import shlex

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import surface
from helpers import ROOT
from muonldf.cli.main import main
from muonldf.fitting.methods import METHODS
from muonldf.fitting.settings import FitSettings
from muonldf.simulation.events import Events
from muonldf.simulation.readings import simulated_readings
from muonldf.study.datasets import open_dataset
from muonldf.templates.template import Template
from surface import RELEASED, RELEASES

FORMAT_1 = ROOT / "tests" / "format_1"
EXAMPLE_FITS = pd.read_csv(RELEASES["334c46b"] / "example_fits.csv")
PULSE_FITS = RELEASES["a24bfa6"] / "example_pulses"
REAL_COUNTERS = RELEASES["a24bfa6"] / "real_counters"
README_OPTIONS = shlex.split(
    "--window-ns 3.125 --dead-time-ns 37.5 --efficiency 0.985 --corner-clipping 0.05"
    " --noise-hits 0.15 --core constrained --keep energy_eev"
)


def released_names(section):
    """Return a pair of release and name for each entry in this section of a stored surface."""
    return [(release, name) for release in RELEASED for name in RELEASED[release][section]]


@pytest.mark.parametrize(("release", "name"), released_names("signatures"))
def test_a_function_only_gains_optional_keywords(release, name):
    released = RELEASED[release]["signatures"][name]
    now = surface.signatures()[name]
    assert [parameter for parameter in now if parameter in released] == released
    for _, kind, default in (parameter for parameter in now if parameter not in released):
        assert (kind, "empty" in default) == ("KEYWORD_ONLY", False)


@pytest.mark.parametrize(("release", "command"), released_names("flags"))
def test_flags(release, command):
    assert set(RELEASED[release]["flags"][command]) <= set(surface.flags(command))


@pytest.mark.parametrize("release", RELEASED)
def test_config_keys(release):
    keys_now = {*surface.config_keys(), *surface.measurement_keys()}
    assert set(RELEASED[release]["config_keys"]) <= keys_now


@pytest.mark.parametrize(("form", "method"), EXAMPLE_FITS.groupby(["form", "method"]).groups)
def test_the_example_events_give_the_released_table(tmp_path, form, method):
    events = ROOT / "resources" / f"example_{form}.csv"
    output = tmp_path / "fits.csv"
    assert main(["fit", str(events), "--method", method, "-o", str(output)]) == 0
    expected = EXAMPLE_FITS.query("form == @form and method == @method").drop(columns="form")
    pd.testing.assert_frame_equal(pd.read_csv(output), expected.reset_index(drop=True), rtol=1e-6)


@pytest.mark.parametrize(
    ("case", "mask"),
    [("whole", []), ("masked", ["--mask", str(ROOT / "resources" / "example_mask.csv")])],
)
def test_the_example_pulses_give_the_released_tables(tmp_path, case, mask):
    pulses = str(ROOT / "resources" / "example_pulses.csv")
    outputs = ["-o", str(tmp_path / "fits.csv"), "--stations", str(tmp_path / "stations.csv")]
    assert main(["fit", pulses, *README_OPTIONS, *mask, *outputs]) == 0
    for table in ("fits", "stations"):
        found = pd.read_csv(tmp_path / f"{table}.csv")
        released = pd.read_csv(PULSE_FITS / f"{case}_{table}.csv")
        if table == "stations":
            # The release left out of an untriggered counter's residual what noise alone costs.
            squares = released.pop("residual") ** 2
            residual = found.pop("residual")
            missing = residual**2 - squares
            assert missing[found["triggered"]].values == pytest.approx(0, abs=1e-4)
            noise_alone = -2 * np.log(np.exp(-0.15) * (1 + 0.15 + 0.15**2 / 2))
            assert missing[~found["triggered"]].values == pytest.approx(noise_alone, abs=1e-4)
        pd.testing.assert_frame_equal(found, released, rtol=1e-6)


def test_files_of_format_1_open():
    template = Template.load(FORMAT_1 / "template.nc")
    events = Events.load(FORMAT_1 / "events.nc")
    assert (template.cell.primary, len(events.event)) == ("iron", 5)
    assert events.bins.sum() == len(events.k)
    fits = open_dataset(str(FORMAT_1 / "fits.nc"))
    again = METHODS["profile"].fit(simulated_readings(events, "bins"), FitSettings())
    assert again["mu0"] == pytest.approx(fits["mu0"].sel({"method": "profile"}).values.ravel())


@pytest.mark.parametrize(
    "folder", [FORMAT_1, RELEASES["334c46b"], REAL_COUNTERS], ids=lambda folder: folder.name
)
def test_stored_fits_open_and_give_the_stored_bias(folder):
    fits = open_dataset(str(folder / "fits.nc"))
    summary = open_dataset(str(folder / "summary.nc"))
    bias = (fits["mu0"] / fits["mu0_true"] - 1).mean("event")
    xr.testing.assert_allclose(bias, summary["bias"].sel(selection="all", drop=True), atol=1e-6)


def test_a_lost_path_column_or_macro_is_named(tmp_path):
    tables = tmp_path / "tables"
    tables.mkdir()
    (tables / "a.csv").write_text("kept,new\n" + "1,2\n" * 50)
    (tables / "numbers.tex").write_text(r"\newcommand{\ldfKept}{1}")
    (tmp_path / "empty.nc").touch()
    released = {
        "paths": ["tables/a.csv", "empty.nc", "paper.pdf"],
        "columns": {"a.csv": ["kept", "lost"], "b.csv": ["gone"]},
        "macros": [r"\ldfKept", r"\ldfLost"],
    }
    assert surface.missing_from_study(tmp_path, released) == [
        "file empty.nc",
        "file paper.pdf",
        "column lost of a.csv",
        "column gone of b.csv",
        r"macro \ldfLost",
    ]
