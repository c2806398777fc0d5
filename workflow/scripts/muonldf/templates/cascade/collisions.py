"""Make a band of collisions on nitrogen with a hadronic generator, which chromo provides.

Collisions are stored at fixed energies, the nodes, and a band is the few nodes of one job. At each
node there is a set of collisions for each projectile: pion, kaon, nucleon and antinucleon. Energies
are available ones: the total energy of a meson, or the kinetic energy of a baryon.

A set's cross section is that for particle production, so the set holds only events that produce a
particle. A generator may also give elastic scatterings, and those are drawn again.

A generator starts only once in a process, prints from Fortran, writes into its working directory,
and on trouble may stop the process with the status of success. So `make_band` runs this module as
a program of its own, in a scratch folder, and that program calls `_generate_band`.
"""

import errno
import json
import math
import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from muonldf.errors import InputError, chatter, os_message
from muonldf.files.atomic import atomic
from muonldf.files.provenance import provenance
from muonldf.imports import extra
from muonldf.templates.cascade.collision_library import CollisionSet, save_band
from muonldf.templates.cascade.generated_events import produces_particles, secondaries_of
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
# A generator has this many events to give one collision. UrQMD's K+ of 2 GeV may need hundreds.
_MOST_EVENTS_PER_COLLISION = 10_000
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
    decay = _seeded_decays(model, rng)
    sets = []
    for energy in energies:
        for projectile in PROJECTILES:
            share = _SHARE_OF_COLLISIONS[projectile]
            if generator == LOW_ENERGY_GENERATOR:
                share *= _LOW_ENERGY_SHARE
            count = max(round(share * collisions), 2)
            made = list(_shoot(model, projectile, energy, count, rng=rng, decay=decay))
            cross_section = _cross_section(model, generator, projectile, energy, seed=seed)
            sets.append(CollisionSet(energy, cross_section, made))
    settings = {"generator": generator, "band": band, "collisions": collisions}
    save_band(output, sets, provenance(settings, {}, seed))


def _start_generator(name: str, top_gev: float, seed: int) -> Any:
    """Return chromo's model of this generator, ready for energies up to `top_gev`."""
    models = extra("chromo.models", "hadronic")
    class_name = LOW_ENERGY_CLASS if name == LOW_ENERGY_GENERATOR else GENERATORS[name]
    try:
        return getattr(models, class_name)(_on_nitrogen(_PROTON_PDG, top_gev), seed=seed)
    except OSError as error:
        raise InputError(_advice_on_tables(error)) from None


def _advice_on_tables(error: OSError) -> str:
    """Return what to do for a generator that cannot get at its tables."""
    if error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS):
        cause = str(error).splitlines()[0]
        return f"chromo could not fetch its tables ({cause}); run this once with a network"
    version = extra("chromo", "hadronic").__version__
    return (
        f"chromo writes into its own folder at every start of this generator, and cannot "
        f"({os_message(error)}); give it a copy of your own, with `pip install --no-deps --target "
        f"~/my-chromo chromo=={version}` and `export PYTHONPATH=~/my-chromo`"
    )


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
    tests/templates/test_chromo_internals.py fails when this stops working or is no longer needed.
    """
    inputs = urqmd._lib.inputs  # a common block of UrQMD's Fortran; index 0 is the projectile
    inputs.prspflg = 1  # a single hadron, and no nucleus
    inputs.spityp[0] = -1  # an antinucleon
    inputs.spiso3[0] = -1  # twice the third component of its isospin


def _seeded_decays(model: Any, rng: np.random.Generator) -> Callable[[Any], None]:
    """Return the function that lets the short-lived particles of the model's events decay.

    Most generators have done that with their own random numbers, and nothing is left to do. For
    QGSJet, chromo 0.11 calls a Pythia to which it gives no seed. So that one is told to keep every
    particle, and a second one, with a seed, makes the same decays.
    """
    if model.name != "QGSJet":
        return lambda event: None
    from chromo.decay_handler import Pythia8DecayHandler

    long_lived = list(model.final_state_particles)
    pythia = Pythia8DecayHandler(long_lived, seed=int(rng.integers(2**31)))
    model.final_state_particles = [*long_lived, *pythia.all_unstable_pids]
    return cast(Callable[[Any], None], pythia)


def _shoot(
    model: Any,
    projectile: int,
    energy: float,
    count: int,
    *,
    rng: np.random.Generator,
    decay: Callable[[Any], None],
) -> Iterator[NDArray[Any]]:
    """Yield the secondaries of each of at least `count` collisions of this projectile."""
    is_urqmd = model.pyname == LOW_ENERGY_CLASS
    beams = _BEAMS[projectile]
    if projectile == AS_KAON and model.pyname == "QGSJet01d":
        # Asked for a kaon, chromo 0.11 has this generator shoot a neutron. A pion is more like it.
        beams = _BEAMS[AS_PION]
    for beam_pdg in beams:
        model.kinematics = _on_nitrogen(beam_pdg, energy)
        shot_pdg = beam_pdg
        if projectile == AS_ANTINUCLEON and is_urqmd:
            _make_beam_antiproton(model)
            shot_pdg = -_PROTON_PDG
        for _ in range(math.ceil(count / len(beams))):
            event = _producing_event(model, shot_pdg, energy)
            decay(event)
            secondaries = secondaries_of(event, energy, rng)
            if projectile == AS_ANTINUCLEON and not is_urqmd:
                # At high energy annihilation is rare, and the collision is a proton's mirror image.
                secondaries["is_anti"] ^= secondaries["kind"] >= NUCLEON
            yield secondaries


def _producing_event(model: Any, beam_pdg: int, energy: float) -> Any:
    """Return the model's next event that produces a particle."""
    for event in model(_MOST_EVENTS_PER_COLLISION):
        if produces_particles(event, beam_pdg):
            return event
    raise InputError(
        f"none of {_MOST_EVENTS_PER_COLLISION} events of the particle {beam_pdg} at "
        f"{energy:.3g} GeV produced another"
    )


def _cross_section(
    model: Any, generator: str, projectile: int, energy: float, *, seed: int
) -> float:
    """Return a projectile's cross section for production in mb, as the mean over its beams.

    It is NaN for UrQMD, of which chromo gives only the area at which the beam is aimed.
    """
    if generator == LOW_ENERGY_GENERATOR:
        return math.nan
    by_beam = []
    for beam_pdg in _BEAMS[projectile]:
        if model.name == "DPMJET-III":
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                asked = process.submit(_dpmjet_cross_section, generator, beam_pdg, energy, seed)
                cross_section = asked.result()
        else:
            model.kinematics = _on_nitrogen(beam_pdg, energy)
            cross_section = model.cross_section().prod
        if math.isnan(cross_section) and model.name == "SIBYLL":
            # Sibyll 2.3c has none for kaons of some 4 to 100 TeV. Its table for air stands in.
            cross_section = model.sigma_inel_air()
        if not 0 < cross_section < math.inf:
            raise InputError(
                f"its cross section for the particle {beam_pdg} at {energy:.3g} GeV is "
                f"{cross_section:g} mb"
            )
        by_beam.append(cross_section)
    return float(np.mean(by_beam))


def _dpmjet_cross_section(generator: str, beam_pdg: int, energy: float, seed: int) -> float:
    """Start DPMJET in this process, and return one beam's cross section for production in mb.

    Without `max_info`, chromo 0.11 gives the value from DPMJET's start for every beam and energy.
    With it, the model makes no more events, and chromo warns that later values drift. So each
    value needs a process of its own.
    """
    model = _start_generator(generator, top_gev=energy, seed=seed)
    model.kinematics = _on_nitrogen(beam_pdg, energy)
    return float(model.cross_section(max_info=True).prod)


if __name__ == "__main__":
    try:
        _generate_band(**json.loads(sys.argv[1]))
    except InputError as error:
        sys.exit(f"{_REFUSAL}{error}")
