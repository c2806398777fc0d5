"""Traces in every format leave the reader as the pulses in them."""

import re
import tracemalloc

import awkward as ak
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import uproot

from muonldf import InputError, fit_events, fit_files
from muonldf.experiment.tables.stations import COLUMNS_WITH_CHARGE
from muonldf.tabular.formats.typed_columns import frame_rows
from muonldf.tabular.sources import read_rows

COLUMNS = COLUMNS_WITH_CHARGE.with_traces(2.5)
HEADER = "event,station,distance_m,segment,trace\n"
TEXTS = ["00110100", "00000000", "11000011", "10000000", "00000000", "00000000"]
SAMPLES = np.array([list(map(int, text)) for text in TEXTS])
STRIPS = pd.DataFrame(
    {
        "event": [1, 1, 1, 1, 2, 2],
        "station": [5, 5, 5, 5, 6, 6],
        "distance_m": 400.0,
        "segment": [0, 1, 2, 3, 0, 1],
    }
)
# The station, segment, time and width of each row that these become.
PULSES = [
    ("5", 0, 5.0, 5.0),
    ("5", 0, 12.5, 2.5),
    ("5", 2, 0.0, 5.0),
    ("5", 2, 15.0, 5.0),
    ("5", 3, 0.0, 2.5),
    ("6", None, None, None),
]


def read(source):
    is_frame = isinstance(source, pd.DataFrame)
    return (frame_rows(source, COLUMNS) if is_frame else read_rows(str(source), COLUMNS)).table()


def pulses(source):
    table = read(source)
    columns = [table.numbers[name] for name in ("segment", "time_ns", "width_ns")]
    return [
        (table.labels["station"].at(row), *(None if np.isnan(value) else value for value in values))
        for row, values in enumerate(zip(*columns, strict=True))
    ]


def saved(frame, path):
    if path.suffix == ".parquet":
        frame.to_parquet(path)
    else:
        (frame.to_excel if path.suffix == ".xlsx" else frame.to_csv)(path, index=False)
    return path


def csv_of(folder, *entries):
    path = folder / "traces.csv"
    path.write_text(HEADER + "".join(f"1,5,400,{n},{entry}\n" for n, entry in enumerate(entries)))
    return path


def by_event(**more):
    strips = ak.zip({title: STRIPS[title].to_numpy() for title in STRIPS} | more, depth_limit=1)
    return ak.unflatten(strips, [4, 2])


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize(
    "spelt",
    [
        "".join,
        lambda text: f"'{text}",
        " ".join,
        lambda text: str(list(map(int, text))),
        lambda text: str(list(np.array(list(text), int))),
        lambda text: str(np.array(list(text), float)),
        lambda text: str(np.array(list(text)) == "1"),
        lambda text: repr(np.array(list(text), np.uint8)),
    ],
)
def test_each_run_of_ones_in_a_text_is_a_pulse(tmp_path, suffix, spelt):
    path = saved(STRIPS.assign(trace=list(map(spelt, TEXTS))), tmp_path / f"traces.{suffix}")
    assert pulses(path) == PULSES
    assert read(path).traces == (20.0, 20.0, False)


def test_a_pulse_has_the_place_of_its_trace_also_below_lists_of_many_lines(tmp_path):
    long = np.pad(SAMPLES, ((0, 0), (0, 92)))
    path = saved(STRIPS.assign(trace=list(long)), tmp_path / "traces.csv")
    assert len(path.read_text().splitlines()) == 1 + 3 * len(long)
    assert pulses(path) == PULSES
    assert [read(path).place(row) for row in (0, 1, 2)] == ["line 2", "line 2", "line 8"]


@pytest.mark.parametrize("element", [pa.bool_(), pa.uint8(), pa.int64(), pa.float32()])
@pytest.mark.parametrize("kind", [pa.list_, pa.large_list, lambda element: pa.list_(element, 8)])
def test_parquet_arrays_are_traces(tmp_path, kind, element):
    traces = pa.array(SAMPLES.astype(element.to_pandas_dtype()).tolist(), kind(element))
    table = pa.Table.from_pandas(STRIPS).append_column("trace", traces)
    pq.write_table(table, tmp_path / "traces.parquet")
    assert pulses(tmp_path / "traces.parquet") == PULSES
    assert pulses(table.to_pandas(types_mapper=pd.ArrowDtype)) == PULSES


@pytest.mark.parametrize(
    "entries",
    [TEXTS, SAMPLES.tolist(), list(SAMPLES), list(SAMPLES > 0), list(map(tuple, SAMPLES > 0))],
)
def test_a_frame_of_several_batches_gives_all_pulses(entries):
    frames = [STRIPS.assign(trace=entries, event=STRIPS.event + 2 * n) for n in range(9)]
    frame = pd.concat(frames, ignore_index=True)
    hits = [pulse for pulse in pulses(frame) if pulse[1] is not None]
    assert hits == PULSES[:-1] * 9
    assert len(read(frame).labels["event"].names) == 18


@pytest.mark.parametrize("make", ["mktree", "mkrntuple"])
@pytest.mark.parametrize("traces", [SAMPLES, SAMPLES > 0, SAMPLES.tolist(), TEXTS])
def test_root_arrays_are_traces(tmp_path, make, traces):
    branches = {title: STRIPS[title].to_numpy() for title in STRIPS}
    with uproot.recreate(tmp_path / "traces.root") as file:
        getattr(file, make)("strips", branches | {"trace": ak.Array(traces)})
    assert pulses(tmp_path / "traces.root") == PULSES


@pytest.mark.parametrize("traces", [SAMPLES, SAMPLES.tolist(), TEXTS])
def test_traces_may_be_in_a_list_of_strips(tmp_path, traces):
    strips = by_event(trace=ak.Array(traces))
    ak.to_parquet(ak.Array({"strips": strips}), tmp_path / "traces.parquet")
    with uproot.recreate(tmp_path / "traces.root") as file:
        file.mkrntuple("events", {"strips": strips})
    assert pulses(tmp_path / "traces.parquet") == PULSES
    assert pulses(tmp_path / "traces.root") == PULSES
    assert pulses(pd.DataFrame({"strips": strips.to_list()})) == PULSES


def test_counts_say_which_strips_and_samples_of_fixed_arrays_are_in_use(tmp_path, warned):
    branches = {
        "event": np.array([1]),
        "station": np.array([5]),
        "distance_m": np.array([400.0]),
        "nstrips": np.array([2]),
        "nsamples": np.array([3]),
        "segment": np.array([[4, 7, 0]]),
        "trace": np.array([[[0, 1, 1, 1], [1, 0, 0, -1], [0, 0, 0, 0]]]),
    }
    with uproot.recreate(tmp_path / "traces.root") as file:
        file.mktree("stations", branches)
    assert pulses(tmp_path / "traces.root") == [("5", 4, 2.5, 5.0), ("5", 7, 0.0, 2.5)]
    assert not warned()


def test_one_array_is_not_the_trace_of_several_strips():
    frame = STRIPS[:1].assign(segment=[[0, 1]], trace=[[0, 1, 1, 0]])
    with pytest.raises(InputError, match="row 0: segment is a list, so trace must be a list with"):
        read(frame)


@pytest.mark.parametrize("silent", ["0000", "", None, "NA", [], [0, 0, 0, 0]])
def test_a_silent_module_keeps_one_row_with_its_charge(silent):
    frame = pd.DataFrame(
        {"module": [1, 2] * 4, "segment": np.arange(8) // 2, "charge": [7.0, -3.0] * 4}
    ).assign(event=1, station=5, distance_m=400.0)
    fired = [0, 1, 1, 0] if isinstance(silent, list) else "0110"
    table = read(frame.assign(trace=[silent] * 6 + [fired, silent]))
    assert [table.labels["module"].at(row) for row in (0, 1)] == ["2", "1"]
    np.testing.assert_array_equal(table.numbers["charge"], [-3, 7])
    np.testing.assert_array_equal(table.numbers["segment"], [np.nan, 3])


@pytest.mark.parametrize(
    "entry, cause",
    [
        ("0012", "trace has '2' as its sample 4, but a sample must be 0 or 1"),
        ('"[0, -1, 0, 0]"', "trace has '-1' as its sample 2"),
        ("[0 0 ... 0 0]", 'trace was cut short with "..."'),
        ("#VALUE!", "trace '#VALUE!' is a spreadsheet's error"),
        ("1.11E+30", "trace '1.11E+30' has been turned into a number"),
        ('"1,11E+30"', "trace '1,11E+30' has been turned into a number"),
        ("1110.0", "trace '1110.0' has been turned into a number"),
        ("inf", "trace 'inf' has been turned into a number"),
        ("110", "trace has 3 samples, the first a 1, while others have 4 samples, as if"),
        ("0", "trace is a single digit, while others have 4 samples"),
    ],
)
def test_a_spoilt_trace_is_refused_with_its_line(tmp_path, entry, cause):
    with pytest.raises(InputError, match=re.escape(f"line 3: {cause}")):
        read(csv_of(tmp_path, "0110", entry))


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_traces_that_pandas_has_read_as_numbers_are_refused(tmp_path, suffix):
    spoilt = pd.read_csv(saved(STRIPS.assign(trace=TEXTS), tmp_path / "good.csv"))
    for source in (spoilt, saved(spoilt, tmp_path / f"spoilt.{suffix}")):
        with pytest.raises(InputError, match=r"turned into a number.*keep the column as text"):
            read(source)


def test_a_number_in_a_workbook_is_refused_though_it_has_all_samples(tmp_path):
    frame = STRIPS.assign(trace=[*TEXTS[:2], 11000011, *TEXTS[3:]])
    with pytest.raises(InputError, match=r"row 4: trace '11000011\.0' has been turned into a num"):
        read(saved(frame, tmp_path / "traces.xlsx"))


@pytest.mark.parametrize("value, shown", [(2, "2"), (0.5, "0.5"), (None, "no value")])
def test_a_wrong_sample_of_an_array_is_refused_with_its_place(tmp_path, value, shown):
    traces = SAMPLES.tolist()
    traces[5][2] = value
    ak.to_parquet(ak.Array({"strips": by_event(trace=ak.Array(traces))}), tmp_path / "t.parquet")
    with pytest.raises(InputError, match=f"row 2, trace 2: trace has {shown} as its sample 3,"):
        read(tmp_path / "t.parquet")
    with pytest.raises(InputError, match=f"row 5: trace has {shown} as its sample 3,"):
        read(STRIPS.assign(trace=traces))


def test_traces_without_their_last_zeros_are_read_with_a_warning(tmp_path, warned):
    path = saved(STRIPS.assign(trace=[text.rstrip("0") for text in TEXTS]), tmp_path / "t.csv")
    path.write_text(path.read_text().replace(",1\n", ",10\n") + "2,6,400,2,000\n")
    assert pulses(path) == PULSES
    assert "the traces differ in length" in warned()
    assert read(path).traces == (5.0, 20.0, False)


@pytest.mark.parametrize("station", ["5", "5.0"])
@pytest.mark.parametrize("trace", ["0110", "0000"])
def test_a_second_trace_of_a_strip_is_refused_however_far_from_the_first(tmp_path, station, trace):
    path = csv_of(tmp_path, *["0100"] * 5000)
    path.write_text(path.read_text() + f"1,{station},400,17,{trace}\n")
    cause = r"line 5002: a second trace of event 1, station 5, segment 17, after that in line 19"
    with pytest.raises(InputError, match=cause):
        read(path)


@pytest.mark.parametrize(
    "beside, cause",
    [
        ({"width_ns": 1}, "both trace and width_ns"),
        ({"k": 1}, "both trace and k"),
        ({"segment": None}, "missing column segment"),
    ],
)
def test_other_signals_beside_traces_are_refused(beside, cause):
    with pytest.raises(InputError, match=cause):
        read(STRIPS.assign(trace=TEXTS, **beside).dropna(axis=1))


@pytest.mark.parametrize("signals", [{"time_ns": 5.0}, {"bin": 0, "k": 1}])
def test_a_column_trace_beside_whole_hits_or_counts_is_not_read(tmp_path, signals, warned):
    table = read(saved(STRIPS.assign(trace="file-7.dat", **signals), tmp_path / "old.csv"))
    assert table.traces is None
    assert table.numbers.keys() == {"distance_m", "segment", *signals}
    said = warned()
    assert "ignoring column trace" in said
    assert ("rename it to trace_start_ns" in said) == ("time_ns" in signals)


@pytest.mark.parametrize("empty", ["run", "module"])
def test_an_empty_column_of_ids_hides_no_second_trace(empty):
    strips = STRIPS.assign(trace=TEXTS, **{empty: ""})
    with pytest.raises(InputError, match="row 6: a second trace of"):
        read(pd.concat([strips, strips[:1]], ignore_index=True))


def test_the_start_of_a_trace_is_added_with_all_its_digits(tmp_path):
    start_ns = 1_400_000_000_123_456_789
    frame = STRIPS.assign(trace=TEXTS, trace_start_ns=start_ns)
    for source in (frame, saved(frame, tmp_path / "traces.csv")):
        table = read(source)
        doubles = [int(time) - start_ns for time in table.numbers["time_ns"][:5]]
        assert (doubles + table.remainders["time_ns"][:5]).tolist() == [5, 12.5, 0, 15, 0]
    with pytest.raises(InputError, match="row 0: trace_start_ns is missing"):
        read(frame.assign(trace_start_ns=np.nan))


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_memory_does_not_grow_with_the_samples(tmp_path, suffix):
    def peak_bytes(strips):
        number = np.arange(strips)
        frame = pd.DataFrame({"event": number // 64, "segment": number % 64})
        traces = [f"{n * (n % 64 == 0):02048b}" for n in range(strips)]
        frame = frame.assign(station=1, distance_m=400.0, trace=traces)
        path = saved(frame, tmp_path / f"traces.{suffix}")
        tracemalloc.start()
        read(path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_bytes(40_000) < peak_bytes(10_000) + 0.1 * 30_000 * 2048


@pytest.mark.parametrize("dead_time_ns", [None, 50.0])
@pytest.mark.parametrize("sample_ns", [3.125, 25 / 3])
def test_traces_and_their_pulses_give_the_same_fits(tmp_path, sample_ns, dead_time_ns, warned):
    rng = np.random.default_rng(5)
    strips = pd.MultiIndex.from_product(
        [range(3), range(4), range(3), range(64)], names=["event", "station", "module", "segment"]
    ).to_frame(index=False)
    strips["distance_m"] = 300.0 + 200 * strips.station
    hits = strips[rng.random(len(strips)) < np.array([0.6, 0.2, 0.05, 0])[strips.station]]
    hits = pd.concat([hits.assign(first=0), hits[::3].assign(first=25)])
    first = hits.pop("first").to_numpy() + rng.integers(0, 15, len(hits))
    width = rng.integers(1, 10, len(hits))
    samples = np.zeros((len(strips), 48), np.uint8)
    for row, start, size in zip(hits.index, first, width, strict=True):
        samples[row, start : start + size] = 1
    hits = hits.assign(time_ns=first * sample_ns, width_ns=width * sample_ns)
    silent = strips.query("station == 3 and segment == 0").assign(segment=np.nan)
    texts = ["".join(map(str, trace)) for trace in samples]

    options = {"window_ns": sample_ns, "dead_time_ns": dead_time_ns, "min_width_ns": 4 * sample_ns}
    expected = fit_events(pd.concat([hits, silent]).sort_values("event"), **options)
    assert np.isfinite(expected.mu0).all()
    warned()
    from_arrays = fit_events(strips.assign(trace=list(samples)), **options)
    from_text = fit_files([saved(strips.assign(trace=texts), tmp_path / "t.csv")], **options)
    for fits in (from_arrays, from_text):
        for name in ("mu0", "beta"):
            np.testing.assert_array_equal(fits[name], expected[name])
    assert "width_ns" not in warned()
