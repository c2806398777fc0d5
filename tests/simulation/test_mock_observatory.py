"""The mock observatory against what physics expects of it. Limits are 4 standard errors."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers import ROOT, template
from muonldf import InputError
from muonldf.cell import Cell
from muonldf.simulation.mock.array import draw_array
from muonldf.simulation.mock.files import write_observatory
from muonldf.simulation.mock.run import simulate_run
from muonldf.simulation.mock.settings import Observatory
from muonldf.simulation.mock.showers import draw_showers
from muonldf.simulation.mock.signals import StripPulses, merged
from muonldf.simulation.mock.traces import as_traces
from muonldf.simulation.mock.truth import true_density, true_law
from muonldf.templates.grid import TemplateGrid, shipped_grid
from muonldf.templates.sources import SHIPPED_FILE

MODULE = ["station", "module"]
READOUT = ["event", *MODULE]
STRIP = [*MODULE, "segment"]
DEFAULT = Observatory()
# Every muon, and nothing else, makes a pulse.
PERFECT = Observatory(
    efficiency=1,
    corner_clipping=0,
    corner_clipping_slope=0,
    module_noise_hits=0,
    dark_pulses=0,
    dead_share=0,
    hot_share=0,
    pedestal_muons=0,
)


def templates():
    return shipped_grid(ROOT / SHIPPED_FILE)


def simulate(observatory, showers, seed=1, run=1):
    array = draw_array(observatory, seed)
    return array, simulate_run(observatory, array, templates(), seed=seed, run=run, showers=showers)


def showers_of(observatory, count=100_000):
    return draw_showers(observatory, templates(), np.random.default_rng(1), run=1, count=count)


def readouts_of(array, run):
    """Return each module of each shower, with its hits, its distance and its expected muons."""
    pulses = run.pulses.assign(hits=run.pulses["width_ns"] >= DEFAULT.min_width_ns)
    rows = pulses.groupby(READOUT, as_index=False).agg(
        hits=("hits", "sum"), charge=("charge", "first"), saturated=("charge_saturated", "first")
    )
    rows = rows.merge(array.table).merge(array.modules).merge(run.truth)
    zenith = np.radians(rows["zenith_deg"])
    azimuth = np.radians(rows["azimuth_deg"])
    x = rows["x_m"] - rows["core_x_m"]
    y = rows["y_m"] - rows["core_y_m"]
    along = (x * np.cos(azimuth) + y * np.sin(azimuth)) * np.sin(zenith)
    rows["distance_m"] = np.sqrt(x**2 + y**2 - along**2)
    density = templates().ldf(rows["distance_m"], rows["density_per_m2"], rows["beta"])
    rows["mu"] = 10 * np.cos(zenith) * density
    rows["charge_muons"] = rows["charge"] / rows["charge_gain"] * np.cos(zenith)
    return rows


def assert_poisson(count, expected, dispersion=1):
    assert expected > 100
    assert abs(count - expected) < 4 * np.sqrt(dispersion * expected)


def assert_mean(values, expected):
    assert abs(np.mean(values) - expected) < 4 * stats.sem(values)


def test_the_array_is_a_hexagon_of_stations_with_modules_apart():
    array = draw_array(DEFAULT, seed=1)
    places = array.table.groupby("station")[["x_m", "y_m"]]
    assert len(places) == 37
    offsets = array.table[["x_m", "y_m"]] - places.transform("mean")
    assert np.hypot(offsets["x_m"], offsets["y_m"]).to_numpy() == pytest.approx(5, abs=0.02)
    from_middle = np.sort(np.hypot(*places.mean().to_numpy().T))
    assert from_middle[:7] == pytest.approx([0] + 6 * [750], abs=0.02)


def test_faults_noise_and_gains_have_their_means():
    array = draw_array(Observatory(rings=10), seed=1)
    faults = array.mask["fault"].value_counts()
    assert_poisson(faults["dead"], 0.015 * 64 * len(array.table))
    assert_poisson(faults["hot"], 0.005 * 64 * len(array.table))
    assert_mean(array.modules["module_noise_hits"], 0.1)
    assert_mean(array.modules["charge_gain"], 200)
    assert_mean((array.modules["charge_gain"] / 200 - 1) ** 2, 0.1**2)


@pytest.mark.parametrize(("gamma", "sigma"), [(3.0, 0.15), (3.3, 0.3), (2.5, 0.05)])
def test_the_spectrum_and_its_migration_hold_down_to_the_threshold(gamma, sigma):
    observatory = Observatory(
        spectral_index=gamma, energy_resolution=sigma, lg_energy_threshold=16, lg_energy_max=20
    )
    measured, truth = showers_of(observatory)
    above_threshold = np.log(measured["energy_eev"] / 0.01)
    assert above_threshold.min() >= 0
    assert stats.kstest(above_threshold, stats.expon(scale=1 / (gamma - 1)).cdf).pvalue > 1e-4
    # The mean of (true / measured)^index, which a measurement has to undo.
    migration = np.exp(0.9 * sigma**2 * (1.5 - gamma + 0.9 / 2))
    relative = (truth["energy_eev"] / measured["energy_eev"]) ** 0.9
    assert_mean(relative, migration)
    assert_mean(relative[above_threshold < 0.05], migration)


def test_directions_cores_and_primaries():
    measured, truth = showers_of(Observatory(iron_share=0.3))
    sin_squared = np.sin(np.radians(measured["zenith_deg"])) ** 2
    assert stats.kstest(sin_squared, stats.uniform(0, 0.5).cdf).pvalue > 1e-4
    assert stats.kstest(measured["azimuth_deg"], stats.uniform(0, 360).cdf).pvalue > 1e-4
    for axis in ("core_x_m", "core_y_m"):
        assert_mean(truth[axis], 0)
        assert_mean((measured[axis] - truth[axis]) ** 2, 25**2)
    assert 1850 < truth["core_x_m"].max() <= 2.5 * 750
    assert_mean(truth["primary"] == "iron", 0.3)
    for primary, spread in {"proton": 0.17, "iron": 0.04}.items():
        fluctuation = truth.loc[truth["primary"] == primary, "fluctuation"]
        assert_mean(fluctuation, 1)
        assert_mean((fluctuation - 1) ** 2, spread**2)


@pytest.mark.parametrize("iron_share", [0, 0.3, 1])
def test_the_true_density_is_the_showers_mean(iron_share):
    observatory = Observatory(iron_share=iron_share)
    truth = showers_of(observatory).truth
    mean = true_density(observatory, templates(), truth["energy_eev"], truth["zenith_deg"])
    assert_mean(truth["density_per_m2"] / mean, 1)


def test_the_true_law_is_that_of_templates_which_follow_one():
    def following_the_law(zenith, lg_energy):
        x = np.cos(np.radians(zenith)) ** 2 - np.cos(np.radians(35)) ** 2
        density = 1.7 * 10 ** (0.93 * (lg_energy - 18)) * (1 + 0.4 * x - 0.8 * x**2)
        return replace(template(), cell=Cell("mine", "iron", zenith, lg_energy), density0=density)

    cells = product([0, 15, 25, 32, 39, 45], [18, 19])
    grid = TemplateGrid(following_the_law(*cell) for cell in cells)
    rho35, index, *attenuation = true_law(Observatory(iron_share=1), grid, (17.5, 19))
    assert [rho35, index, *attenuation] == pytest.approx([1.7, 0.93, 0.4, -0.8], rel=1e-3)


def test_hits_and_charge_count_the_muons():
    rows = readouts_of(*simulate(replace(PERFECT, efficiency=0.8), 3000))
    sparse = rows[rows["distance_m"] > 700]  # where pulses hardly ever merge
    assert_poisson(sparse["hits"].sum(), 0.8 * sparse["mu"].sum())
    in_range = rows[rows["mu"] < 150]
    assert_poisson(in_range["charge_muons"].sum(), in_range["mu"].sum(), dispersion=1.25)
    bright = in_range[in_range["mu"] > 2]
    assert_mean((bright["charge_muons"] - bright["mu"]) ** 2 / bright["mu"], 1 + 0.5**2)


def test_the_charge_has_a_pedestal_and_a_range():
    rows = readouts_of(*simulate(replace(PERFECT, pedestal_muons=0.1, charge_range_muons=20), 300))
    relative = rows["charge"] / rows["charge_gain"]
    assert_mean(relative[rows["hits"] == 0] ** 2, 0.1**2)
    assert relative[rows["saturated"] == 1].to_numpy() == pytest.approx(20)
    assert relative[rows["saturated"] == 0].max() < 20 == round(relative.max())


def test_muons_follow_the_front_with_the_templates_delays():
    array, run = simulate(replace(PERFECT, iron_share=1, jitter_ns=0), 2000)
    assert run.pulses["time_ns"].min() == 1875
    pulses = run.pulses.dropna().merge(readouts_of(array, run).query("distance_m > 600"))
    lg_energy = 18 + np.log10(pulses["energy_eev"])
    for probability in (0.1, 0.5, 0.9):
        delay = templates()["iron"].delays_ns(
            lg_energy, pulses["zenith_deg"], pulses["distance_m"], probability
        )
        assert_mean(pulses["time_ns"] - 1875 < delay, probability)


def test_clipping_grows_with_the_slant_across_the_strips():
    observatory = replace(PERFECT, corner_clipping=0.05, corner_clipping_slope=0.4, jitter_ns=0)
    array, run = simulate(observatory, 3000)
    rows = readouts_of(array, run).query("distance_m > 700")
    hits = run.pulses.dropna().merge(rows[READOUT])
    pairs = hits.merge(
        hits.assign(segment=hits["segment"] + 1), on=[*READOUT, "segment", "time_ns"]
    )
    across = np.sin(np.radians(rows["azimuth_deg"] - rows["strip_azimuth_deg"]))
    slant = np.tan(np.radians(rows["zenith_deg"])) * np.abs(across)
    for chosen in (slant < 0.15, slant > 0.5):
        expected = (rows["mu"] * (0.05 + 0.4 * slant))[chosen].sum()
        assert_poisson(len(pairs.merge(rows.loc[chosen, READOUT])), expected)


def test_the_quiet_start_has_noise_dark_pulses_and_hot_strips():
    array, run = simulate(DEFAULT, 2000)
    assert run.pulses.merge(array.mask.query("fault == 'dead'")).empty
    modules = readouts_of(array, run).groupby(MODULE).size().rename("reads").reset_index()
    strips = modules.merge(array.modules).merge(pd.DataFrame({"segment": range(64)}), how="cross")
    strips = strips.merge(array.mask, how="left").fillna({"fault": "none"})
    quiet = run.pulses.query("time_ns < 1800").merge(strips[[*STRIP, "fault"]])
    hits = quiet[quiet["width_ns"] >= 12.5]
    strips["traces"] = strips["reads"] * 1800 / 6400
    strips["noise"] = strips["traces"] * strips["module_noise_hits"] / 64

    good = strips.query("fault == 'none'")
    is_noisy = good["module_noise_hits"] > 0.1
    for chosen in (good[is_noisy], good[~is_noisy]):
        assert_poisson(len(hits.merge(chosen[STRIP])), chosen["noise"].sum())
    hot = strips.query("fault == 'hot'")
    assert_poisson((hits["fault"] == "hot").sum(), (hot["noise"] + 0.5 * hot["traces"]).sum())
    working = strips.query("fault != 'dead'")
    assert_poisson(len(quiet) - len(hits), 2 / 64 * working["traces"].sum())


def test_a_dead_module_is_silent_and_gives_no_charge():
    array = draw_array(PERFECT, seed=1)
    dead = pd.DataFrame({"station": 119, "module": 2, "segment": range(64), "fault": "dead"})
    run = simulate_run(PERFECT, array._replace(mask=dead), templates(), seed=1, run=1, showers=50)
    of_station = run.pulses.query("station == 119")
    silent = of_station.query("module == 2")
    assert silent["event"].tolist() == of_station["event"].unique().tolist() != []
    assert silent[["segment", "time_ns", "width_ns"]].isna().all(axis=None)
    assert (silent["charge"] == 0).all()


def test_whole_stations_are_read_by_their_distance_alone():
    everything = readouts_of(*simulate(replace(DEFAULT, readout_m=10_000), 40))
    assert len(everything) == 40 * 37 * 3
    distance = everything.groupby(["event", "station"])["distance_m"].mean()
    read = readouts_of(*simulate(DEFAULT, 40)).groupby(["event", "station"]).size()
    assert read.index.equals(distance.index[distance <= 1500])
    assert (read == 3).all()


def test_merged_pulses_are_the_runs_of_on_samples():
    rng = np.random.default_rng(1)
    pulses = StripPulses(*rng.integers([0, 0, 0, 1], [20, 3, 30, 9], size=(300, 4)).T)
    traces = np.zeros((20, 3, 30), int)
    for readout, strip, start, width in zip(*pulses, strict=True):
        traces[readout, strip, start : start + width] = 1
    edges = np.diff(traces, prepend=0, append=0)
    readout, strip, start = np.nonzero(edges == 1)
    width = np.nonzero(edges == -1)[2] - start
    found = merged(pulses, strips_in_module=3, trace_samples=30)
    assert np.array_equal(found, [readout, strip, start, width])


@pytest.mark.parametrize("form", ["text", "array"])
def test_traces_hold_the_same_pulses(form):
    pulses = simulate(DEFAULT, 5)[1].pulses
    traces = as_traces(pulses, DEFAULT, form)
    assert traces["trace"].isna().sum() == pulses["segment"].isna().sum() > 0
    found = []
    for row in traces.dropna().itertuples():
        assert len(row.trace) == 2048
        edges = np.flatnonzero(np.diff(np.array(list(row.trace), int), prepend=0, append=0))
        for start, end in 3.125 * edges.reshape(-1, 2):
            found.append([row.event, row.station, row.module, row.segment, start, end - start])
    assert found == pulses.dropna()[[*READOUT, "segment", "time_ns", "width_ns"]].values.tolist()


def test_a_run_depends_on_its_seed_and_number_alone():
    first = simulate(DEFAULT, 20, seed=1, run=2)[1]
    for table, again in zip(first, simulate(DEFAULT, 20, seed=1, run=2)[1], strict=True):
        pd.testing.assert_frame_equal(table, again)
    for seed, run in [(1, 1), (2, 1), (2, 2)]:
        other = simulate(DEFAULT, 20, seed, run)[1]
        assert not set(first.showers["energy_eev"]) & set(other.showers["energy_eev"])
        assert not set(first.pulses["charge"]) & set(other.pulses["charge"])


def test_showers_that_reach_no_station_give_an_empty_table():
    run = simulate(Observatory(spacing_m=5000, readout_m=100), 2)[1]
    assert len(run.showers) == 2
    assert run.pulses.empty
    assert as_traces(run.pulses, DEFAULT).empty


def test_the_files_hold_the_runs(tmp_path):
    paths = write_observatory(tmp_path / "new", DEFAULT, templates(), seed=3, runs=2, showers=10)
    assert [path.name for path in paths] == ["pulses-01.parquet", "pulses-02.parquet"]
    array, run = simulate(DEFAULT, 10, seed=3, run=2)
    pd.testing.assert_frame_equal(pd.read_parquet(paths[1]), run.pulses)
    tables = {
        "array.csv": array.table,
        "showers.csv": run.showers,
        "truth/modules.csv": array.modules,
        "truth/mask.csv": array.mask,
        "truth/showers.csv": run.truth,
    }
    for name, table in tables.items():
        written = pd.read_csv(tmp_path / "new" / name).tail(len(table))
        pd.testing.assert_frame_equal(written.reset_index(drop=True), table)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rings": 0}, "rings must be a number from 1 to 10"),
        ({"modules": 2.5}, "modules must be a whole number"),
        ({"trace_samples": 512}, "front_ns must lie within the trace of 1600 ns"),
        ({"lg_energy_threshold": 19.5}, "must be below lg_energy_max"),
        ({"pulse_width_ns": 10}, "at least the 12.5 ns"),
    ],
)
def test_impossible_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Observatory(**settings)


@pytest.mark.parametrize("wrong", [{"seed": -1}, {"runs": 0}, {"showers": 0}, {"traces": "bits"}])
def test_a_wrong_request_writes_nothing(tmp_path, wrong):
    request = {"seed": 1, "runs": 1, "showers": 1} | wrong
    with pytest.raises(InputError, match=next(iter(wrong))):
        write_observatory(tmp_path, DEFAULT, templates(), **request)
    assert not list(tmp_path.iterdir())
