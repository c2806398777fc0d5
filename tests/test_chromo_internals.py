"""The one use of chromo's private parts, `_make_beam_antiproton`, still works and is needed."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

from muonldf.templates.cascade import collisions

pytestmark = pytest.mark.xdist_group("cascade")
PROTON, ENERGY_GEV = 2212, 10.0
NITROGEN_BARYONS, NITROGEN_CHARGE = 14, 7


def beam_of(urqmd):
    """Return the baryon numbers and charges that the beam brings to a few collisions."""
    found = set()
    for event in urqmd(10):
        pdg, charge = event.pid[event.status == 1], event.charge[event.status == 1]
        baryons = np.sign(pdg[abs(pdg) > 1000]).sum()
        found.add((int(baryons) - NITROGEN_BARYONS, round(charge.sum()) - NITROGEN_CHARGE))
    return found


def shoot_in(folder):
    os.chdir(folder)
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


@pytest.fixture(scope="module")
def beams(tmp_path_factory):
    """UrQMD starts only once in a process, so it gets one of its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(shoot_in, tmp_path_factory.mktemp("urqmd")).result()


def test_the_private_inputs_make_an_antiproton(beams):
    assert beams["changed"] == {(-1, -1)}, (
        "chromo has changed UrQMD's private inputs; mend _make_beam_antiproton"
    )


def test_new_kinematics_undo_the_change(beams):
    assert beams["set again"] == {(1, 1)}, (
        "chromo no longer resets what _make_beam_antiproton sets, so later beams are wrong"
    )


def test_the_public_interface_still_makes_no_antiproton(beams):
    assert beams["asked for"] != {(-1, -1)}, (
        "chromo now shoots antiprotons itself; ask for them, and remove _make_beam_antiproton"
    )
