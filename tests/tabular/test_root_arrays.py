"""The rows that the arrays of a ROOT tree become."""

from itertools import pairwise

import awkward as ak
import numpy as np
import pytest
import uproot

from muonldf import InputError
from muonldf.tabular.header import Columns
from muonldf.tabular.sources import read_rows

IDS = ("event", "station")
COLUMNS = Columns((*IDS, "bin", "k"), text=IDS, ids=IDS)


def read_tree(folder, **branches):
    path = folder / "events.root"
    with uproot.recreate(path) as file:
        file.mkrntuple("muons", {title: ak.Array(values) for title, values in branches.items()})
    return read_rows(str(path), COLUMNS).table()


def test_a_silent_station_keeps_a_row_and_an_event_without_stations_none(tmp_path, warned):
    table = read_tree(
        tmp_path,
        event=[7, 8, 9],
        station=[[1, 2], [], [3]],
        bin=[[[0, 1], []], [], [[4]]],
        k=[[[5, 6], []], [], [[2]]],
    )
    assert [table.labels["station"].at(row) for row in range(4)] == ["1", "1", "2", "3"]
    np.testing.assert_array_equal(table.numbers["k"], [5, 6, 0, 2])
    np.testing.assert_array_equal(table.numbers["bin"], [0, 1, np.nan, 4])
    assert table.place(3) == "entry 2"
    assert "1 of 3 entries have no station" in warned()


def test_arrays_of_unequal_length_are_refused(tmp_path):
    with pytest.raises(InputError, match="entry 1: k has 0 values, but bin has 1"):
        read_tree(tmp_path, event=[7, 7], station=[1, 2], bin=[[0], [0]], k=[[5], []])


@pytest.mark.parametrize("make", ["mktree", "mkrntuple"])
def test_batches_that_end_within_a_basket_or_span_several_give_every_entry_once(tmp_path, make):
    event = np.arange(25_000)
    lengths = 1 + event % 3
    k = 1 + np.arange(lengths.sum())
    branches = {
        "event": event,
        "station": event % 7,
        "bin": ak.unflatten(k + 5, lengths),
        "k": ak.unflatten(k, lengths),
    }
    with uproot.recreate(tmp_path / "events.root") as file:
        getattr(file, make)("muons", {title: values[:700] for title, values in branches.items()})
        for start, stop in pairwise([700, 2000, 2001, 19_000, 25_000]):
            file["muons"].extend({title: values[start:stop] for title, values in branches.items()})
    table = read_rows(str(tmp_path / "events.root"), COLUMNS).table()
    np.testing.assert_array_equal(table.numbers["k"], k)
    np.testing.assert_array_equal(table.labels["event"].codes, event.repeat(lengths))
