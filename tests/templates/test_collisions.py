"""A set's collisions and its cross section both mean the production of particles."""

import shutil
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

from generator_probes import in_own_process, sibyll_production, urqmd_leading_shares
from helpers import ROOT
from muonldf import InputError
from muonldf.templates.cascade import collisions
from muonldf.templates.cascade.generated_events import produces_particles
from muonldf.templates.cascade.generators import GENERATORS
from muonldf.templates.cascade.species import AS_KAON, AS_NUCLEON, NUCLEON, PION

PROTON, NEUTRON, CARBON = 2212, 2112, 1000060120


def event_of(final):
    """Return an event with these final particles, each a PDG number and an energy in GeV."""
    pdg, energy = np.array([(211, 9.0), *final]).T
    status = np.array([4] + [1] * len(final))  # the incoming beam is listed first
    return SimpleNamespace(pid=pdg.astype(int), en=energy, status=status)


@pytest.mark.parametrize(
    ("beam", "final", "produces"),
    [
        (211, [(211, 9), (PROTON, 1), (NEUTRON, 1)], False),
        (211, [(211, 9), (PROTON, 1), (CARBON, 11), (22, 0.004)], False),
        (211, [], False),
        (PROTON, [(NEUTRON, 9), (PROTON, 1)], False),
        (-PROTON, [(-PROTON, 9), (PROTON, 1)], False),
        (211, [(211, 8), (211, 1), (NEUTRON, 1)], True),
        (211, [(111, 9), (PROTON, 1)], True),
        (PROTON, [(PROTON, 9), (22, 0.07), (22, 0.07)], True),
        (PROTON, [(PROTON, 8), (211, 1), (NEUTRON, 1)], True),
        (PROTON, [(PROTON, 5), (PROTON, 2), (-PROTON, 2)], True),
    ],
)
def test_what_counts_as_production(beam, final, produces):
    assert produces_particles(event_of(final), beam) == produces


def test_urqmd_s_elastic_events_are_not_stored(tmp_path):
    raw, stored = in_own_process(tmp_path, urqmd_leading_shares)
    # Making even a pion at rest costs the beam 0.14 GeV, and an elastic recoil mostly less.
    most_after_production = 1 - 0.14 / 20
    assert np.mean(raw > most_after_production) > 0.03
    assert len(stored) == 200
    assert stored.max() < most_after_production


@pytest.mark.parametrize("generator", [name for name in GENERATORS if name.startswith("sibyll")])
def test_sibyll_s_events_produce_and_its_kaons_have_a_cross_section(tmp_path, generator):
    share, (low, middle, high) = in_own_process(tmp_path, sibyll_production, generator)
    assert share > 0.995
    assert 150 < low < middle < high < 350


def test_a_generator_that_never_produces_is_refused():
    def elastic(count):
        return [event_of([(211, 9)])] * count

    with pytest.raises(InputError, match="events of the particle 211 at 9 GeV produced another"):
        collisions._producing_event(elastic, 211, 9.0)


@pytest.fixture
def stand_in_band(tmp_path, monkeypatch):
    """Return a function that makes a generator's first band with the stand-in for chromo."""
    shutil.copy(ROOT / "tests/support/stand_in_chromo.py", tmp_path / "chromo.py")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))

    def make(generator, seed=1):
        path = tmp_path / "band.nc"
        collisions.make_band(path, generator=generator, band=0, collisions=20, seed=seed)
        return xr.load_dataset(path)

    return make


def test_the_stand_in_s_models_have_chromo_s_names():
    import chromo.models

    families = {"sibyll": "SIBYLL", "epos": "EPOS", "qgsjet": "QGSJet", "dpmjet": "DPMJET-III"}
    for generator, class_name in GENERATORS.items():
        assert getattr(chromo.models, class_name).name == families[generator.split("-")[0]]


@pytest.mark.parametrize("generator", ["epos-lhc", "qgsjet-ii-04", "dpmjet-iii-19.3"])
def test_each_set_has_only_production_and_its_own_cross_section(stand_in_band, generator):
    band = stand_in_band(generator)
    assert set(band["secondaries"].values) == {3}  # the beam, and the pions of a rho
    energy = band["energy"].values.reshape(-1, 4)
    total_gev = energy + np.array([0, 0, 0.938919, 0.938919])
    expected = np.array([200, (170 + 190) / 2, 260, 260]) + 10 * np.log(total_gev)
    assert band["cross_section"].values == pytest.approx(expected.ravel())


def test_qgsjet_s_decays_follow_the_seed(stand_in_band):
    first, again, other = (stand_in_band("qgsjet-ii-04", seed)["share"] for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_qgsjet_01_s_kaons_do_not_collide_as_neutrons(stand_in_band):
    band = stand_in_band("qgsjet-01d")
    projectile = np.repeat(np.arange(band.sizes["set"]) % 4, band["collisions"])
    leading_kind = band["kind"].values[::3]
    assert set(leading_kind[projectile == AS_KAON]) == {PION}
    assert set(leading_kind[projectile == AS_NUCLEON]) == {NUCLEON}


def test_a_missing_cross_section_is_refused(stand_in_band):
    message = "generator epos-lhc-r: its cross section for the particle 211 at 80 GeV is nan"
    with pytest.raises(InputError, match=message):
        stand_in_band("epos-lhc-r")


def test_a_read_only_chromo_gets_advice_that_helps(stand_in_band, monkeypatch):
    monkeypatch.setenv("READ_ONLY_CHROMO", "1")
    with pytest.raises(InputError, match=r"epos\.lock: Read-only.*--target ~/my-chromo chromo=="):
        stand_in_band("epos-lhc")
