"""Planning cascades, a generator that cannot start, and the shipped templates."""

import math
import os
import subprocess
import sys
from itertools import product

import pytest

from helpers import DEFAULT, ROOT, template_of
from muonldf import InputError, simulate_events
from muonldf.cell import Cell
from muonldf.jobs.study_plan import Study
from muonldf.templates import shipped
from muonldf.templates.cascade import collisions
from muonldf.templates.cascade.generators import GENERATORS
from muonldf.templates.sources import SHIPPED_FILE, collision_bands

MODEL = {
    "name": "m",
    "source": "cascade",
    "generator": "sibyll-2.3d",
    "collisions": 30,
    "showers": 200,
}


def test_a_failed_download_is_one_message(monkeypatch):
    import chromo.models

    def offline(*_, **__):
        raise ConnectionError("no route")

    assert all(hasattr(chromo.models, name) for name in GENERATORS.values())
    monkeypatch.setattr(chromo.models, "EposLHC", offline)
    with pytest.raises(InputError, match=r"could not fetch its tables \(no route\)"):
        collisions._start_generator("epos-lhc", 1e3, 1)


def test_a_missing_chromo_gives_the_install_command(tmp_path, monkeypatch):
    (tmp_path / "chromo.py").write_text("raise ImportError(name='chromo')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(
        InputError, match=r"^generator sibyll-2.1: .*pip install 'muonldf\[hadronic\]'$"
    ):
        collisions.make_band(
            tmp_path / "band.nc", generator="sibyll-2.1", band=0, collisions=10, seed=1
        )


def test_models_share_their_collisions():
    models = [
        MODEL,
        MODEL | {"name": "high", "ground_m": 4000},
        MODEL | {"name": "old", "generator": "sibyll-2.1"},
    ]
    study = Study(DEFAULT | {"models": models})
    bands = [collision_bands(study.model_settings[cell.model], cell) for cell in study.cells()]
    assert len(set().union(*bands)) == 3 + 2 * 5
    with pytest.raises(InputError, match="unknown generator 'pythia'; known: sibyll"):
        Study(DEFAULT | {"models": [MODEL | {"generator": "pythia"}]})


def test_the_shipped_templates_cover_the_default_grid():
    path, study = str(ROOT / SHIPPED_FILE), Study(DEFAULT | {"models": [{"name": "sibyll-2.3d"}]})
    assert os.path.getsize(path) < 1e6
    assert (
        set(shipped.profiles(path)) == set(product(*shipped.GRID)) == {c[1:] for c in study.cells()}
    )
    made = {
        cell[1:]: template_of(cell, shipped.load_profile(cell, {}, [path]))
        for cell in study.cells()
    }
    assert all(
        own.density0_error < 0.015 * own.density0 and not own.warnings for own in made.values()
    )
    for primary, zenith in product(*shipped.GRID[:2]):
        assert (
            0.88
            < math.log10(made[primary, zenith, 19].density0 / made[primary, zenith, 18].density0)
            < 0.98
        )
        assert 1.25 < made["iron", zenith, 18].density0 / made["proton", zenith, 18].density0 < 1.65
    with pytest.raises(InputError, match="source: cascade"):
        shipped.load_profile(Cell("m", "helium", 0.0, 18.0), {}, [path])


def test_simulate_refuses_only_the_cell_that_it_is_asked_for():
    config = {"models": [{"name": "sibyll-2.3d"}], "zeniths": [30, 60]}
    assert simulate_events(config, zenith=30, events=1)["mu0_true"][0] > 0
    with pytest.raises(InputError, match=r"(?s)^config of model .*zenith 60.*iron, zenith 45"):
        simulate_events(config, zenith=60)


def test_planning_a_shipped_model_imports_nothing_heavy():
    code = """import sys, yaml
from muonldf.jobs.study_plan import Study
Study(yaml.safe_load(open("config/config.yaml")) | {"models": [{"name": "sibyll-2.3d"}]})
print({"numba", "pandas", "netCDF4"} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"
