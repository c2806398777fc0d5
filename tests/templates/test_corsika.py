import gzip
import json
import math
import os
from pathlib import Path

import numpy as np
import pytest
import zstandard

from corsika_writer import (
    C_CM_PER_NS,
    GROUND_CM,
    START_CM,
    file_bytes,
    shower_blocks,
    transport_shower,
)
from helpers import template, template_of
from muonldf import InputError
from muonldf.cli.main import main
from muonldf.templates.corsika import reduce, source
from muonldf.templates.corsika.contents import contents
from muonldf.templates.delays import median_delay

MODEL = {"files": "DAT*", "lg_energy_tolerance": 0.05, "zenith_tolerance_deg": 2.5}
FRONT_NS = (START_CM - GROUND_CM) / C_CM_PER_NS
SPELLS_EVTH = np.frombuffer(b"EVTH", "<f4")[0]
ROWS = [
    [5011, 0, 0, 5, 30000, 40000, FRONT_NS + 80, 2],
    [6011, 0, 0, 5, 10000, 0, FRONT_NS + 20, 2],
    [5011, 0, 0, 0.9, 100, 0, FRONT_NS, 2],  # stops in the soil
    [5011, 1.0, 0, 0.9, 100, 0, FRONT_NS, 2],  # so does this, for its slant
    [75011, 0, 0, 5, 100, 0, 1e5, 2],
    [-5011, 0, 0, 5, 100, 0, 1e5, 2],
    [1011, 0, 0, 5, SPELLS_EVTH, 0, FRONT_NS, 2],
]
GOOD = file_bytes([shower_blocks(ROWS * 200)])


@pytest.fixture
def saved(tmp_path):
    def saved(data, name="DAT000001"):
        (tmp_path / name).write_bytes(data)
        return str(tmp_path / name)

    return saved


def reduced(path):
    reduce.read([path], f"{path}.nc")
    return f"{path}.nc"


@pytest.mark.parametrize("thinned", [True, False])
@pytest.mark.parametrize("marker_bytes", [0, 4, 8])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, zstandard.compress])
def test_every_framing_is_detected(saved, thinned, marker_bytes, pack):
    found = contents(
        saved(pack(file_bytes([shower_blocks(ROWS, thinned=thinned)] * 2, marker_bytes)))
    )
    assert (found["showers"], found["muon_rows"], found["thinned"]) == (2, 8, thinned)
    assert found["selected_weight"] == (8 if thinned else 4)
    assert [found["mean_distance_m"], found["mean_delay_ns"]] == pytest.approx([300, 50], abs=0.01)


def test_only_the_lowest_level_counts(saved):
    rows = [[5012, *ROWS[0][1:]], ROWS[1]]
    found = contents(
        saved(file_bytes([shower_blocks(rows, header={47: 2, 48: 5e5, 49: GROUND_CM})]))
    )
    assert (found["muon_rows"], round(found["mean_delay_ns"])) == (1, 80)


BAD = {
    "ends within record": GOOD[:-100],
    "ends within shower 1": GOOD[:26216],
    "no run end": file_bytes([shower_blocks(ROWS)], run_end=False),
    "compressed data are truncated": gzip.compress(GOOD, mtime=0)[:-50],
    "truncated": zstandard.compress(GOOD)[:-20],
    "record 2 is damaged": GOOD[:26216] + b"\1\2\3\4" + GOOD[26220:],
    "end block says": file_bytes([shower_blocks(ROWS, end={266: 20})]),
    "not finite": file_bytes([shower_blocks([[5011, math.nan, 0, 5, 0, 0, 0, 1]])]),
    "a Cherenkov file": file_bytes([shower_blocks([[4.7, 1, 1, 0, 0, 9, 1e6, 1]] * 5)]),
    "not a particle file": file_bytes([shower_blocks([], header={77: 1}, end={7: 300})]),
    "COMPACT": (1092).to_bytes(4, "little") + GOOD[4:],
    "run header": b"Longitudinal distribution in 208 steps",
    "empty": b"",
}


@pytest.mark.parametrize("cause", BAD)
def test_bad_files_name_the_cause_and_leave_nothing(saved, tmp_path, capsys, cause):
    path = saved(BAD[cause])
    with pytest.raises(InputError, match=f"DAT000001: .*{cause}"):
        reduced(path)
    assert os.listdir(tmp_path) == ["DAT000001"]
    assert main(["inspect", path]) == 1
    assert cause in capsys.readouterr().err


def test_a_high_muon_cut_can_be_inspected_but_gives_no_template(saved, capsys):
    path = saved(file_bytes([shower_blocks(ROWS, header={62: 5})]))
    assert main(["inspect", "--json", path, saved(b"text", "DAT000001.long")]) == 0
    assert [file["muon_cut_gev"] for file in json.loads(capsys.readouterr().out)] == [[5, 5]]
    with pytest.raises(InputError, match="muon cut of 5 GeV"):
        reduced(path)


def test_transport_muons_give_the_same_template_through_a_file(saved):
    direct = template()
    showers = [transport_shower(direct.cell, seed, 150_000, azimuth=seed) for seed in (1, 2)]
    other = transport_shower(direct.cell._replace(primary="proton"), 3, 1000, scale=1e6)
    files = [
        reduced(saved(file_bytes([shower, other]), f"DAT{i}")) for i, shower in enumerate(showers)
    ]
    imported = template_of(direct.cell, source.load_profile(direct.cell, MODEL, files))

    # The transport source has a normalisation of its own, which its weights reveal.
    def shape(made):
        profile = made.profile
        total = (profile.density * profile.distance**2).sum()
        return profile.density[made.fitted] / total, profile.density_error[made.fitted] / total

    (found, found_error), (expected, expected_error) = shape(imported), shape(direct)
    assert np.mean(((found - expected) / np.hypot(found_error, expected_error)) ** 2) < 2
    assert imported.beta == pytest.approx(direct.beta, abs=3 * math.sqrt(2) * direct.beta_error)
    distances = [200, 450, 1000]
    assert median_delay(imported.profile, distances) == pytest.approx(
        median_delay(direct.profile, distances), rel=0.03
    )
    assert len(imported.profile.shower_muons) == 2


def test_density_is_weight_per_ring_area_and_shower(saved):
    rng, cell = np.random.default_rng(0), template().cell._replace(zenith=0.0)
    rows = np.tile(ROWS[0], (40_000, 1))
    rows[:, 4:6] = rng.uniform(-1e5, 1e5, (len(rows), 2))  # 0.01 rows of weight 2 a square metre
    showers = [shower_blocks(rows, header={152: 15000}), shower_blocks(rows, header={4: 1.1e9})]
    profile = source.load_profile(cell, MODEL, [reduced(saved(file_bytes(showers)))])
    well_filled = (profile.distance > 500) & (profile.distance < 900)
    assert profile.density[well_filled].mean() == pytest.approx(0.01 * (1 + 1 / 1.1), rel=0.03)
    assert profile.distance.min() > 150
    assert profile.shower_muons == pytest.approx([80_000, 80_000 / 1.1])


def test_a_missing_cell_lists_those_that_exist(saved):
    with pytest.raises(InputError, match=r"(?s)no shower.*iron, zenith 0, lg E 18"):
        source.load_profile(template().cell, MODEL, [reduced(saved(GOOD))])


# Public test files of corsika_reader, pycorsikaio and PANAMA, with an independent parser's values.
REAL = {
    "icecube_p_1e14_20deg.gz": (1, 1335, 1084, 367.65, 103.26),
    "pycorsikaio_76900_thin": (5, 4772, 14449.84, 439.32, 95.80),
    "pycorsikaio_757_particle_arrang": (10, 63, 54, 670.46, 117.77),
    "panama_fe_ehist": (5, 2026, 2026, 3.43, 0.0),
    "panama_gamma_no_muons": (1, 0, 0, None, None),
}


@pytest.mark.skipif("CORSIKA_SAMPLES" not in os.environ, reason="CORSIKA_SAMPLES names no folder")
def test_real_files():
    folder = Path(os.environ["CORSIKA_SAMPLES"])
    keys = ("showers", "muon_rows", "selected_weight", "mean_distance_m", "mean_delay_ns")
    for name, expected in REAL.items():
        found = contents(str(folder / name))
        assert tuple(found[key] for key in keys) == pytest.approx(expected, abs=0.006), name
    assert contents(str(folder / "panama_curved.gz"))["mean_delay_ns"] == pytest.approx(0, abs=5)
    with pytest.raises(InputError, match="Cherenkov"):
        contents(str(folder / "pycorsikaio_74100_cherenkov"))
