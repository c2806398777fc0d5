"""A stand-in for chromo, for the generators that cannot run without downloading their tables.

A test copies it to `chromo.py`. Each model has the habits that chromo 0.11's source shows for it,
and makes toy events: a third are elastic, a third are empty, and the rest make a rho.
"""

import errno
import math
import os
import sys
from types import SimpleNamespace

import numpy as np

__version__ = "stand-in"
for _submodule in ("models", "kinematics", "decay_handler"):
    sys.modules[f"{__name__}.{_submodule}"] = sys.modules[__name__]

RHO, PION, NEUTRON = 113, 211, 2112
CROSS_SECTION_MB = {211: 200, 321: 170, -321: 190, 2212: 260}


def TotalEnergy(gev):
    return gev


def FixedTarget(gev, beam, _):
    return SimpleNamespace(elab=gev, p1=beam)


def true_cross_section(kinematics):
    return CROSS_SECTION_MB[kinematics.p1] + 10 * math.log(kinematics.elab)


def event_of(pdgs, energies):
    energies = np.array(energies, float)
    zeros = np.zeros(len(pdgs))
    return SimpleNamespace(
        pid=np.array(pdgs, int), status=zeros + 1, en=energies, pz=energies, px=zeros, py=zeros
    )


class Pythia8DecayHandler:
    def __init__(self, stable_pids, seed=None):
        self.rng = np.random.default_rng(seed)
        self.all_unstable_pids = np.setdiff1d([RHO], stable_pids)

    def __call__(self, event):
        if RHO in event.pid and RHO in self.all_unstable_pids:
            leading_gev, rho_gev = event.en
            first_gev = self.rng.uniform(0.2, 0.8) * rho_gev
            energies = [leading_gev, first_gev, rho_gev - first_gev]
            vars(event).update(vars(event_of([event.pid[0], PION, -PION], energies)))


class EposLHC:
    name = "EPOS"
    final_state_particles = (PION, -PION)

    def __init__(self, kinematics, *, seed):
        if "READ_ONLY_CHROMO" in os.environ:
            raise OSError(errno.EROFS, "Read-only file system", "chromo/iamdata/.epos.lock")
        self.pyname = type(self).__name__
        self.kinematics = kinematics
        self.first_kinematics = kinematics
        self.rng = np.random.default_rng(seed)

    def beam(self):
        return self.kinematics.p1

    def decay_seed(self):
        return self.rng.integers(2**31)

    def __call__(self, count):
        gev = self.kinematics.elab
        for _ in range(count):
            elastic = event_of([self.beam(), NEUTRON], [gev, 1])
            empty = event_of([], [])
            producing = event_of([self.beam(), RHO], [gev / 2, gev / 2])
            event = (elastic, empty, producing)[self.rng.integers(3)]
            Pythia8DecayHandler(self.final_state_particles, self.decay_seed())(event)
            yield event

    def cross_section(self, max_info=False):
        return SimpleNamespace(prod=true_cross_section(self.kinematics))


class EposLHCR(EposLHC):
    """chromo's EPOS gives NaN where it has no quasi-elastic cross section."""

    def cross_section(self, max_info=False):
        return SimpleNamespace(prod=math.nan)


class QGSJetII04(EposLHC):
    name = "QGSJet"

    def decay_seed(self):
        return None


class QGSJet01d(QGSJetII04):
    def beam(self):
        return NEUTRON if abs(self.kinematics.p1) == 321 else self.kinematics.p1


class DpmjetIII193(EposLHC):
    name = "DPMJET-III"
    full_queries = 0

    def __call__(self, count):
        if self.full_queries:
            raise RuntimeError("no events after a cross section was calculated")
        return super().__call__(count)

    def cross_section(self, max_info=False):
        if not max_info:
            return SimpleNamespace(prod=true_cross_section(self.first_kinematics))
        drift = 0.99**self.full_queries
        self.full_queries += 1
        return SimpleNamespace(prod=drift * true_cross_section(self.kinematics))
