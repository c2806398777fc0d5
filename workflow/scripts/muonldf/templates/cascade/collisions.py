"""Make a band of collisions on nitrogen with a hadronic generator, which chromo provides.

Collisions are stored at fixed energies, the nodes, and a band is the few nodes of one job. At each
node there is a set of collisions for each projectile: pion, kaon, nucleon and antinucleon. Energies
are available ones: the total energy of a meson, or the kinetic energy of a baryon.

A generator starts only once in a process, prints from Fortran, writes into its working directory,
and on trouble may stop the process with the status of success. So `make_band` runs this module as
a program of its own, in a scratch folder, and that program calls `_generate_band`.
"""

import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.errors import InputError, chatter
from muonldf.files.atomic import atomic
from muonldf.files.provenance import provenance
from muonldf.imports import extra
from muonldf.templates.cascade.collision_library import SECONDARY, CollisionSet, save_band
from muonldf.templates.cascade.generators import (
    GENERATORS,
    LOW_ENERGY_CLASS,
    LOW_ENERGY_GENERATOR,
    band_energies,
)
from muonldf.templates.cascade.species import (
    AS_ANTINUCLEON,
    AS_KAON,
    AS_NUCLEON,
    AS_PION,
    KIND_OF_PDG,
    NUCLEON,
    PROJECTILES,
    RESERVED_GEV,
)

_PROTON_PDG = 2212
# The beams that stand for each projectile, by their PDG numbers.
_BEAMS = {
    AS_PION: (211,),
    AS_KAON: (321, -321),
    AS_NUCLEON: (_PROTON_PDG,),
    AS_ANTINUCLEON: (_PROTON_PDG,),
}
# A set has this share of the collisions that were asked for, and fewer again at low energy.
_SHARE_OF_COLLISIONS = {AS_PION: 1.0, AS_KAON: 0.3, AS_NUCLEON: 0.7, AS_ANTINUCLEON: 0.2}
_LOW_ENERGY_SHARE = 0.4
# Below this a secondary gives no muon that passes the soil.
_LEAST_STORED_GEV = 0.6
# Secondaries with less than this share of the beam's energy are stored as a weighted sample.
_SAMPLED_BELOW = 1e-3
# The generator's process prints this before the message of an InputError.
_REFUSAL = "\nrefused: "


def make_band(output: str, *, generator: str, band: int, collisions: int, seed: int) -> None:
    """Write a band to `output`, and pass on to the log what the generator printed."""
    options = {"generator": generator, "band": band, "collisions": collisions, "seed": seed}
    package_parent = str(Path(__file__).parents[3])
    search_path = os.pathsep.join(filter(None, [package_parent, os.environ.get("PYTHONPATH")]))
    with tempfile.TemporaryDirectory() as scratch:
        band_file = os.path.join(scratch, "band.nc")
        process = subprocess.run(
            [sys.executable, "-m", __name__, json.dumps({"output": band_file, **options})],
            cwd=scratch,
            env=os.environ | {"PYTHONPATH": search_path},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        printed = process.stdout.decode(errors="replace")
        chatter(printed)
        if not os.path.exists(band_file):
            cause = _cause_of_failure(printed, process.returncode)
            raise InputError(f"generator {generator}: {cause}")
        with atomic(output) as target:
            shutil.copyfile(band_file, target)


def _cause_of_failure(printed: str, status: int) -> str:
    """Return the process's refusal if it gave one, and otherwise its status and last line."""
    _, refusal, rest = printed.rpartition(_REFUSAL)
    lines = rest.strip().splitlines() or ["no message"]
    if refusal:
        return lines[0]
    return f"it stopped with status {status}: {lines[-1]}"


def _generate_band(output: str, generator: str, band: int, collisions: int, seed: int) -> None:
    """Start the generator in this process, and write its collisions at the band's nodes."""
    warnings.simplefilter("ignore")  # of particles that were not decayed; the cascade does that
    rng = np.random.default_rng([seed, band, *generator.encode()])
    energies = band_energies(generator, band)
    model = _start_generator(generator, top_gev=energies[-1], seed=int(rng.integers(2**31)))
    sets = []
    for energy in energies:
        for projectile in PROJECTILES:
            share = _SHARE_OF_COLLISIONS[projectile]
            if generator == LOW_ENERGY_GENERATOR:
                share *= _LOW_ENERGY_SHARE
            count = max(round(share * collisions), 2)
            made = list(_shoot(model, projectile, energy, count, rng))
            sets.append(CollisionSet(energy, model.cross_section().prod, made))
    settings = {"generator": generator, "band": band, "collisions": collisions}
    save_band(output, sets, provenance(settings, {}, seed))


def _start_generator(name: str, top_gev: float, seed: int) -> Any:
    """Return chromo's model of this generator, ready for energies up to `top_gev`."""
    models = extra("chromo.models", "hadronic")
    class_name = LOW_ENERGY_CLASS if name == LOW_ENERGY_GENERATOR else GENERATORS[name]
    try:
        return getattr(models, class_name)(_on_nitrogen(_PROTON_PDG, top_gev), seed=seed)
    except OSError as error:
        raise InputError(
            f"chromo could not fetch its tables ({str(error).splitlines()[0]}); start it once "
            "where there is a network and chromo's folder can be written"
        ) from None


def _on_nitrogen(beam_pdg: int, available_gev: float) -> Any:
    """Return chromo's kinematics of this beam on nitrogen at rest."""
    from chromo.kinematics import FixedTarget, TotalEnergy

    total_gev = available_gev + RESERVED_GEV[KIND_OF_PDG[abs(beam_pdg)]]
    return FixedTarget(TotalEnergy(total_gev), beam_pdg, "N")


def _make_beam_antiproton(urqmd: Any) -> None:
    """Turn UrQMD's proton beam into antiprotons, until its kinematics are set again.

    This is the project's only use of chromo's private parts. No public call does it: asked for an
    antiproton, chromo 0.11 takes it for a nucleus and has UrQMD shoot a nucleon, which cannot
    annihilate. pyproject.toml bounds chromo's version for this reason, and
    tests/test_chromo_internals.py fails when this stops working or is no longer needed.
    """
    inputs = urqmd._lib.inputs  # a common block of UrQMD's Fortran; index 0 is the projectile
    inputs.prspflg = 1  # a single hadron, and no nucleus
    inputs.spityp[0] = -1  # an antinucleon
    inputs.spiso3[0] = -1  # twice the third component of its isospin


def _shoot(
    model: Any, projectile: int, energy: float, count: int, rng: np.random.Generator
) -> Iterator[NDArray[Any]]:
    """Yield the secondaries of each of at least `count` collisions of this projectile."""
    is_urqmd = model.pyname == LOW_ENERGY_CLASS
    beams = _BEAMS[projectile]
    for beam_pdg in beams:
        model.kinematics = _on_nitrogen(beam_pdg, energy)
        if projectile == AS_ANTINUCLEON and is_urqmd:
            _make_beam_antiproton(model)
        for event in model(math.ceil(count / len(beams))):
            secondaries = _secondaries_of(event, energy, rng)
            if projectile == AS_ANTINUCLEON and not is_urqmd:
                # At high energy annihilation is rare, and the collision is a proton's mirror image.
                secondaries["is_anti"] ^= secondaries["kind"] >= NUCLEON
            yield secondaries


def _secondaries_of(event: Any, beam_gev: float, rng: np.random.Generator) -> NDArray[Any]:
    """Return the forward particles of one of chromo's events that are worth storing.

    Nuclear fragments, and the rare particles that the cascade does not know, are left out.
    """
    is_final = (event.status == 1) & (event.pz > 0)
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


if __name__ == "__main__":
    try:
        _generate_band(**json.loads(sys.argv[1]))
    except InputError as error:
        sys.exit(f"{_REFUSAL}{error}")
