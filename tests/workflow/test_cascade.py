"""Tiny cascades on the collisions that a run has made with the real generators."""

import math
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from helpers import template_of
from muonldf import simulate_events
from muonldf.cell import Cell
from muonldf.primaries import mass_number
from muonldf.templates.cascade import collisions
from muonldf.templates.cascade.collision_library import load_library
from muonldf.templates.cascade.generators import bands_up_to
from muonldf.templates.cascade.mean_shower import simulate_cell
from muonldf.templates.cascade.shower import CascadeSettings, ground_muons
from muonldf.templates.cascade.species import AS_ANTINUCLEON, AS_NUCLEON
from muonldf.templates.corsika.blocks import HashingReader
from muonldf.templates.corsika.showers import showers_in
from muonldf.templates.ground import under_soil
from muonldf.templates.sampled import sampled_profile
from workflow_runs import TINY, snakemake

MODEL = {
    "name": "m",
    "source": "cascade",
    "generator": "sibyll-2.3d",
    "collisions": 30,
    "showers": 200,
}
CONFIG = TINY | {"lg_energies": [15.5], "models": [MODEL]}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cascade")
    return folder, snakemake(folder, CONFIG, "results/templates/m/ldf.csv")


def band_files(run):
    bands = bands_up_to("sibyll-2.3d", 10**6.5 / 56)
    return [str(run[0] / f"results/collisions/{name}_30/{band}.nc") for name, band in bands]


@pytest.fixture(scope="module")
def library(run):
    return load_library(band_files(run))


def muons_of(library, primary, lg_energy, thinning=3e-3):
    cell, settings = Cell("m", primary, 0.0, lg_energy), CascadeSettings(0.0, 1452.0, thinning)
    each = simulate_cell(library, cell, settings, 600, 1)["weight"].sum(axis=1)
    return each.mean(), each.std(ddof=1) / math.sqrt(len(each))


def test_the_generators_chatter_and_scratch_files_stay_out_of_sight(run):
    folder, printed = run
    assert "S I B Y L L" in (folder / "logs/collisions/sibyll-2.3d_30/0.log").read_text()
    assert "S I B Y L L" not in printed
    assert sorted(os.listdir(folder)) == [".snakemake", "logs", "overlay.yaml", "results"]


def test_the_same_seed_gives_the_same_collisions(run, tmp_path):
    for path, (name, band) in zip(
        band_files(run)[2:4], (("urqmd-3.4", 2), ("sibyll-2.3d", 0)), strict=True
    ):
        collisions.make_band(
            again := tmp_path / "band.nc", generator=name, band=band, collisions=30, seed=2016
        )
        xr.testing.assert_equal(xr.load_dataset(again), xr.load_dataset(path))


def test_stored_collisions_keep_the_energy_and_antiprotons_annihilate(library):
    def summed(node, projectile, of=slice(None)):
        first, stop = library.first_collision[4 * node + projectile :][:2]
        own = library.secondaries[library.first_secondary[first] : library.first_secondary[stop]]
        return (own["share"] * own["weight"] * (own[of] if of == "is_anti" else 1)).sum() / (
            stop - first
        )

    # At low energy, soft secondaries that are not stored take a share.
    assert [summed(node, p) for node in range(12, 19) for p in range(4)] == pytest.approx(
        [1] * 28, abs=0.02
    )
    anti, plain = (
        sum(summed(n, p, "is_anti") for n in range(4, 9)) for p in (AS_ANTINUCLEON, AS_NUCLEON)
    )
    assert anti > 0.5 > plain


def test_the_mean_does_not_depend_on_the_thinning(library):
    (fine, fine_error), (coarse, error) = (
        muons_of(library, "proton", 13.7, t) for t in (1e-5, 3e-2)
    )
    assert coarse == pytest.approx(fine, abs=3 * math.hypot(fine_error, error))
    assert error < 0.03 * fine


def test_muons_grow_with_energy_and_mass(library):
    low, high, iron = (
        muons_of(library, *own)[0]
        for own in (("p", 12.7), ("p", 13.7), ("Fe", 13.7 + math.log10(56)))
    )
    assert 0.8 < math.log10(high / low) < 1.1
    assert iron / high == pytest.approx(mass_number("Fe"), rel=0.06)
    assert muons_of(library, "helium", 14.3)[0] > 3.5 * high


def test_the_error_of_a_density_is_the_scatter_between_seeds(library):
    cell, settings = Cell("m", "iron", 30.0, 15.4), CascadeSettings(math.radians(30), 1452.0, 1e-2)
    made = [
        template_of(cell, sampled_profile(simulate_cell(library, cell, settings, 200, s)))
        for s in range(30)
    ]
    scatter = np.std([own.density0 for own in made], ddof=1)
    assert np.mean([own.density0_error for own in made]) == pytest.approx(scatter, rel=0.35)


def test_simulate_uses_the_study_s_cascade(run, monkeypatch):
    monkeypatch.chdir(run[0])
    monkeypatch.setattr(subprocess, "run", None)  # no generator may start
    exported = np.loadtxt("results/templates/m/ldf.csv", delimiter=",", skiprows=1, usecols=(3, 4))
    expected = 30 * 0.75**0.5 * np.interp(450, *exported.T)
    assert simulate_events(CONFIG, events=1)["mu0_true"][0] == pytest.approx(expected, rel=0.25)


@pytest.mark.skipif("CORSIKA_SAMPLES" not in os.environ, reason="CORSIKA_SAMPLES names no folder")
@pytest.mark.parametrize(
    "name", ["icecube_p_1e14_20deg.gz", "pycorsikaio_76900_thin", "pycorsikaio_757_particle_arrang"]
)
def test_against_real_showers_at_their_own_energy_zenith_and_height(run, tmp_path, name):
    collisions.make_band(
        top := str(tmp_path / "band.nc"), generator="sibyll-2.3d", band=2, collisions=60, seed=1
    )
    library, rng, real, ours = (
        load_library([*band_files(run), top]),
        np.random.default_rng(1),
        [],
        [],
    )
    with open(Path(os.environ["CORSIKA_SAMPLES"], name), "rb") as file:
        for own in showers_in(HashingReader(file)):
            zenith, energy = math.radians(own.header.zenith_deg), 10 ** (own.header.lg_energy - 9)
            settings = CascadeSettings(zenith, own.header.level_m, 1e-4)
            each = [
                under_soil(ground_muons(rng, library, settings, energy, 1), zenith, 0)
                for _ in range(60)
            ]
            real.append([own.selected_weight, own.distance_sum, own.delay_sum])
            ours.append(
                [[m.weight.sum(), m.weight @ m.distance_m, m.weight @ m.delay_ns] for m in each]
            )
    real, ours = np.sum(real, axis=0), np.sum(ours, axis=0)
    # Each of our rows is a set of showers like the file's, so their spread is the yardstick.
    print(name, real / ours.mean(axis=0), ours.std(axis=0) / ours.mean(axis=0))
    assert (abs(real - ours.mean(axis=0)) < 3 * ours.std(axis=0)).all()
