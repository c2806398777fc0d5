"""Wrong units, joined tables and nested masks give the right fit, or words that say why not."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xarray as xr

from helpers import ROOT
from muonldf import InputError, InputWarning, fit_events, fit_files

pytestmark = pytest.mark.filterwarnings("error::muonldf.InputWarning")

SAMPLE_NS = 3.125
SAMPLED = {"window_ns": SAMPLE_NS, "dead_time_ns": 37.5}


def example(name):
    return pd.read_csv(ROOT / "resources" / f"example_{name}.csv", comment="#")


@pytest.fixture
def pulses():
    rows = example("pulses").drop(columns="energy_eev")
    return rows[[*rows.columns.drop(["time_ns", "width_ns"]), "time_ns", "width_ns"]]


@pytest.fixture
def counts():
    return example("counts")


@pytest.mark.parametrize(
    ("columns", "unit_ns", "words"),
    [
        (["width_ns"], 1e9, "width_ns must be in nanoseconds, not seconds"),
        (["width_ns"], 1e3, "width_ns must be in nanoseconds, not seconds"),
        (["width_ns"], 1e-3, "width_ns must be in nanoseconds, not picoseconds"),
        (["width_ns"], SAMPLE_NS, "width_ns seems to count samples"),
        (["time_ns"], SAMPLE_NS, "time_ns seems to count samples"),
        (["time_ns", "width_ns"], SAMPLE_NS, "time_ns seems to count samples"),
    ],
)
def test_pulses_in_a_wrong_unit_give_a_warning(pulses, columns, unit_ns, words):
    pulses[columns] *= 1 / unit_ns
    with pytest.warns(InputWarning, match=words):
        fit_events(pulses, **SAMPLED)


def test_ends_in_place_of_widths_give_a_warning(pulses):
    with pytest.warns(InputWarning, match="not its end"):
        fit_events(pulses.assign(width_ns=pulses["time_ns"] + pulses["width_ns"]), **SAMPLED)


@pytest.mark.parametrize("window_ns", [SAMPLE_NS, 25])
def test_whole_nanoseconds_are_not_taken_for_samples(pulses, window_ns):
    options = {**SAMPLED, "window_ns": window_ns}
    exact = fit_events(pulses, **options)["mu0"].values
    whole = pulses.round({"time_ns": 0, "width_ns": 0})
    for rows in (whole, pulses.assign(width_ns=24)):
        assert fit_events(rows, **options)["mu0"].values == pytest.approx(exact, rel=0.03)


def test_an_appended_block_must_keep_the_order_of_the_columns(tmp_path, counts):
    counts["event"] = counts["event"].str[1:].astype(int)

    def appended(second_order):
        with open(tmp_path / "events.txt", "w") as file:
            for block in (counts[:40], counts[40:][second_order]):
                np.savetxt(file, block, fmt="%g", header=" ".join(block.columns))
                file.write("# station and event have distance_m from the surface detector\n")
        return fit_files(tmp_path / "events.txt")

    xr.testing.assert_equal(appended(list(counts.columns)), fit_events(counts))
    for order in (["k", "bin"], ["k"]):
        with pytest.raises(InputError, match=r"line 43: this header has other columns.*line 1"):
            appended(["event", "station", "distance_m", *order])


@pytest.mark.parametrize("as_file", [False, True])
def test_a_missing_list_in_a_mask_names_the_whole_module(tmp_path, pulses, as_file):
    def fitted(segments):
        mask = pd.DataFrame({"station": 30, "module": [1, 2], "segment": segments})
        if as_file:
            mask.to_parquet(tmp_path / "mask.parquet")
            mask = tmp_path / "mask.parquet"
        return fit_events(pulses, mask=mask, modules=3, **SAMPLED)

    xr.testing.assert_equal(fitted([None, [5]]), fitted([None, 5]))
    with pytest.warns(InputWarning, match="1 of 2 rows have empty arrays"):
        with_empty_list = fitted([[], [5]])
    assert not with_empty_list.equals(fitted([None, 5]))


def write_with_unit(path, counts, unit, place):
    """Write counts as Parquet, with a unit of the distance in one of the places for it."""
    table = pa.Table.from_pandas(counts)
    fields = [
        field.with_metadata({"unit": unit}) if field.name == "distance_m" else field
        for field in table.schema
    ]
    if place == "field":
        table = table.cast(pa.schema(fields))
    elif place == "member":
        records = pa.array([[row] for row in table.to_pylist()], pa.list_(pa.struct(fields)))
        table = pa.table({"rows": records})
    else:
        entry = f"datatype:\n- {{name: distance_m, unit: {unit}, datatype: float64}}"
        table = table.replace_schema_metadata({"table_meta_yaml": entry})
    pq.write_table(table, path)
    return path


@pytest.mark.parametrize("place", ["field", "member", "astropy"])
def test_units_in_parquet_are_checked(tmp_path, counts, place):
    path = tmp_path / "events.parquet"
    in_metres = fit_files(write_with_unit(path, counts, "m", place))
    xr.testing.assert_equal(in_metres, fit_events(counts))
    with pytest.raises(InputError, match="distance_m has the unit 'ft'"):
        fit_files(write_with_unit(path, counts, "ft", place))


def charge_with_units(path, charge_unit, gain_unit, place):
    """Return the fit of the example of the charge, saved with units in one of their places."""
    rows = example("charge")
    units = {"charge": charge_unit, "charge_gain": gain_unit}
    titled = rows.rename(columns={name: f"{name} [{unit}]" for name, unit in units.items()})
    lines = rows.to_csv(index=False).splitlines()
    if place == "titles":
        lines = titled.to_csv(index=False).splitlines()
    elif place == "titles between spaces":
        lines = [line.replace(",", " ") for line in titled.to_csv(index=False).splitlines()]
    elif place == "row":
        lines.insert(1, ",".join(units.get(name, "") for name in rows.columns))
    elif place == "title and row":
        lines[0] = lines[0].replace("charge,", f"charge ({charge_unit}),")
        lines.insert(1, ",".join(gain_unit * (name == "charge_gain") for name in rows.columns))
    else:
        entries = [f"# - {{name: {name}, unit: {unit}}}" for name, unit in units.items()]
        lines = ["# %ECSV 1.0", "# datatype:", *entries, *lines]
    path.write_text("\n".join(lines))
    return fit_files(path, charge_spread=0.5)


@pytest.mark.parametrize(
    "place", ["titles", "titles between spaces", "row", "title and row", "ECSV"]
)
def test_the_charge_and_its_gain_need_one_unit(tmp_path, place):
    path = tmp_path / "events.csv"
    expected = fit_events(example("charge"), charge_spread=0.5)
    equal_units = [(unit, unit) for unit in ("pC", "ADC", "counts", "mV ns")]
    for units in (*equal_units, ("pC", "pC/muon")):
        xr.testing.assert_equal(charge_with_units(path, *units, place), expected)
    for units in (("pC", "fC"), ("mV ns", "V ns"), ("ADC", "pC")):
        with pytest.raises(InputError, match=f"charge_gain has the unit '{units[1]}', but charge"):
            charge_with_units(path, *units, place)


def test_a_member_of_a_record_may_be_a_near_miss(counts):
    with pytest.warns(InputWarning, match=r"detector\.eff; did you mean efficiency"):
        fit_events(counts.assign(detector=[{"eff": 0.8}] * len(counts)))


def test_a_distance_need_stand_on_only_one_row(counts):
    expected = fit_events(counts)
    counts.loc[counts.duplicated(["event", "station"]), "distance_m"] = np.nan
    xr.testing.assert_equal(fit_events(counts), expected)
    counts.loc[0, "distance_m"] = np.nan
    with pytest.raises(InputError, match="row 0: distance_m is missing"):
        fit_events(counts)


def test_a_silent_station_that_is_filled_with_minus_one_gets_a_hint(pulses):
    with pytest.raises(InputError, match=r"segment is -1.*needs an empty time_ns"):
        fit_events(pulses.fillna(-1), **SAMPLED)


@pytest.mark.parametrize("index_label", [None, False])
def test_rows_with_names_may_end_in_empty_entries_between_spaces(tmp_path, pulses, index_label):
    pulses.to_csv(tmp_path / "events.txt", sep=" ", index_label=index_label)
    found = fit_files(tmp_path / "events.txt", **SAMPLED)
    xr.testing.assert_equal(found, fit_events(pulses, **SAMPLED))


@pytest.mark.parametrize("index", [["event"], ["event", "station"]])
def test_a_printed_index_with_names_is_refused_as_such(tmp_path, counts, index):
    counts.set_index(index).to_string(tmp_path / "events.txt")
    with pytest.raises(InputError, match=r"titles stand on two lines.*reset_index"):
        fit_files(tmp_path / "events.txt")
