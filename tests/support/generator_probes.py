"""Questions to the real generators, each asked in a process of its own.

They are here because that process cannot import a test module by the name that pytest gives it.
"""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from muonldf.templates.cascade import collisions
from muonldf.templates.cascade.generated_events import produces_particles
from muonldf.templates.cascade.species import AS_KAON, AS_PION

PROTON, ENERGY_GEV = 2212, 10.0
NITROGEN_BARYONS, NITROGEN_CHARGE = 14, 7


def in_own_process(folder, function, *arguments):
    """A generator starts only once in a process, and writes into its working directory."""
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, initializer=os.chdir, initargs=(folder,)) as pool:
        return pool.submit(function, *arguments).result()


def urqmd_leading_shares():
    """Return the largest energy share in each raw event of a 20 GeV pion, and in stored ones."""
    model = collisions._start_generator("urqmd-3.4", 20.0, seed=1)
    model.kinematics = collisions._on_nitrogen(211, 20.0)
    raw = [event.en[event.status == 1].max() / 20 for event in model(200)]
    rng = np.random.default_rng(1)
    made = collisions._shoot(model, AS_PION, 20.0, 200, rng=rng, decay=lambda event: None)
    return np.array(raw), np.array([secondaries["share"].max() for secondaries in made])


def sibyll_production(generator):
    """Return the share of Sibyll's raw events that produce, and its kaons' cross sections."""
    model = collisions._start_generator(generator, 1e6, seed=1)
    produced = []
    for beam in (211, 321, -321, PROTON):
        model.kinematics = collisions._on_nitrogen(beam, 80.0)
        produced += [produces_particles(event, beam) for event in model(200)]
    cross_sections = [
        collisions._cross_section(model, generator, AS_KAON, energy, seed=1)
        for energy in (1e2, 1e4, 1e6)
    ]
    return np.mean(produced), cross_sections


def beam_of(urqmd):
    """Return the baryon numbers and charges that the beam brings to a few collisions."""
    found = set()
    for event in urqmd(10):
        pdg, charge = event.pid[event.status == 1], event.charge[event.status == 1]
        baryons = np.sign(pdg[abs(pdg) > 1000]).sum()
        found.add((int(baryons) - NITROGEN_BARYONS, round(charge.sum()) - NITROGEN_CHARGE))
    return found


def urqmd_beams():
    """Return what UrQMD shoots with its inputs changed, then reset, then asked for antiprotons."""
    urqmd = collisions._start_generator("urqmd-3.4", ENERGY_GEV, seed=1)
    try:
        collisions._make_beam_antiproton(urqmd)
        found = {"changed": beam_of(urqmd)}
    except AttributeError as error:
        found = {"changed": str(error)}
    for name, pdg in (("set again", PROTON), ("asked for", -PROTON)):
        urqmd.kinematics = collisions._on_nitrogen(pdg, ENERGY_GEV)
        found[name] = beam_of(urqmd)
    return found
