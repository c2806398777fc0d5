"""The cascade's parts against closed forms. None needs a generator."""

import math

import numpy as np
import pytest
from scipy import integrate

from muonldf.templates.cascade import shower
from muonldf.templates.cascade.atmosphere import depth_at, height_at
from muonldf.templates.cascade.collision_library import SECONDARY, Library
from muonldf.templates.cascade.kinematics import Track, decay, turned
from muonldf.templates.cascade.muons import stopping_power, to_ground
from muonldf.templates.cascade.photons import photoproduction
from muonldf.templates.cascade.species import C_TAU_M, KIND, MASS_GEV, MUON, NUCLEON, PI0, PION

DOWN = (0.0, 0.0, 1.0)


@pytest.fixture
def rng():
    return np.random.default_rng(4)


def toy_library(kinds, interaction_depth=100.0):
    """One collision for every energy and projectile, which shares the energy equally."""
    secondaries = np.zeros(len(kinds), SECONDARY)
    secondaries["kind"], secondaries["share"], secondaries["weight"] = kinds, 1 / len(kinds), 1
    first = np.arange(9)
    depths = np.full(8, interaction_depth)
    return Library(np.log([2, 1e12]), depths, first, len(kinds) * first, np.tile(secondaries, 8))


def test_the_atmosphere():
    assert [depth_at(0.0), depth_at(1452.0)] == pytest.approx([1036.1, 870], abs=0.1)
    for height in (-100, 3999, 4001, 9999, 10_001, 39_000, 41_000, 99_000):
        assert height_at(depth_at(height)) == pytest.approx(height, abs=1)


@pytest.mark.parametrize(
    "name", [name for name, kind in KIND.items() if kind > MUON and kind != NUCLEON]
)
def test_a_decay_conserves_energy_and_momentum(rng, name):
    for _ in range(30):
        kinds, momenta = decay(rng, KIND[name], 7.0)
        assert np.sum(momenta, axis=0) == pytest.approx(
            [7, 0, 0, (49 - MASS_GEV[KIND[name]] ** 2) ** 0.5]
        )
        for kind, (energy, *p) in zip(kinds, momenta, strict=True):
            assert kind < 0 or energy**2 - np.dot(p, p) == pytest.approx(
                MASS_GEV[kind] ** 2, abs=1e-9
            )


def test_a_pion_s_muon_is_flat_in_energy_and_a_kaon_has_its_branching_ratio(rng):
    share = np.array([decay(rng, PION, 100.0)[1][0][0] for _ in range(3000)]) / 100
    least = (MASS_GEV[MUON] / MASS_GEV[PION]) ** 2
    assert np.quantile(share, [0, 0.5, 1]) == pytest.approx([least, (1 + least) / 2, 1], abs=0.01)
    muons = np.mean([MUON in decay(rng, KIND["kaon"], 9.0)[0] for _ in range(3000)])
    assert muons == pytest.approx(0.669, abs=0.025)


def test_turning_keeps_the_angle():
    track = Track(0, 0, 0, 0, (0.36, -0.48, 0.8))
    assert np.dot(turned(track, 3, 4, 12).direction, track.direction) == pytest.approx(12 / 13)


def test_decay_and_interaction_lengths(rng):
    def ends(kind, interaction_depth):
        own = shower._Particle(kind, 0, 30.0, 1.0, Track(0, 0, 90_000.0, 0, DOWN))
        library = toy_library([PION], interaction_depth)
        return [shower._fly_hadron(rng, library, own, 0.0)[0].track.height_m for _ in range(3000)]

    flight = 90_000 - np.mean(ends(PION, 1e9))
    assert flight == pytest.approx(C_TAU_M[PION] * 30 / MASS_GEV[PION], rel=0.055)
    assert np.mean([depth_at(height) for height in ends(NUCLEON, 50.0)]) == pytest.approx(
        50, rel=0.055
    )


def test_a_muon_s_loss_survival_and_scattering(rng):
    # The Particle Data Group's table for air has 2.02 and 2.64 MeV per g/cm2.
    assert [stopping_power(1.1), stopping_power(10.1)] == pytest.approx(
        [2.02e-3, 2.64e-3], rel=0.02
    )
    arrivals = [to_ground(rng, Track(0, 0, 6000.0, 0, DOWN), 10.0, 1000.0) for _ in range(1500)]
    crossed = depth_at(1000.0) - depth_at(6000.0)
    final = 10 - crossed * stopping_power(9.4)

    def rate(height):
        energy = 10 + (final - 10) * (depth_at(height) - depth_at(6000.0)) / crossed
        return MASS_GEV[MUON] / (energy * C_TAU_M[MUON])

    assert arrivals[0][1:] == pytest.approx(
        (final, math.exp(-integrate.quad(rate, 1000, 6000)[0])), rel=1e-3
    )
    angle = np.std([track.direction[0] for track, _, _ in arrivals])
    assert angle == pytest.approx(0.015 * math.sqrt(crossed / 36.62 / (10 * final)), rel=0.06)


def test_photoproduction_returns_a_small_share_of_the_energy(rng):
    energy, _, weight = np.array([photoproduction(rng, 1e4) for _ in range(2000)]).T
    # Photons on protons have 0.11 to 0.14 mb here, and a nitrogen nucleus shows 11 nucleons.
    per_mb = 0.572 * 36.62 * 11 / 23_259 * math.log(1e4 / 2)
    assert 0.11 * per_mb < np.mean(weight * energy) / 1e4 < 0.14 * per_mb


@pytest.mark.parametrize("thinning", [1e-5, 0.05])
def test_energy_is_conserved_through_a_whole_cascade(rng, thinning):
    """In air so thin that every pion decays, muons get 79% of the charged pions' energy."""
    library = toy_library([PION] * 30 + [PI0] * 10, 1e-6)
    library.interaction_depth[[0, 4]] = 1e9
    settings = shower.CascadeSettings(0.0, 60_000.0, thinning, photoproduction=False)
    muons = shower.ground_muons(rng, library, settings, 1000.0, 400)
    share = (1 + (MASS_GEV[MUON] / MASS_GEV[PION]) ** 2) / 2
    # The weights are those of the muons' decay, and every survivor of the thinning has the same.
    made = 1 if thinning < 1 / 40 else 40 * thinning
    assert made * muons.pz_gev.sum() / 400 == pytest.approx(0.75 * 999 * share, rel=0.01)
    assert abs(muons.t_ns).max() < 5
