"""The hadronic generators on offer, and the energies at which their collisions are stored.

Those energies are the nodes, and a band is the few neighbouring nodes that one job makes. A node is
an available energy in GeV: a meson's total energy, or a baryon's kinetic one. Up to TRANSITION_GEV,
every generator gives way to UrQMD.
"""

import numpy as np

# Each generator's name in the config, and that of its class in chromo.
GENERATORS = {
    "sibyll-2.1": "Sibyll21",
    "sibyll-2.3c": "Sibyll23c",
    "sibyll-2.3d": "Sibyll23d",
    "sibyll-2.3e": "Sibyll23e",
    "sibyll-star": "Sibyll23dStarMixed",
    # These download their tables at first use.
    "epos-lhc": "EposLHC",
    "epos-lhc-r": "EposLHCR",
    "qgsjet-01d": "QGSJet01d",
    "qgsjet-ii-04": "QGSJetII04",
    "qgsjet-iii": "QGSJetIII",
    "dpmjet-iii-19.3": "DpmjetIII193",
}
LOW_ENERGY_GENERATOR = "urqmd-3.4"
LOW_ENERGY_CLASS = "UrQMD34"

TRANSITION_GEV = 80.0
LOW_NODES = np.geomspace(2, TRANSITION_GEV, 9)
HIGH_NODES = np.geomspace(TRANSITION_GEV, 1e12, 30)
_LOW_NODES_PER_BAND = 3
_HIGH_NODES_PER_BAND = 5


def band_energies(generator: str, band: int) -> list[float]:
    """Return the energies, in GeV, of the nodes in a generator's band. Bands count from 0."""
    is_low = generator == LOW_ENERGY_GENERATOR
    nodes = LOW_NODES if is_low else HIGH_NODES
    size = _LOW_NODES_PER_BAND if is_low else _HIGH_NODES_PER_BAND
    return nodes[band * size : (band + 1) * size].tolist()


def bands_up_to(generator: str, energy_gev: float) -> list[tuple[str, int]]:
    """Return the generator and number of each band that a nucleon of this energy can need.

    >>> bands_up_to("sibyll-2.1", 1e3)
    [('urqmd-3.4', 0), ('urqmd-3.4', 1), ('urqmd-3.4', 2), ('sibyll-2.1', 0)]
    """
    top_node = min(int(np.searchsorted(HIGH_NODES, energy_gev)), len(HIGH_NODES) - 1)
    low_bands = range(len(LOW_NODES) // _LOW_NODES_PER_BAND)
    high_bands = range(top_node // _HIGH_NODES_PER_BAND + 1)
    low = [(LOW_ENERGY_GENERATOR, band) for band in low_bands]
    high = [(generator, band) for band in high_bands]
    return low + high
