"""What goes into `muonldf fit` and what comes out."""

import io
import subprocess
import sys

import awkward as ak
import numpy as np
import openpyxl
import pandas as pd
import pytest
import uproot
import xarray as xr

from helpers import BINARY, ROOT, fitted
from muonldf import InputError, PoissonLikelihood, ProfileLikelihood, fit_events, simulate_events
from muonldf.cell import Cell
from muonldf.cli.main import main
from muonldf.detector import Counter
from muonldf.ldf import Ldf
from muonldf.simulation.layout import grid_positions
from muonldf.simulation.sampler import sample_events
from muonldf.templates.template import fit_template
from muonldf.templates.transport import load_profile

HITS = pd.read_csv(ROOT / "resources" / "example_hits.csv", comment="#")
HITS = pd.concat([HITS.assign(event=7, energy=1.5), HITS.assign(event=3, energy=2.25).head(90)])
COUNTS = pd.read_csv(ROOT / "resources" / "example_counts.csv", comment="#")


def write_root(path, rows, depth):
    """Flat, with an array for each event, or with an array of hits for each station."""
    flat = {name: rows[name].to_numpy() for name in rows}
    flat["segment"] = rows["segment"].fillna(-1).to_numpy(np.int32)
    events = [own for _, own in pd.DataFrame(flat).groupby("event", sort=False)]
    tree = {name: [own[name].iloc[0] for own in events] for name in ("event", "energy")}
    for name in {*flat} - {*tree}:
        stations = [[own for _, own in event.groupby("station")] for event in events]
        if depth == 1:
            tree[name] = [own[name].tolist() for own in events]
        elif name in ("time_ns", "segment"):
            tree[name] = [[own.dropna()[name].tolist() for own in each] for each in stations]
        else:
            tree[name] = [[own[name].iloc[0] for own in each] for each in stations]
    data = {name: ak.Array(values) for name, values in (tree if depth else flat).items()}
    with uproot.recreate(path) as file:
        file.mktree("runs", {"number": np.arange(3)})
        (file.mktree if depth < 2 else file.mkrntuple)("muons", data)


def write_xlsx(path, rows):
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        pd.DataFrame({"notes": ["by night"]}).to_excel(book, sheet_name="About")
        rows.to_excel(book, sheet_name="muons", index=False, startrow=2)


WRITERS = {
    "parquet": lambda path, rows: rows.to_parquet(path),
    "xlsx": write_xlsx,
    "flat.root": lambda path, rows: write_root(path, rows, 0),
    "arrays.root": lambda path, rows: write_root(path, rows, 1),
    "nested.root": lambda path, rows: write_root(path, rows, 2),
}


@pytest.fixture
def fit(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    HITS.to_csv("events.csv", index=False)

    def fit(*arguments, fails=False):
        assert main(["fit", *arguments]) == fails
        return capsys.readouterr()[fails]

    return fit


@pytest.mark.parametrize("kind", WRITERS)
def test_every_format_gives_the_same_result(fit, kind):
    WRITERS[kind](name := f"events.{kind}", HITS)
    expected = fit("events.csv", "-o", "-", "--keep", "energy")
    assert fit(name, "-o", "-", "--keep", "energy") == expected
    if kind != "parquet":
        assert fit(f"{name}:muons", "-o", "-", "--keep", "energy") == expected


@pytest.mark.parametrize("kind", ["parquet", "xlsx", "arrays.root"])
def test_every_format_names_what_is_wrong(fit, kind, tmp_path, monkeypatch):
    name, part = f"events.{kind}", "" if kind == "parquet" else ":muons"
    WRITERS[kind](name, HITS.drop(columns="distance_m"))
    assert "missing column distance_m" in fit(name + part, fails=True)
    WRITERS[kind](name, HITS.assign(segment=HITS["segment"].where(HITS["event"] == 7, 999)))
    place = {"parquet": "row", "xlsx": "row", "arrays.root": "entry 1"}[kind]
    assert f"{name}: {place}" in fit(name, fails=True)
    assert ("no trees" if kind == "parquet" else "'muons'") in fit(f"{name}:other", fails=True)
    (tmp_path / "cut").write_bytes((tmp_path / name).read_bytes()[:900])
    assert "cut: damaged" in fit("cut", fails=True)
    for module in ("pyarrow", "openpyxl", "uproot"):
        monkeypatch.setitem(sys.modules, module, None)
    assert "pip install 'muonldf[formats]'" in fit(name, fails=True)


@pytest.mark.parametrize(("rows", "own"), [(HITS, ["time_ns", "segment"]), (COUNTS, ["bin", "k"])])
def test_a_root_entry_for_each_station_keeps_the_silent_ones(fit, rows, own):
    stations = [each for _, each in rows.groupby(["event", "station"], sort=False)]
    tree = {name: [each[name].iloc[0] for each in stations] for name in rows.columns.drop(own)}
    heard = [each.dropna().query("k > 0" if "k" in own else "segment >= 0") for each in stations]
    assert any(each.empty for each in heard)
    tree |= {name: [each[name].tolist() for each in heard] for name in own}
    with uproot.recreate("stations.root") as file:
        file.mktree("muons", {name: ak.Array(values) for name, values in tree.items()})
    rows.to_csv("rows.csv", index=False)
    assert fit("stations.root:muons;1", "-o", "-") == fit("rows.csv", "-o", "-")


def test_a_formula_without_a_value_is_no_empty_entry(fit):
    write_xlsx("events.xlsx", HITS)
    book = openpyxl.load_workbook("events.xlsx")
    book["muons"]["D5"] = "=1+1"
    book.save("events.xlsx")
    assert "row 5: time_ns '=1+1'" in fit("events.xlsx", fails=True)


def test_several_files_and_standard_input(fit):
    expected = fit("events.csv", "-o", "-")
    HITS.query("event == 7").to_csv("a.csv", index=False)
    HITS.query("event == 3").to_parquet(piped := io.BytesIO())
    command = [sys.executable, "-m", "muonldf", "fit", "a.csv", "-", "-o", "-"]
    assert subprocess.check_output(command, input=piped.getvalue()).decode() == expected
    assert "a.csv: event '7' is in events.csv too" in fit("events.csv", "a.csv", fails=True)


def test_a_long_table_gives_the_same_fits_in_any_order_and_any_shares(fit, monkeypatch):
    rows = pd.concat(HITS.assign(event=HITS["event"] + 10 * copy) for copy in range(60))
    expected = fit_events(rows).to_dataframe()["mu0"]
    monkeypatch.setattr("muonldf.experiment.event_files._ROWS_AT_ONCE", 3000)
    for saved in (rows, rows.sample(frac=1, random_state=1)):
        saved.to_csv("long.csv", index=False)
        found = pd.read_csv(io.StringIO(fit("long.csv", "-o", "-")), dtype={"event": str})
        assert found["event"].tolist() == saved["event"].astype(str).unique().tolist()
        assert found["mu0"].values == pytest.approx(expected[found["event"]].values, rel=1e-6)
    with open("long.csv", "a") as file:
        file.write("1,1,300,5,999,1\n")
    assert f"line {len(rows) + 2}: segment is 999" in fit("long.csv", fails=True)


def test_kept_text_stays_text_in_every_output(fit):
    typed = {"7": ["007", "1.50e18", '=cmd("a,b")', "-2.5e3"], "3": ["", "ü", "\x1b[31m", "NA"]}
    titles = ["run", "E / eV", "note", "beta"]
    rows = HITS.assign(
        **{t: [typed[str(e)][i] for e in HITS["event"]] for i, t in enumerate(titles)}
    )
    rows.to_csv("typed.csv", index=False)
    for output in ("fits.csv", "fits.nc", "fits.parquet"):
        fit("typed.csv", "--keep", ",".join(titles), "-o", output)
    columns = [*titles[:3], "input_beta"]
    assert pd.read_parquet("fits.parquet")[columns].values.tolist() == list(typed.values())
    assert xr.load_dataset("fits.nc")["E _ eV"].values.tolist() == ["1.50e18", "ü"]
    as_csv = pd.read_csv("fits.csv", dtype=str, keep_default_na=False)[columns]
    assert as_csv.iloc[0].tolist() == ["007", "1.50e18", '\'=cmd("a,b")', "-2.5e3"]
    assert "\x1b" not in fit("typed.csv", "--keep", "note")
    assert "line 3: time_ns is" in fit("typed.csv", "--keep", "time_ns", fails=True)
    assert "missing column enrgy" in fit("typed.csv", "--keep", "enrgy", fails=True)


def test_a_column_fixes_each_event_s_slope():
    slopes = {"A1": 2.1, "A2": 2.9, "A3": np.nan}
    found = fit_events(COUNTS.assign(slope=COUNTS["event"].map(slopes)), beta_column="slope")
    for event in ("A1", "A2"):
        expected = fit_events(COUNTS, beta=slopes[event]).sel(event=event)
        xr.testing.assert_equal(found.sel(event=event), expected)
    assert found["status"].sel(event="A3") == 8
    with pytest.raises(InputError, match="only one of"):
        fit_events(COUNTS.assign(slope=2), beta_column="slope", beta=2)


def test_the_table_of_stations(fit):
    rows = [("a", 100, 192), ("b", 400, 60), ("c", 700, 12), ("d", 1500, 1)]
    table = pd.DataFrame(rows, columns=["station", "distance_m", "k"]).assign(event=1, bin=0)
    table = pd.concat([table, table.iloc[[1]].assign(event=2)]).assign(area_m2=10, zenith_deg=60)
    table.to_csv("few.csv", index=False)
    fit("few.csv", "-o", "fits.csv", "--stations", "stations.csv")
    found, (event, _) = pd.read_csv("stations.csv"), pd.read_csv("fits.csv").itertuples()
    full, plain = ProfileLikelihood([192]), ProfileLikelihood([60])
    estimates = found[["mu", "mu_low", "mu_high"]].values
    assert estimates[0] == pytest.approx([np.nan, *full.interval()], nan_ok=True)
    assert estimates[[1, 4]].ravel() == pytest.approx([plain.mu_hat, *plain.interval()] * 2)
    limit = estimates[3, 2]
    assert np.exp(-limit) * (1 + limit + limit**2 / 2) == pytest.approx(np.exp(-0.5))
    assert found["density_per_m2"][1] == pytest.approx(plain.mu_hat / 5)
    expected = Ldf()(found["distance_m"][:4], event.mu0 / 3, event.beta)
    assert found["mu_fit"].values == pytest.approx([*expected, np.nan], rel=1e-5, nan_ok=True)
    assert (found["residual"] ** 2).sum() == pytest.approx(event.deviance, abs=1e-4)
    assert (np.sign(found["residual"]) == np.sign(found["mu"] - found["mu_fit"]))[1:3].all()
    assert PoissonLikelihood(0).interval()[1] < limit


@pytest.mark.parametrize("ids", [[3, 1, 2], [1.5, 2.0, 3.0], pd.date_range("2026", periods=3)])
def test_fits_merge_back_onto_the_frame(ids):
    rows = COUNTS.assign(event=COUNTS["event"].map(dict(zip(["A1", "A2", "A3"], ids, strict=True))))
    fits = fit_events(rows.assign(run=np.int16(4)), original_ids=True, keep=["run"])
    assert len(rows.merge(fits.to_dataframe(), on="event")) == len(rows)
    assert fits["run"].dtype == np.int16
    assert isinstance(fit_events(rows)["event"].values[0], str)


@pytest.mark.parametrize(
    ("detector", "methods"),
    [
        ({"area_m2": 10, "segments": 64}, ["profile", "single_window"]),
        (BINARY | {"core_error_m": 20, "direction_error_deg": 1}, ["profile", "profile_core"]),
    ],
)
def test_simulate_piped_into_fit_gives_the_workflow_s_fits(fit, capsys, detector, methods):
    model, cell = {"name": "transport", "muons": 30000}, Cell("transport", "helium", 20.0, 18.6)
    width = {"pulse_width_ns": vars(detector["pulse_width_ns"])} if "modules" in detector else {}
    config = {"seed": 5, "models": [model], "detectors": [{"name": "d", **detector, **width}]}
    pd.Series(config).to_json("my.json")
    cell_options = ["--primary", "He", "--zenith", "20", "--lg-energy", "18.6", "--events", "40"]
    assert main(["simulate", "--configfile", "my.json", *cell_options, "-o", "made.csv"]) == 0
    # With a cold cache, a note on compiling is printed too.
    advice = capsys.readouterr().err.partition("fit these events with")[2]
    told = advice.partition("\n")[0].split()
    made = fit_template(cell, load_profile(cell, model | {"seed": 5}, []), Ldf(), (100, 2000))
    events = sample_events(
        made, Counter(**detector), grid_positions("triangular", 750, 4), 5, range(40)
    )
    for method in methods:
        options = told if method == "profile_core" else ["--method", method]
        found, expected = (
            pd.read_csv(io.StringIO(fit("made.csv", "-o", "-", *options))),
            fitted(method, events),
        )
        same = found["triggered"] == expected["triggered"]
        assert same.sum() >= (40 if width else 33)
        assert found["mu0"][same].values == pytest.approx(expected["mu0"][same], rel=1e-5)
    rows = simulate_events(config, primary=4, zenith=20, lg_energy=18.6, events=40)
    pd.testing.assert_frame_equal(rows, pd.read_csv("made.csv"), check_dtype=False)
