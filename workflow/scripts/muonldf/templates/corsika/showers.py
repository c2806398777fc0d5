"""From the sub-blocks of a CORSIKA particle file to sums over the muons of each shower.

Between a run's header (RUNH) and its end (RUNE), each shower has a header (EVTH), sub-blocks of
particles, perhaps longitudinal tables (LONG), and an end block (EVTE). A sub-block of particles has
no name and 39 rows. A row holds a particle's code, its momentum, place and time, and in a thinned
file its weight, which is the number of particles that it stands for.

The selected muons are those that pass the soil. Their distances are from the shower's axis, and
their delays are behind its plane front.
"""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from muonldf.errors import InputError, located
from muonldf.templates.corsika.blocks import HashingReader, Words, sub_blocks
from muonldf.templates.corsika.header import ShowerHeader, read_header
from muonldf.templates.ground import DELAY_EDGES_NS, GroundMuons, Tally, under_soil

# The names of sub-blocks, each as the integer that its four letters make.
_NAMES = np.frombuffer(b"RUNH" + b"EVTH" + b"LONG" + b"EVTE" + b"RUNE" + b"EVHW", "<u4")
_NO_NAME = b""
_ROWS_PER_BLOCK = 39
# These words of a shower's end block count from 1, as in CORSIKA's guide.
_PARTICLES_WORD = 7
_MUON_WEIGHT_WORD = 266
# The muons' weight may differ from the end block's by this share.
_WEIGHT_TOLERANCE = 0.01
_CHERENKOV = "this is a Cherenkov file, not a particle file; give the DAT file of the run"
# The delays are in doubt if more than this share of the muons is too early, or too late.
_STRAY_SHARE = 0.01
_EARLY_NS = -10.0
# Among this many muons, the first should be all but on the front.
_MANY_ROWS = 1000
_LATEST_FIRST_NS = 100.0


@dataclass
class ShowerSums:
    """These sums run over one shower's muons on the lowest level, and grow as the file is read."""

    header: ShowerHeader
    merged: bool  # from the parts of a PARALLEL run, with the end block of only the last
    tally: Tally = field(default_factory=Tally)  # the selected muons, by distance and delay
    checksum: Any = field(default_factory=hashlib.sha1)  # of the muons' rows
    has_rows: bool = False  # whether a particle of any kind has been read
    padded: bool = False  # whether a row of zeros has been read
    muon_rows: int = 0
    written_weight: float = 0.0  # of all muons
    selected_rows: int = 0
    # The rest are of the selected muons alone.
    selected_weight: float = 0.0
    distance_sum: float = 0.0  # of weight times distance, in m
    delay_sum: float = 0.0  # of weight times delay, in ns
    early_weight: float = 0.0  # of those well ahead of the front
    late_weight: float = 0.0  # of those behind the last bin of delay
    first_ns: float = math.inf  # the smallest delay

    def add(self, blocks: Words) -> None:
        """Add the muons in these sub-blocks of particles."""
        rows = blocks.reshape(len(blocks) * _ROWS_PER_BLOCK, -1)
        code = rows[:, 0].copy()
        _refuse_photons(code)
        self._note_padding(code != 0)
        # A code is id * 1000 + generation * 10 + level, and only ids 5 and 6 are muons.
        indices = np.flatnonzero((code >= 5000) & (code < 7000))
        if self.header.levels > 1:
            indices = indices[code[indices] % 10 == self.header.levels % 10]
        muon_rows = rows.take(indices, axis=0)
        self.checksum.update(muon_rows)
        muons = _ground_muons_in(muon_rows, self.header)
        self.muon_rows += len(muon_rows)
        self.written_weight += muons.weight.sum()
        self._add_selected(muons)

    def _note_padding(self, is_filled: NDArray[np.bool_]) -> None:
        """Note rows of zeros, which end a shower. If particles follow them, parts were merged."""
        filled = int(np.count_nonzero(is_filled))
        if filled:
            self.has_rows = True
            if self.padded or not is_filled[:filled].all():
                self.merged = True
        if filled < len(is_filled):
            self.padded = True

    def _add_selected(self, at_ground: GroundMuons) -> None:
        """Add those of the muons that pass the soil."""
        muons = under_soil(at_ground, math.radians(self.header.zenith_deg), self.header.azimuth_rad)
        self.tally.fill(muons)
        self.selected_rows += len(muons.weight)
        self.selected_weight += muons.weight.sum()
        self.distance_sum += (muons.weight * muons.distance_m).sum()
        self.delay_sum += (muons.weight * muons.delay_ns).sum()
        self.early_weight += muons.weight[muons.delay_ns < _EARLY_NS].sum()
        self.late_weight += muons.weight[muons.delay_ns > DELAY_EDGES_NS[-1]].sum()
        self.first_ns = muons.delay_ns.min(initial=self.first_ns)

    def check_against(self, end_block: Words) -> None:
        """Refuse the shower if what was read disagrees with the totals in its end block."""
        stated_particles = end_block[_PARTICLES_WORD - 1]
        stated_weight = end_block[_MUON_WEIGHT_WORD - 1]
        if self.header.cherenkov and stated_particles > 0 and not self.has_rows:
            raise InputError(_CHERENKOV)
        # Other levels and a radial cut make the two sums differ for good reason.
        comparable = stated_weight > 0 and self.header.levels == 1 and not self.header.radial_cut_m
        if not comparable:
            return
        excess = self.written_weight / stated_weight - 1
        damage = (
            f"damaged: its muons weigh {self.written_weight:.6g}, but its end block says "
            f"{stated_weight:.6g}"
        )
        if excess < -_WEIGHT_TOLERANCE:
            raise InputError(damage)
        if excess > _WEIGHT_TOLERANCE and not self.merged:
            advice = "if it was merged from PARALLEL parts, name it DATnnnnnn-999999"
            raise InputError(f"{damage}; {advice}")

    @property
    def delay_faults(self) -> list[str]:
        """Return the kinds of warning about delays that do not fit the plane front."""
        found = []
        if self.early_weight > _STRAY_SHARE * self.selected_weight:
            found.append("early muons")
        if self.late_weight > _STRAY_SHARE * self.selected_weight:
            found.append("late muons")
        all_late = self.selected_rows >= _MANY_ROWS and self.first_ns > _LATEST_FIRST_NS
        if all_late and not self.header.radial_cut_m:
            found.append("no early muon")
        return found


def _ground_muons_in(rows: Words, header: ShowerHeader) -> GroundMuons:
    """Return the muons of these rows, in metres and with times from the front's arrival."""
    columns = rows.T.astype(float, order="C")
    if not math.isfinite(columns.sum()):
        raise InputError("a muon's row is damaged: it holds a value that is not finite")
    px, py, pz, x_cm, y_cm, t_ns = columns[1:7]
    return GroundMuons(
        x_m=x_cm / 100,
        y_m=y_cm / 100,
        t_ns=t_ns - header.front_ns,
        px_gev=px,
        py_gev=py,
        pz_gev=pz,
        weight=columns[7] if header.thinned else np.ones(len(rows)),
    )


def _refuse_photons(code: Words) -> None:
    """Refuse a Cherenkov file, which has a number of photons where a particle file has a code."""
    sample = code[:_ROWS_PER_BLOCK]
    sample = sample[sample != 0]
    is_no_code = (np.abs(sample) < 1000) | (sample != np.round(sample))
    if np.count_nonzero(is_no_code) > len(sample) / 2:
        raise InputError(_CHERENKOV)


def _sections(file: HashingReader) -> Iterator[tuple[bytes, Words]]:
    """Yield each named sub-block with its name, and the particles between them with _NO_NAME."""
    for blocks in sub_blocks(file):
        # Only a first word can be a name; particle data elsewhere may spell one by chance.
        is_named = np.isin(blocks[:, 0].view("<u4"), _NAMES)
        start = 0
        for index in np.flatnonzero(is_named).tolist():
            if index > start:
                yield _NO_NAME, blocks[start:index]
            yield blocks[index, :1].tobytes(), blocks[index]
            start = index + 1
        if start < len(blocks):
            yield _NO_NAME, blocks[start:]


def showers_in(file: HashingReader, *, merged: bool = False) -> Iterator[ShowerSums]:
    """Yield the sums of each shower in a file. `merged` says that it joins a PARALLEL run's parts.

    A file that is not whole raises an InputError, perhaps after some showers.
    """
    shower = None
    number = 0
    run_has_ended = False
    for name, words in _sections(file):
        if name == b"EVHW":
            raise InputError("COMPACT output cannot be read; run CORSIKA without that option")
        if shower is None:
            if name == b"EVTH":
                number += 1
                with located(f"shower {number}"):
                    shower = ShowerSums(read_header(words), merged)
            elif name not in (b"RUNH", b"RUNE") and words.any():
                raise InputError(f"damaged: data outside any shower, after shower {number}")
            if name != _NO_NAME:
                run_has_ended = name == b"RUNE"
        elif name == _NO_NAME:
            with located(f"shower {number}"):
                shower.add(words)
        elif name == b"EVTE":
            with located(f"shower {number}"):
                shower.check_against(words)
            yield shower
            shower = None
        elif name != b"LONG":
            raise InputError(f"truncated: shower {number} has no end block")
    if shower is not None:
        raise InputError(f"truncated: it ends within shower {number}")
    if not run_has_ended:
        raise InputError(f"truncated: no run end follows shower {number}; did CORSIKA finish?")
