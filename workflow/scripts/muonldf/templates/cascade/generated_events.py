"""What the cascade takes from an event of chromo's: whether it counts, and which of its particles.

An event counts as a collision only if it produces a particle, since the cascade draws the depth of
a collision from the cross section for production. The particles that a collision makes are its
secondaries. Energies are available ones: a meson's total energy, or a baryon's kinetic one.
Particles are named by their numbers in the Particle Data Group's scheme (PDG).
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.templates.cascade.collision_library import SECONDARY
from muonldf.templates.cascade.species import KIND_OF_PDG, RESERVED_GEV

_FINAL_STATUS = 1
_NUCLEON_PDGS = (2212, 2112)
# Generators give nuclear fragments numbers above this. No hadron that they leave undecayed has one.
_LARGEST_HADRON_PDG = 9999
# An excited nucleus emits photons below this, and a neutral pion always gives one above it.
_LEAST_PRODUCED_GEV = 0.05
# Below this a secondary gives no muon that passes the soil.
_LEAST_STORED_GEV = 0.6
# Secondaries with less than this share of the beam's energy are stored as a weighted sample.
_SAMPLED_BELOW = 1e-3


def produces_particles(event: Any, beam_pdg: int) -> bool:
    """Return whether an event ends with more than the beam and the pieces of the nucleus.

    An elastic or quasi-elastic scattering does not, and neither does an empty event. An exchange of
    charge that turns the beam into another meson does.
    """
    is_final = (event.status == _FINAL_STATUS) & (event.en > _LEAST_PRODUCED_GEV)
    pdg = event.pid[is_final]
    is_of_nucleus = np.isin(pdg, _NUCLEON_PDGS) | (np.abs(pdg) > _LARGEST_HADRON_PDG)
    others = pdg[~is_of_nucleus].tolist()
    return others not in ([], [beam_pdg])


def secondaries_of(event: Any, beam_gev: float, rng: np.random.Generator) -> NDArray[Any]:
    """Return the forward particles of an event that are worth storing.

    Nuclear fragments, and the rare particles that the cascade does not know, are left out.
    """
    is_final = (event.status == _FINAL_STATUS) & (event.pz > 0)
    pdg = event.pid[is_final]
    pt_gev = np.hypot(event.px, event.py)[is_final]
    kind = np.array([KIND_OF_PDG.get(abs(number), -1) for number in pdg.tolist()], int)
    is_antibaryon = (pdg < 0) & (RESERVED_GEV[kind] > 0)
    available = event.en[is_final] - RESERVED_GEV[kind]
    chance = np.minimum(available / (_SAMPLED_BELOW * beam_gev), 1.0)
    is_sampled = rng.random(len(kind)) < chance
    kept = (kind >= 0) & (available > _LEAST_STORED_GEV) & is_sampled

    secondaries = np.zeros(kept.sum(), SECONDARY)
    secondaries["kind"] = kind[kept]
    secondaries["is_anti"] = is_antibaryon[kept]
    secondaries["share"] = available[kept] / beam_gev
    secondaries["pt_gev"] = pt_gev[kept]
    secondaries["weight"] = 1 / chance[kept]
    return secondaries
