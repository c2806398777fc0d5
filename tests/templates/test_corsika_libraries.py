"""Libraries as they really lie on disk: in parts, merged, copied, and among side files."""

import bz2
import gzip
import lzma
import math

import numpy as np
import pytest

from corsika_writer import C_CM_PER_NS, GROUND_CM, START_CM, file_bytes, shower_blocks
from helpers import template_of
from muonldf import InputError
from muonldf.cell import Cell
from muonldf.templates.corsika import reduce, source
from muonldf.templates.corsika.contents import contents
from muonldf.templates.sources import SOURCES
from muonldf.templates.template import Template

CELL = Cell("m", "iron", 0.0, 18.0)
FRONT_NS = (START_CM - GROUND_CM) / C_CM_PER_NS
RUN = {2: 1, 44: 7, 14: 12345}  # event, run and seed


def muons(seed, count=2000, delay_ns=20):
    rows = np.tile([5011.0, 0, 0, 5, 0, 0, FRONT_NS + delay_ns, 1], (count, 1))
    rows[:, 4:6] = np.random.default_rng(seed).normal(0, 4e4, (count, 2))
    return rows


def whole(rows, header=RUN):
    return file_bytes([shower_blocks(rows, header=header)])


def parts(rows, stem="DAT000007", header=RUN):
    pieces = enumerate(np.array_split(rows, 4), 1)
    return {f"{stem}-{number:06}": whole(piece, header) for number, piece in pieces}


def merged(rows):
    """As CORSIKA's merger does it: the first header, zeros between, and the last end block."""
    blocks = [shower_blocks(piece, header=RUN) for piece in np.array_split(rows, 4)]
    for index, own in enumerate(blocks):
        own[0] *= index == 0
        own[-1] *= index == 3
    return file_bytes([np.vstack(blocks)])


@pytest.fixture
def profile(tmp_path_factory):
    def profile(files, cell=CELL):
        folder = tmp_path_factory.mktemp("showers") / "run [1] {a}"
        for name, data in files.items():
            (folder / name).parent.mkdir(exist_ok=True, parents=True)
            (folder / name).write_bytes(data)
        model = {"files": f"{folder}/**/DAT*", "lg_energy_tolerance": 0, "zenith_tolerance_deg": 0}
        reduced = []
        for name, part in SOURCES["corsika"].library_parts(model).items():
            reduce.read(part.files, reduced_file := str(folder.parent / f"{name}.nc"))
            reduced.append(reduced_file)
        return source.load_profile(cell, model, reduced)

    return profile


ROWS, OTHER = muons(1), {"DAT000008": whole(muons(2, 1000), RUN | {44: 8, 14: 99})}
LONG_NAMES = {f"DAT000007-{9 * name[-1]}-000000001": data for name, data in parts(ROWS).items()}
SAME_SHOWER = {
    "parts": parts(ROWS),
    "parts with long names": LONG_NAMES,
    "parts in two folders": {f"{name[-1] > '2'}/{name}": d for name, d in parts(ROWS).items()},
    "parts twice": parts(ROWS) | parts(ROWS, "copy/DAT000007"),
    "a part and its copy": parts(ROWS) | {"DAT0": parts(ROWS)["DAT000007-000002"]},
    "merged": {"DAT000007": merged(ROWS)},
    "merged beside its parts": parts(ROWS) | {"DAT000007-999999": merged(ROWS)},
    "merged beside some parts": {"DAT000007": merged(ROWS)} | dict(list(parts(ROWS).items())[:2]),
    "a copy": {"DAT000007": whole(ROWS), "backup/DAT000007": whole(ROWS)},
    "compressed too": {"DAT000007": whole(ROWS), "DAT000007.gz": gzip.compress(whole(ROWS))},
    "twice in a file": {"DAT000007": whole(ROWS) * 2},
    "a repeated seed": {"DAT000007": whole(ROWS), "DAT000009": whole(ROWS, RUN | {44: 9})},
    "bzip2": {"DAT000007.bz2": bz2.compress(whole(ROWS))},
    "xz": {"DAT000007.xz": lzma.compress(whole(ROWS))},
    "any suffix": {"DAT000007.part": whole(ROWS)},
    "side files": {
        "DAT000007": whole(ROWS),
        "DAT000007.flout": b"FLUKA",
        "DAT000007.flerr": b"",
        "DAT000007.root": b"root\0\0\xf3",
        "DAT000007.inclined": whole(muons(3)),
    },
}


@pytest.mark.parametrize("form", SAME_SHOWER)
def test_a_shower_counts_whole_and_once(profile, form):
    found, expected = (profile(f | OTHER) for f in (SAME_SHOWER[form], {"DAT7": whole(ROWS)}))
    assert sorted(found.shower_muons) == [1000, 2000]
    assert found.density == pytest.approx(expected.density)
    assert expected.warnings == ()


def test_two_runs_in_parts_are_two_showers(profile):
    second = parts(muons(2, 1000), "other/DAT000007", RUN | {14: 99})
    assert sorted(profile(parts(ROWS) | second).shower_muons) == [1000, 2000]


def test_renamed_parts_are_warned_of(profile):
    files = {f"DAT7_{seed}": whole(muons(seed), RUN | {14: seed}) for seed in (1, 2)}
    assert "must keep CORSIKA's names" in profile(files).warnings[0].text


def test_side_files_and_missing_parts_are_noted(profile, warned):
    files = parts(ROWS) | {"DAT000007.flout": b"text"}
    del files["DAT000007-000002"]
    assert "seem to be missing" in profile(files).warnings[0].text
    assert "DAT000007.flout" in warned()


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"DAT1": whole(ROWS, {174: 5e3, 175: 1.5e5})}, "DAT1: shower 1: .*AUGERHIT"),
        ({"DAT1": whole(ROWS, {61: 300})}, "DAT1: shower 1: .*hadron cut of 300.*first .*ECUTS"),
        ({"DAT1": whole(ROWS[:900]), "DAT2": whole(ROWS[900:])}, "keep CORSIKA's names"),
        (OTHER | {"DAT1": b"not a shower"}, "DAT1: not a CORSIKA particle file"),
        (OTHER | {"DAT_iron": bytes(8) + whole(ROWS)[8:]}, "DAT_iron: not a CORSIKA"),
        (OTHER | {"DAT1.part.bz2": bz2.compress(whole(ROWS))[:99]}, "bz2: .*truncated"),
        (OTHER | {"DAT_iron.xz": lzma.compress(whole(ROWS))[:40]}, "DAT_iron.xz: .*truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(profile, files, message):
    with pytest.raises(InputError, match=message):
        profile(files)


@pytest.mark.parametrize(("code", "name"), [(4018, "argon"), (4020, "calcium"), (1406, "carbon14")])
def test_isobars_keep_their_names(profile, code, name):
    files = {"DAT1": whole(ROWS, {3: code}), "DAT2": whole(ROWS[:999], {3: 4019})}
    assert profile(files, CELL._replace(primary=name)).shower_muons.tolist() == [2000]


@pytest.mark.parametrize("zenith", [0, 30, 60, 85])
def test_a_curved_shower_s_front(tmp_path, zenith):
    earth_cm, angle = 6.371315e8, float(np.float32(math.radians(zenith)))
    # By the law of cosines, from the ground up along the axis to the starting height.
    ground, top = earth_cm + GROUND_CM, earth_cm + START_CM
    path = max(np.roots([1, 2 * ground * math.cos(angle), ground**2 - top**2]))
    rows = [[5011, 0, 0, 5, 0, 0, path / C_CM_PER_NS + 7, 1]]
    (tmp_path / "DAT1").write_bytes(whole(rows, {11: angle, 79: 2, 168: 1}))
    found = contents(str(tmp_path / "DAT1"))
    assert (found["mean_delay_ns"], found["warnings"]) == (pytest.approx(7, abs=0.1), [])


@pytest.mark.parametrize(
    ("delay", "cause"), [(-500, "ahead of the"), (900, "no muon arrives near")]
)
def test_a_warning_reaches_the_stored_template_once(profile, tmp_path, delay, cause):
    files = {f"DAT{seed}": whole(muons(seed, delay_ns=delay), {}) for seed in range(3)}
    template_of(CELL, profile(files)).save(tmp_path / "t.nc", {"format_version": 1})
    (warning,) = (
        each.text for each in Template.load(tmp_path / "t.nc").warnings if cause in each.cause
    )
    assert warning.endswith("DAT0, shower 1, and 2 more]")
