"""The particles of the cascade. Their properties are the Particle Data Group's.

Without a magnetic field the sign of a charge does not matter, so a species includes its
antiparticle. Only antibaryons are marked, since they can annihilate.

Compiled code knows a species by its kind, which is its place in the table below, and looks up its
properties in arrays by that index.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.templates.ground import MUON_MASS_GEV

# Collisions are stored for four projectiles, and every hadron collides as one of them.
PROJECTILES = range(4)
AS_PION, AS_KAON, AS_NUCLEON, AS_ANTINUCLEON = PROJECTILES
NO_COLLISIONS = -1
NO_DAUGHTER = -1


class _Species(NamedTuple):
    """A species is a group of particles that the cascade treats alike."""

    pdg_ids: tuple[int, ...]  # its members' numbers, without their signs
    mass_gev: float
    c_tau_m: float = math.inf  # the mean life times c
    collides_as: int = NO_COLLISIONS
    charged_share: float = 0.0  # the share of its members that ionise
    decays: Mapping[str, float] = {}  # each channel's daughters, and its branching ratio in %


# The cascade relies on this order: what it does not follow as a hadron comes up to the muon, and
# the baryons come from the nucleon on. A `photon` is any start of an electromagnetic shower.
_SPECIES = {
    "neutrino": _Species(pdg_ids=(12, 14, 16), mass_gev=0.0),
    "photon": _Species(pdg_ids=(22, 11), mass_gev=0.0),
    "pi0": _Species(pdg_ids=(111,), mass_gev=0.134977),
    "muon": _Species(pdg_ids=(13,), mass_gev=MUON_MASS_GEV, c_tau_m=658.638, charged_share=1),
    "pion": _Species(
        pdg_ids=(211,),
        mass_gev=0.13957,
        c_tau_m=7.8045,
        collides_as=AS_PION,
        charged_share=1,
        decays={"muon neutrino": 100},
    ),
    "kaon": _Species(
        pdg_ids=(321,),
        mass_gev=0.493677,
        c_tau_m=3.711,
        collides_as=AS_KAON,
        charged_share=1,
        decays={
            "muon neutrino": 63.56,
            "pion pi0": 20.67,
            "pion pion pion": 5.58,
            "pi0 photon neutrino": 5.07,
            "pi0 muon neutrino": 3.35,
            "pion pi0 pi0": 1.76,
        },
    ),
    "k_long": _Species(
        pdg_ids=(130,),
        mass_gev=0.497611,
        c_tau_m=15.34,
        collides_as=AS_KAON,
        decays={
            "pion photon neutrino": 40.55,
            "pion muon neutrino": 27.04,
            "pi0 pi0 pi0": 19.52,
            "pion pion pi0": 12.54,
        },
    ),
    "k_short": _Species(
        pdg_ids=(310,),
        mass_gev=0.497611,
        c_tau_m=0.026844,
        collides_as=AS_KAON,
        decays={"pion pion": 69.2, "pi0 pi0": 30.69},
    ),
    "eta": _Species(
        pdg_ids=(221,),
        mass_gev=0.547862,
        c_tau_m=0.0,
        decays={
            "photon photon": 39.4,
            "pi0 pi0 pi0": 32.6,
            "pion pion pi0": 23,
            "pion pion photon": 4.3,
        },
    ),
    "nucleon": _Species(
        pdg_ids=(2212, 2112), mass_gev=0.938919, collides_as=AS_NUCLEON, charged_share=0.5
    ),
    "lambda": _Species(
        pdg_ids=(3122,),
        mass_gev=1.115683,
        c_tau_m=0.0789,
        collides_as=AS_NUCLEON,
        decays={"nucleon pion": 64, "nucleon pi0": 36},
    ),
    "sigma+": _Species(
        pdg_ids=(3222,),
        mass_gev=1.18937,
        c_tau_m=0.024,
        collides_as=AS_NUCLEON,
        charged_share=1,
        decays={"nucleon pi0": 51.6, "nucleon pion": 48.3},
    ),
    "sigma0": _Species(
        pdg_ids=(3212,),
        mass_gev=1.192642,
        c_tau_m=0.0,
        collides_as=AS_NUCLEON,
        decays={"lambda photon": 100},
    ),
    "sigma-": _Species(
        pdg_ids=(3112,),
        mass_gev=1.197449,
        c_tau_m=0.04434,
        collides_as=AS_NUCLEON,
        charged_share=1,
        decays={"nucleon pion": 100},
    ),
    "xi0": _Species(
        pdg_ids=(3322,),
        mass_gev=1.31486,
        c_tau_m=0.0871,
        collides_as=AS_NUCLEON,
        decays={"lambda pi0": 100},
    ),
    "xi-": _Species(
        pdg_ids=(3312,),
        mass_gev=1.32171,
        c_tau_m=0.0491,
        collides_as=AS_NUCLEON,
        charged_share=1,
        decays={"lambda pion": 100},
    ),
    "omega": _Species(
        pdg_ids=(3334,),
        mass_gev=1.67245,
        c_tau_m=0.0246,
        collides_as=AS_NUCLEON,
        charged_share=1,
        decays={"lambda kaon": 67.8, "xi0 pion": 23.6, "xi- pi0": 8.6},
    ),
}
KIND = {name: kind for kind, name in enumerate(_SPECIES)}
NEUTRINO = KIND["neutrino"]
PHOTON = KIND["photon"]
PI0 = KIND["pi0"]
MUON = KIND["muon"]
PION = KIND["pion"]
NUCLEON = KIND["nucleon"]
KIND_OF_PDG = {pdg: KIND[name] for name, species in _SPECIES.items() for pdg in species.pdg_ids}

MASS_GEV = np.array([species.mass_gev for species in _SPECIES.values()])
C_TAU_M = np.array([species.c_tau_m for species in _SPECIES.values()])
COLLIDES_AS = np.array([species.collides_as for species in _SPECIES.values()])
CHARGED_SHARE = np.array([species.charged_share for species in _SPECIES.values()], float)
# A baryon's mass is never spent on new particles. The total energy less this is the available one.
RESERVED_GEV = np.where(COLLIDES_AS == AS_NUCLEON, MASS_GEV, 0.0)


def _decay_tables() -> tuple[Floats, NDArray[np.int64]]:
    """Return two tables by kind and channel of decay.

    The first has the branching ratios summed up to the channel, scaled to end at 1. The second has
    the kinds of three daughters, of which the last may be NO_DAUGHTER.
    """
    most_channels = max(len(species.decays) for species in _SPECIES.values())
    summed_branching = np.ones((len(KIND), most_channels))
    daughters = np.full((len(KIND), most_channels, 3), NO_DAUGHTER)
    for kind, species in enumerate(_SPECIES.values()):
        summed_percent = np.cumsum(list(species.decays.values()))
        for channel, names in enumerate(species.decays):
            kinds = [KIND[name] for name in names.split()]
            summed_branching[kind, channel] = summed_percent[channel] / summed_percent[-1]
            daughters[kind, channel, : len(kinds)] = kinds
    return summed_branching, daughters


SUMMED_BRANCHING, DAUGHTERS = _decay_tables()
