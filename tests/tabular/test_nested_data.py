"""Lists, records and padding give the same rows in ROOT, Parquet and DataFrames."""

import awkward as ak
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
import uproot

from muonldf import InputError, InputWarning, fit_events
from muonldf.experiment.tables.stations import EVENT_COLUMNS
from muonldf.tabular.formats.typed_columns import frame_rows
from muonldf.tabular.header import Columns
from muonldf.tabular.sources import read_rows
from muonldf.warning_records import gathered_warnings

pytestmark = pytest.mark.filterwarnings("error::muonldf.InputWarning")

STATIONS = {"event": [7, 7, 8], "station": [1, 2, 1], "distance_m": [300.0, 900.0, 450.0]}
TIMES = [[12.5, 50.0], [], [25.0]]
SEGMENTS = [[0, 9], [], [3]]
HITS = [
    ("7", "1", 300, 12.5, 0),
    ("7", "1", 300, 50, 9),
    ("7", "2", 900, None, None),
    ("8", "1", 450, 25, 3),
]


def as_tuples(rows, names=("event", "station", "distance_m", "time_ns", "segment")):
    table = rows.table()
    columns = [
        [table.labels[name].at(row) for row in range(len(rows))]
        if name in table.labels
        else [None if np.isnan(value) else value for value in table.numbers[name]]
        for name in names
    ]
    return list(zip(*columns, strict=True))


def through_rntuple(data, path, columns):
    with uproot.recreate(path) as file:
        file.mkrntuple("muons", {title: data[title] for title in data.fields})
    return read_rows(path, columns)


def through_tree(data, path, columns):
    with uproot.recreate(path) as file:
        file.mktree("muons", {title: data[title] for title in data.fields})
    return read_rows(path, columns)


def through_awkward_parquet(data, path, columns):
    ak.to_parquet(data, path)
    return read_rows(path, columns)


def through_pandas_parquet(data, path, columns):
    pd.DataFrame(data.to_list()).to_parquet(path)
    return read_rows(path, columns)


def through_arrow_parquet(data, path, columns):
    pq.write_table(ak.to_arrow_table(data, extensionarray=False), path, row_group_size=2)
    return read_rows(path, columns)


def through_frame_of_lists(data, path, columns):
    return frame_rows(pd.DataFrame(data.to_list()), columns)


def through_frame_of_arrays(data, path, columns):
    return frame_rows(ak.to_arrow_table(data, extensionarray=False).to_pandas(), columns)


def through_frame_of_arrow(data, path, columns):
    table = ak.to_arrow_table(data, extensionarray=False)
    return frame_rows(table.to_pandas(types_mapper=pd.ArrowDtype), columns)


WITH_NULLS = [
    through_awkward_parquet,
    through_pandas_parquet,
    through_arrow_parquet,
    through_frame_of_lists,
    through_frame_of_arrays,
    through_frame_of_arrow,
]


@pytest.fixture(params=[through_rntuple, through_tree, *WITH_NULLS])
def read(request, tmp_path):
    def read(data, columns=EVENT_COLUMNS):
        return request.param(ak.Array(data), str(tmp_path / "events"), columns)

    return read


# uproot writes a TTree with only one level of lists.
deep = pytest.mark.parametrize("read", [through_rntuple, *WITH_NULLS], indirect=True)


def padded(lists, pad, size=4):
    return np.array([[*values, *[pad] * (size - len(values))] for values in lists])


def padded_hits(time_pad=0.0, segment_pad=0, **counts):
    hits = {"time_ns": padded(TIMES, time_pad), "segment": padded(SEGMENTS, segment_pad)}
    return STATIONS | hits | counts


def test_a_row_for_each_station(read):
    assert as_tuples(read(STATIONS | {"time_ns": TIMES, "segment": SEGMENTS})) == HITS


def test_a_list_of_records_for_each_station(read):
    hits = ak.zip({"time_ns": TIMES, "segment": SEGMENTS})
    assert as_tuples(read(STATIONS | {"hits": hits})) == HITS


@deep
def test_a_row_for_each_event_with_records_in_records(read):
    hits = ak.zip({"time_ns": TIMES, "segment": SEGMENTS})
    stations = ak.Array({"station": [1, 2, 1], "distance_m": STATIONS["distance_m"], "hits": hits})
    shower = ak.Array({"event": [7, 8], "core": [{"x_m": 5.0}, {"x_m": 6.0}]})
    rows = read({"shower": shower, "stations": ak.unflatten(stations, [2, 1])})
    assert as_tuples(rows) == HITS
    assert rows.table().numbers["core_x_m"].tolist() == [5, 5, 5, 6]


@pytest.mark.parametrize("title", ["nhits", "fNHits", "hit_count", "n"])
@pytest.mark.parametrize("pads", [(0.0, 0), (-1.0, -1), (np.nan, 0), (-999.0, 255)])
def test_a_count_ends_the_padding(read, pads, title):
    assert as_tuples(read(padded_hits(*pads, **{title: [2, 0, 1]}))) == HITS


@pytest.mark.parametrize("pads", [(0.0, 0), (-1.0, -1), (np.nan, 0), (0.0, -1), (1234.5, 77)])
def test_padding_without_a_count_is_refused(read, pads):
    with pytest.raises(InputError, match=r"(entry|row) [01]: the arrays of .* end in padding"):
        read(padded_hits(*pads, n_saturated=[1, 0, 0]))


def test_pads_that_cannot_be_hits_need_no_count(read):
    assert as_tuples(read(padded_hits(np.nan, -1))) == HITS
    counts = {"bin": padded([[0, 1], [], [4]], 0), "k": padded([[5, 6], [], [2]], 0)}
    assert as_tuples(read(STATIONS | counts), ["bin", "k"]) == [(0, 5), (1, 6), (None, 0), (4, 2)]


@pytest.mark.parametrize("read", WITH_NULLS, indirect=True)
def test_nulls_are_padding_and_a_missing_list_is_empty(read):
    hits = {"time_ns": ak.Array(TIMES), "segment": ak.Array(SEGMENTS)}
    with_nulls = {name: ak.pad_none(lists, 3, clip=True) for name, lists in hits.items()}
    assert as_tuples(read(STATIONS | with_nulls)) == HITS
    missing = {name: ak.mask(lists, [True, False, True]) for name, lists in hits.items()}
    assert as_tuples(read(STATIONS | missing)) == HITS


def test_a_count_keeps_a_real_hit_of_zeros(read):
    rows = read(padded_hits(nhits=[2, 1, 1]))
    assert as_tuples(rows)[2] == ("7", "2", 900, 0, 0)


def test_counts_that_cannot_be_right_are_refused(read):
    with pytest.raises(InputError, match=r"nhits is 1, but npulses is 2; .* padding"):
        read(padded_hits(nhits=[2, 0, 1], npulses=[2, 0, 2]))
    with pytest.raises(InputError, match=r"(nhits is 1, but n is 2|n is 2, but nhits is 1); "):
        read(padded_hits(nhits=[1, 0, 1], n=[2, 0, 1]))
    with pytest.raises(InputError, match="nhits is 5, but its arrays have room for 4"):
        read(padded_hits(nhits=[2, 0, 5]))
    with pytest.raises(InputError, match="end in padding"):
        read(padded_hits(nhits=[4, 4, 4]))


def test_a_buffer_that_was_not_cleared_is_cut_with_a_warning(read):
    stale = {
        "time_ns": np.array([[12.5, 50], [12.5, 50], [25, 50]]),
        "segment": np.array([[0, 9], [0, 9], [3, 9]]),
    }
    with pytest.warns(InputWarning, match="the values beyond nhits vary"):
        assert as_tuples(read(STATIONS | stale | {"nhits": [2, 0, 1]})) == HITS


def test_full_arrays_of_bins_are_not_cut_by_a_number_of_hits(read):
    counts = {"bin": np.array([[0, 1]] * 3), "k": np.array([[1, 0], [0, 0], [0, 1]])}
    with gathered_warnings():  # a file warns that it ignores the column
        rows = read(STATIONS | counts | {"nhits": [1, 0, 1]})
    assert rows.table().numbers["k"].tolist() == [1, 0, 0, 0, 0, 1]


def test_padded_stations_with_padded_hits(read):
    events = {
        "event": [7, 8],
        "station": np.array([[1, 2], [1, 0]]),
        "distance_m": np.array([[300.0, 900], [450, 0]]),
        "nhits": np.array([[2, 0], [1, 0]]),
        "time_ns": padded([*TIMES, []], 0.0).reshape(2, 2, 4),
        "segment": padded([*SEGMENTS, []], 0).reshape(2, 2, 4),
    }
    assert as_tuples(read(events | {"nstations": [2, 1]})) == HITS
    with pytest.raises(InputError, match="end in padding"):
        read(events)


def test_the_padding_of_a_mask_names_no_strip(read):
    columns = Columns(("station",), ("segment",), text=("station",))
    mask = {"station": [1, 2], "segment": np.array([[3, 4], [5, 0]])}
    with pytest.raises(InputError, match="end in padding"):
        read(mask, columns)
    rows = read(mask | {"n": [2, 1]}, columns)
    assert as_tuples(rows, ["station", "segment"]) == [("1", 3), ("1", 4), ("2", 5)]


def test_long_whole_numbers_keep_their_digits_beside_a_silent_station(read):
    start = 1_400_000_000_000_000_001
    times = [[start, start + 1], [], [start + 2]]
    table = read(STATIONS | {"time_ns": times, "segment": SEGMENTS}).table()
    assert table.remainders["time_ns"][[0, 1, 3]].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    "read", [through_tree, through_arrow_parquet, through_frame_of_arrays], indirect=True
)
def test_float32_changes_neither_values_nor_ids(read):
    times = ak.values_astype(ak.Array([[0.1, 1878.12], [], [25.0]]), np.float32)
    data = STATIONS | {"time_ns": times, "segment": SEGMENTS}
    table = read(data | {"event": np.float32([1234567, 1234567, 0.1])}).table()
    assert [name.removesuffix(".0") for name in table.labels["event"].names] == ["1234567", "0.1"]
    assert table.numbers["time_ns"][:2].tolist() == np.float32([0.1, 1878.12]).tolist()
    with pytest.warns(InputWarning, match="event is stored as float32"):
        read(data | {"event": np.float32([20240101, 20240101, 3])})


def test_a_member_never_replaces_a_column_or_is_guessed():
    flat = pd.DataFrame(STATIONS).assign(bin=0, k=1)
    others = {"mc.distance_m": 1.0, "true.zenith_deg": 5.0}
    numbers = frame_rows(flat.assign(**others), EVENT_COLUMNS).table().numbers
    assert numbers["distance_m"].tolist() == STATIONS["distance_m"]
    assert "zenith_deg" not in numbers
    with pytest.warns(InputWarning, match="trigger.efficiency: not read as efficiency"):
        rows = frame_rows(flat.assign(**{"trigger.efficiency": 0.5}), EVENT_COLUMNS)
    assert "efficiency" not in rows.table().numbers
    rivals = flat.rename(columns={"distance_m": "reco.distance_m"}).assign(**others)
    with pytest.raises(InputError, match=r"each of reco\.distance_m and mc\.distance_m could be"):
        frame_rows(rivals, EVENT_COLUMNS)


def test_a_frame_may_have_its_ids_in_its_index_or_as_tuples():
    frame = pd.DataFrame(STATIONS | {"time_ns": TIMES, "segment": SEGMENTS})
    for drop in (True, False):
        indexed = frame.set_index(["event", "station"], drop=drop)
        assert as_tuples(frame_rows(indexed, EVENT_COLUMNS)) == HITS
    rows = frame_rows(frame.assign(event=[(1, 7), (1, 7), (1, 8)]), EVENT_COLUMNS)
    assert list(rows.names["event"]) == ["(1, 7)", "(1, 8)"]


def test_a_frame_of_arrays_gives_the_fits_of_its_flat_rows():
    flat = pd.DataFrame({"event": 1, "station": [1, 1, 2, 3], "distance_m": [300, 300, 500, 800]})
    flat = flat.assign(bin=[0, 1, 0, 0], k=[60, 20, 30, 9])
    nested = flat.groupby(["event", "station", "distance_m"], as_index=False).agg(list)
    assert fit_events(nested).equals(fit_events(flat))
