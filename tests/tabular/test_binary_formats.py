"""Workbooks, Parquet datasets and ROOT files as programs save them, and unread formats."""

import gzip
import io
import json
import pickle
import sqlite3
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import uproot

from muonldf import InputError, InputWarning, fit_files
from muonldf.experiment.tables.stations import EVENT_COLUMNS
from muonldf.files.provenance import checksums
from muonldf.tabular.sources import read_rows

pytestmark = pytest.mark.filterwarnings("error::muonldf.InputWarning")

COUNTS = pd.DataFrame(
    {
        "event": [2, 2, 10, 10],
        "station": [1, 2, 1, 2],
        "distance_m": [338.125, 600.0, 300.0, 700.0],
        "bin": [0, 0, 0, 0],
        "k": [50, 9, 70, 5],
    }
)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(source):
    table = read_rows(source, EVENT_COLUMNS).table()
    texts = {
        name: [labels.names[code] for code in labels.codes] for name, labels in table.labels.items()
    }
    return texts | {name: values.tolist() for name, values in table.numbers.items()}


EXPECTED = COUNTS.astype({"event": str, "station": str}).to_dict("list")


def workbook(frame=COUNTS):
    book = openpyxl.Workbook()
    for row in [frame.columns, *frame.astype(object).values]:
        book.active.append(list(row))
    return book


def read_book(book, replace=None):
    """Read a workbook, after changes to its sheet's XML that openpyxl cannot make."""
    saved = io.BytesIO()
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile("events.xlsx", "w") as new:
        for name in old.namelist():
            content = old.read(name).decode().replace("<v />", "<v/>").replace("<v></v>", "<v/>")
            if replace and name.endswith("sheet1.xml"):
                assert replace[0] in content
                content = content.replace(*replace)
            new.writestr(name, content)
    return read("events.xlsx")


def test_a_merged_entry_gives_its_value_to_all_its_rows():
    book = workbook(COUNTS.assign(efficiency=0.5))
    for block in ("A2:A3", "A4:A5", "F2:F7"):
        book.active.merge_cells(block)
    assert read_book(book) == EXPECTED | {"efficiency": [0.5] * 4}


def test_merged_captions_titles_and_notes_are_no_values():
    book = workbook()
    sheet = book.active
    sheet.insert_rows(2)
    sheet.insert_rows(1)
    sheet["A1"] = "Events of one night"
    sheet["A9"] = "# checked"
    for block in ("A1:E1", "A2:A3", "B2:B3", "A9:E9"):
        sheet.merge_cells(block)
    assert read_book(book) == EXPECTED


@pytest.mark.parametrize("value", ["#DIV/0!", "#REF!", pd.Timestamp("2026-01-05"), True])
def test_an_entry_that_holds_no_number_is_no_empty_entry(value):
    book = workbook(COUNTS.assign(efficiency=0.5))
    book.active["F3"] = value
    with pytest.raises(InputError, match=f"row 3: efficiency '{value}'"):
        read_book(book)


def test_formulas_count_only_with_a_stored_value():
    book = workbook(COUNTS.assign(efficiency=0.5))
    book.active["F3"] = "=F2"
    unsaved = '<c r="F3"><f>F2</f><v/>'
    assert read_book(book, (unsaved, '<c r="F3"><f>F2</f><v>0.5</v>'))["efficiency"][1] == 0.5
    empty_text = '<c r="F3" t="str"><f>F2</f><v/>'
    assert np.isnan(read_book(book, (unsaved, empty_text))["efficiency"][1])
    # A program that cannot calculate stores a zero.
    with pytest.raises(InputError, match="row 3: efficiency '=F2'"):
        read_book(book, (unsaved, '<c r="F3"><f>F2</f><v>0</v>'))
    book = workbook()
    book.active["A3"] = "=A2"
    with pytest.raises(InputError, match="row 3: event '=A2' is a formula without a value"):
        read_book(book)


def test_a_decimal_comma_in_a_text_changes_no_number():
    book = workbook()
    book.active["C3"] = "600,0"
    assert read_book(book) == EXPECTED


def test_a_hidden_sheet_gives_way_to_a_visible_one():
    book = workbook()
    old = book.copy_worksheet(book.active)
    old["E2"] = 1
    with pytest.raises(InputError, match="several sheets"):
        read_book(book)
    old.sheet_state = "hidden"
    with pytest.warns(InputWarning, match="not the hidden 'Sheet Copy'"):
        assert read_book(book) == EXPECTED
    assert read("events.xlsx:Sheet Copy")["k"][0] == 1


@pytest.mark.parametrize(
    "frame",
    [
        COUNTS.set_index(["event", "station"]),
        COUNTS.set_index(pd.Index([5, 3, 8, 1])),
        COUNTS.astype("category"),
        COUNTS.astype({"event": str}).astype({"event": "category"}),
        COUNTS.convert_dtypes(),
        COUNTS.convert_dtypes(dtype_backend="pyarrow"),
        COUNTS.astype(np.float32),
    ],
)
def test_what_pandas_writes_to_parquet(frame):
    frame.to_parquet("events.parquet")
    assert read("events.parquet") == EXPECTED


def test_an_index_that_is_stored_as_a_range():
    events = COUNTS.groupby("event").agg(list)
    events.set_index(pd.RangeIndex(2, 11, 8, name="event")).to_parquet("events.parquet")
    assert read("events.parquet") == EXPECTED


def test_a_compressed_binary_file(tmp_path):
    (tmp_path / "events.parquet.gz").write_bytes(gzip.compress(COUNTS.to_parquet()))
    assert read("events.parquet.gz") == EXPECTED


def test_a_partitioned_dataset_is_one_table(tmp_path):
    COUNTS.to_parquet("data", partition_cols=["event", "station"])
    before = checksums(["data"])
    for side_file in ("_SUCCESS", "_common_metadata", "event=2/.part-0.parquet.crc"):
        (tmp_path / "data" / side_file).write_text("x")
    assert read("data") == EXPECTED
    assert read("data/event=10/")["event"] == ["10", "10"]
    assert json.loads(fit_files("data").attrs["input_sha256"]) == before
    with pytest.raises(InputError, match="would become a part of the dataset data"):
        fit_files("data", output="data/fits.parquet")
    (tmp_path / "data/event=10").rename(tmp_path / "data/event=11")
    assert checksums(["data"]) != before


def test_ids_in_the_names_of_folders_stay_as_written():
    COUNTS.assign(event=["007", "1.50", "7", "a/b c"]).to_parquet("data", partition_cols=["event"])
    assert sorted(read("data")["event"]) == ["007", "1.50", "7", "a/b c"]


def test_no_file_of_a_dataset_is_lost_silently(tmp_path):
    folder = tmp_path / "data"
    folder.mkdir()
    (folder / "more.csv").write_text("x")
    with pytest.raises(InputError, match="no Parquet files"):
        read("data")
    COUNTS.to_parquet("data/a.parquet")
    with pytest.warns(InputWarning, match=r"not Parquet: more\.csv"):
        assert read("data") == EXPECTED
    (folder / "more.csv").unlink()
    for content, message in [
        (b"", r"b\.parquet: damaged"),
        (COUNTS.assign(efficiency=0.5).to_parquet(), r"b\.parquet: .* has the column efficiency"),
        (COUNTS.assign(k=["1", "x", "2", "3"]).to_parquet(), r"^b\.parquet, row 2: k 'x'"),
    ]:
        (folder / "b.parquet").write_bytes(content)
        with pytest.raises(InputError, match=message):
            read("data")
    (folder / "_delta_log").mkdir()
    with pytest.raises(InputError, match="Delta Lake"):
        read("data")


@pytest.mark.parametrize("maker", ["mktree", "mkrntuple"])
@pytest.mark.parametrize("prefix", ["hit.", "hit_", "event.hit."])
def test_the_branches_of_a_split_class(maker, prefix):
    with uproot.recreate("events.root") as file:
        file.mktree("runs", {"number": np.arange(3)})
        getattr(file, maker)("night/muons", {prefix + name: COUNTS[name].values for name in COUNTS})
    assert read("events.root") == EXPECTED


def test_the_last_cycle_of_a_tree_is_read():
    with uproot.recreate("events.root") as file:
        file.mktree("muons", {name: COUNTS[name].values[:2] for name in COUNTS})
        file.mktree("muons", {name: COUNTS[name].values for name in COUNTS})
    assert read("events.root") == EXPECTED
    assert read("events.root:muons;1")["k"] == [50, 9]


def write_sqlite(path):
    database = sqlite3.connect(path)
    COUNTS.to_sql("muons", database)
    database.close()


def write_zip(path, member):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(member, "x")


@pytest.mark.parametrize(
    ("name", "kind", "write"),
    [
        ("a.nc", "HDF5 or netCDF", lambda path: COUNTS.to_xarray().to_netcdf(path)),
        ("a.npy", r"\.npy", lambda path: np.save(path, COUNTS.to_records())),
        ("a.npz", r"\.npz", lambda path: np.savez(path, k=COUNTS["k"])),
        ("a.feather", "Feather", COUNTS.to_feather),
        ("a.pkl", "pickle", COUNTS.to_pickle),
        ("a.pkl.gz", "pickle", COUNTS.to_pickle),
        ("a.pkl", "pickle", lambda path: path.write_bytes(pickle.dumps({"k": [1]}, 2))),
        ("a.json", "JSON", COUNTS.to_json),
        ("a.json", "JSON", lambda path: COUNTS.to_json(path, orient="records", indent=2)),
        ("a.json", "JSON", lambda path: COUNTS.to_json(path, orient="records", lines=True)),
        ("a.html", "HTML", COUNTS.to_html),
        ("a.db", "SQLite", write_sqlite),
        ("a.zip", "zip archive", COUNTS.to_csv),
        ("a.tar.gz", "tar archive", COUNTS.to_csv),
        ("a.ods", r"\.ods", lambda path: write_zip(path, "content.xml")),
        ("a.xls", r"\.xls", lambda path: path.write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")),
        ("a.rds", r"\.rds", lambda path: path.write_bytes(gzip.compress(b"X\n\0\0\0\3\0\4"))),
        ("a.fits", "FITS", lambda path: path.write_text("SIMPLE  =" + "T".rjust(21))),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, name, kind, write):
    write(tmp_path / name)
    listed = "Parquet, ROOT, xlsx and text tables such as CSV"
    for events, mask in ((name, None), ("unread.csv", name)):
        with pytest.raises(InputError, match=f"{name}: this is .*{kind}.*{listed}"):
            fit_files(events, mask=mask)


def test_a_caption_in_json_does_not_make_a_table_json(tmp_path):
    (tmp_path / "a.csv").write_text('{"night": 3}\n' + COUNTS.to_csv(index=False))
    assert read("a.csv") == EXPECTED
    (tmp_path / "a.csv").write_text('{"night": 3}\n' + COUNTS.assign(k="x").to_csv(index=False))
    with pytest.raises(InputError, match="line 3: k 'x'"):
        read("a.csv")
