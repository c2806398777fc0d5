"""Fits of users' own events, by the library and by the command."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from iminuit import Minuit

from helpers import ROOT, fitted
from muonldf import EventCost, InputError, Ldf, fit_events
from muonldf.cli.main import main
from muonldf.fitting.results import Status
from muonldf.simulation.readings import simulated_readings

COUNTS, HITS = (ROOT / "resources" / f"example_{form}.csv" for form in ("counts", "hits"))
HEAD, HITS_HEAD = "event,station,distance_m,bin,k\n", "event,station,distance_m,time_ns,segment\n"


@pytest.fixture
def counts():
    return pd.read_csv(COUNTS, comment="#")


@pytest.fixture
def hits():
    return pd.read_csv(HITS, comment="#")


def test_a_table_takes_the_workflows_path(iron_19):
    events, rows = iron_19.first(30), []
    readings = simulated_readings(events, "bins")
    for at, distance in enumerate(readings.distance_m):
        rows += [
            (at // 61, at % 61, distance, *pair)
            for pair in enumerate([*readings.bins_of(at)] or [0])
        ]
    table = pd.DataFrame(rows, columns=HEAD.strip().split(",")).sample(frac=1, random_state=1)
    for method in ("profile", "integrated"):
        found = fit_events(table, method).sel(event=[str(number) for number in range(30)])
        expected = fitted(method, events)
        # Three muons of which two share a segment and a bin trigger only in the simulation.
        same = found["triggered"].values == expected["triggered"]
        assert same.sum() >= 27
        assert found["mu0"].values[same] == pytest.approx(expected["mu0"][same], rel=1e-9)


def test_hits_equal_the_counts_they_make(hits):
    hits = pd.concat([hits, hits.head(20)])  # a segment that is hit again in a bin counts once
    keys = ["event", "station", "distance_m"]
    binned = hits.assign(bin=(hits["time_ns"] // 12.5).fillna(0)).groupby([*keys, "bin"])
    counts = binned["segment"].nunique().rename("k").reset_index()
    xr.testing.assert_equal(fit_events(hits, window_ns=12.5), fit_events(counts))
    window = hits.groupby(keys)["segment"].nunique().rename("k").reset_index().assign(bin=0)
    assert fit_events(hits, "single_window")["mu0"].values == pytest.approx(
        fit_events(window)["mu0"].values
    )


def test_areas_segments_and_density(counts):
    plain = fit_events(counts, segments=250)
    mixed = fit_events(counts.assign(area_m2=10, segments=250, zenith_deg=60))
    assert mixed["reference_area_m2"] == 30
    assert mixed["mu0"].values == pytest.approx(3 * plain["mu0"].values, rel=1e-6)
    assert mixed["density_per_m2"].values == pytest.approx(plain["mu0"].values / 5, rel=1e-6)


def test_slope_options_and_reference_distance(counts):
    free, fixed = fit_events(counts), fit_events(counts, beta=2.0)
    assert (fixed["beta_low"] == 2).all() and (fixed["deviance"] > free["deviance"]).all()
    assert fit_events(counts, beta_prior=(2.0, 1e-4))["mu0"].values == pytest.approx(
        fixed["mu0"].values, rel=1e-4
    )
    assert (fit_events(counts, beta_range=(0, 2))["status"] == Status.SLOPE_AT_LIMIT).all()
    moved = fit_events(counts, ldf=Ldf(reference_m=600))
    assert moved["mu0"].values == pytest.approx(Ldf()(600, free["mu0"], free["beta"]), rel=1e-5)


def test_minuit_takes_an_events_cost_with_any_ldf(counts):
    def own(distance_m, size, slope):
        return Ldf()(distance_m, np.exp(size), slope)

    event, expected = counts[counts["event"] == "A1"], fit_events(counts).sel(event="A1")
    default = Minuit(EventCost(event), mu0=10, beta=2).migrad()
    custom = Minuit(EventCost(event, ldf=own), size=3, slope=2).migrad()
    assert [default.values["mu0"], np.exp(custom.values["size"])] == pytest.approx(
        [expected["mu0"].item()] * 2, rel=1e-3
    )
    assert default.fval == pytest.approx(expected["deviance"].item(), abs=1e-3)
    with pytest.raises(InputError, match="one event"):
        EventCost(counts)


def test_ids_in_the_index_and_in_records_keep_their_types(counts):
    flat = counts.assign(event=counts["event"].str[1].astype(int), run=np.int16(4))
    options = {"original_ids": True, "stations": True, "keep": "run"}
    expected = fit_events(flat, **options)
    records = flat[["station", "distance_m", "bin", "k"]].to_dict("records")
    nested = flat[["event", "run"]].assign(counter=records)
    for rows in (flat.set_index(["event", "station"]), nested):
        found = fit_events(rows, **options)
        xr.testing.assert_equal(found, expected)
        assert found["run"].dtype == np.int16


def test_arguments_of_the_wrong_kind(counts):
    with pytest.raises(InputError, match="must be a pandas DataFrame"):
        fit_events("events.csv")
    with pytest.raises(InputError, match="beta_prior must be two numbers"):
        fit_events(counts, beta_prior=2.8)


def test_a_dataframes_bad_row_is_named(counts):
    counts.loc[7, "k"] = 500
    with pytest.raises(InputError, match="row 7: k is 500"):
        fit_events(counts)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (HEAD + "1,1,300,0,193", [], "line 2: k is 193, above the 192 segments"),
        (HEAD + "1,1,300,0,-1", [], "line 2: k is -1, which is negative"),
        (HEAD + "1,1,300,0,2.5", [], "line 2: k is 2.5, but must be a whole number"),
        (HEAD + "1,1,300,0,", [], "line 2: k is missing"),
        (HEAD + "1,1,-5,0,2", [], "line 2: distance_m is -5, which is negative"),
        (HEAD + ",1,300,0,2", [], "line 2: event is missing"),
        (
            HEAD + "1,1,300,0,2\n1,2,9,0,2\n1,1,300,0,5",
            [],
            "line 4: bin 0 of station '1' of event '1' repeats line 2",
        ),
        (
            HEAD + "1,1,300,0,2\n1,1,301,1,2",
            [],
            "line 3: distance_m is 301, but station '1' of event '1' has 300 in line 2",
        ),
        (HEAD + "".join(f"1,{n},300,0,0\n" for n in range(10_001)), [], "limit of 10,000 stations"),
        (HEAD + "".join(f"1,1,300,{n},1\n" for n in range(10_001)), [], "limit of 10,000 occupied"),
        (HEAD + "1,1,300,0,2", ["--method", "single_window"], "needs hits"),
        (HEAD + "1,1,300,0,2", ["--beta", "nan"], "beta must be"),
        (HEAD + "1,1,300,0,2", ["--segments", "0"], "segments must be"),
        ("event,station,distance_m,bin\n1,1,300,0", [], "missing column k;"),
        (HITS_HEAD + "1,1,300,12,", [], "line 2: segment is missing"),
        (HITS_HEAD + "1,1,300,12,500", [], "line 2: segment is 500"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_bad_input_leaves_the_output_alone(tmp_path, capsys, text, options, message):
    (tmp_path / "events.csv").write_text(text)
    (tmp_path / "fits.csv").write_text("earlier")
    assert main(["fit", f"{tmp_path}/events.csv", "-o", f"{tmp_path}/fits.csv", *options]) == 1
    assert message in capsys.readouterr().err
    assert (tmp_path / "fits.csv").read_text() == "earlier"


def test_the_events_are_never_overwritten(tmp_path, capsys):
    (path := tmp_path / "events.csv").write_text(COUNTS.read_text())
    assert main(["fit", str(path), "-o", str(path)]) == 1
    assert "overwrite" in capsys.readouterr().err


def test_odd_ids_stay_text_and_odd_events_get_a_status(tmp_path):
    ids = ["=1+1", "../x", "007", "$\\frac$", "NA", "a", "A"]
    rows = "".join(f"{name},1,300,0,50\n{name},2,700,0,6\n" for name in ids)
    rows += "silent,1,300,0,0\nfull,1,100,0,192\nfull,2,200,0,192\n"
    (tmp_path / "events.csv").write_text(HEAD + rows)
    fit = ["fit", f"{tmp_path}/events.csv", "-o"]
    assert main([*fit, f"{tmp_path}/fits.csv", "--plot", f"{tmp_path}/plots"]) == 0
    assert main([*fit, f"{tmp_path}/fits.nc"]) == 0
    written = pd.read_csv(tmp_path / "fits.csv", dtype=str, keep_default_na=False)
    assert written["event"].tolist() == ["'=1+1", *ids[1:], "silent", "full"]
    assert written["status"].tolist() == ["ok"] * len(ids) + ["too_few_stations", "all_saturated"]
    assert xr.load_dataset(tmp_path / "fits.nc")["event"].values.tolist()[: len(ids)] == ids
    assert sorted(os.listdir(tmp_path)) == ["events.csv", "fits.csv", "fits.nc", "plots"]
    assert len({name.lower() for name in os.listdir(tmp_path / "plots")}) == len(written)


def test_import_is_light():
    heavy = "{'numba', 'pandas', 'matplotlib', 'snakemake'} & set(sys.modules)"
    code = f"import sys, muonldf; print({heavy}); muonldf.fit_events; print(sorted({heavy}))"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.splitlines() == ["set()", "['numba', 'pandas']"]
