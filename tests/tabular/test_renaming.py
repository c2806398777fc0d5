"""Users' titles become our names in every format."""

import awkward as ak
import pandas as pd
import pytest
import uproot

from muonldf import InputError
from muonldf.experiment.tables.stations import EVENT_COLUMNS
from muonldf.tabular.formats.typed_columns import frame_rows
from muonldf.tabular.renaming import refuse_unknown_names, refuse_unmet_titles
from muonldf.tabular.sources import read_rows

OURS = pd.DataFrame(
    {"event": [7], "station": [2], "distance_m": [400.0], "segment": [3], "time_ns": [50.0]}
)


def read(source, renamed, **more):
    columns = EVENT_COLUMNS._replace(renamed=renamed, **more)
    is_frame = isinstance(source, pd.DataFrame)
    return frame_rows(source, columns) if is_frame else read_rows(str(source), columns)


def first_row(rows):
    table = rows.table()
    numbers = {name: values[0] for name, values in table.numbers.items()}
    return numbers | {name: int(labels.at(0)) for name, labels in table.labels.items()}


def sources(frame, folder):
    frame.to_csv(folder / "a.csv", index=False)
    frame.to_excel(folder / "a.xlsx", index=False)
    frame.to_parquet(folder / "a.parquet")
    with uproot.recreate(folder / "a.root") as file:
        file.mktree("notes", {"note": frame.iloc[:, 0].to_numpy()})
        file.mktree("hits", {title: frame[title].to_numpy() for title in frame})
    return [frame, frame.set_index(frame.columns[0]), *folder.iterdir()]


@pytest.mark.parametrize(
    "renamed",
    [
        {"Id": "event", "tank": "station", "r": "distance_m", "t": "time_ns", "T": "segment"},
        {"event": "station", "station": "event"},
        {"module": "station", "station": "segment"},
    ],
)
def test_titles_are_renamed_in_every_format(tmp_path, renamed, warned):
    theirs = OURS.rename(columns={ours: title for title, ours in renamed.items()})
    for source in sources(theirs, tmp_path):
        rows = read(source, renamed | {"absent": "area_m2"})
        assert first_row(rows) == OURS.iloc[0].to_dict()
        assert rows.renamed_titles == set(renamed)
    assert not warned()


@pytest.mark.parametrize("title", ["t", "hits.t"])
def test_a_member_is_renamed_by_its_whole_title_or_by_its_end(tmp_path, title, warned):
    event = {"event": 7, "station": 2, "distance_m": 400.0, "cut": {"eff": 0.5}}
    event["hits"] = [{"t": 50.0, "segment": 3, "module": 9}]
    ak.to_parquet(ak.Array([event]), tmp_path / "a.parquet")
    renamed = {title: "time_ns", "eff": "efficiency", title[:-1] + "module": "charge"}
    for source in (pd.DataFrame([event]), tmp_path / "a.parquet"):
        rows = read(source, renamed)
        assert first_row(rows) == OURS.iloc[0].to_dict() | {"efficiency": 0.5}
        assert rows.renamed_titles == set(renamed)
    assert not warned()


@pytest.mark.parametrize("more", [{"t": 1.0}, {"hit": [{"t": 1.0}]}])
def test_two_columns_for_one_name_are_refused(more):
    with pytest.raises(InputError, match="time_ns appears twice after the renaming, as time_ns an"):
        read(OURS.assign(**more), {"t": "time_ns"})


@pytest.mark.parametrize("title, theirs", [("t [us]", "t"), ("t (us)", "t (us)"), ("t_us", "t_us")])
def test_the_unit_of_a_renamed_title_is_checked(title, theirs):
    with pytest.raises(InputError, match="time_ns has the unit 'us', but must be in ns"):
        read(OURS.rename(columns={"time_ns": title}), {theirs: "time_ns"})
    in_ns = OURS.rename(columns={"time_ns": title.replace("us", "ns")})
    assert first_row(read(in_ns, {theirs.replace("us", "ns"): "time_ns"}))["time_ns"] == 50


@pytest.mark.parametrize("asked", ["theta", "zenith_deg"])
def test_a_renamed_column_is_asked_for_by_either_title(asked):
    rows = read(OURS.assign(theta=30), {"theta": "zenith_deg"}, by_title={"asked": asked})
    assert first_row(rows)["asked"] == 30


@pytest.mark.parametrize(
    "renamed, advice",
    [
        ({"t": "time"}, "did you mean time_ns"),
        ({"time_ns": "t"}, "your title comes first, as in t=time_ns"),
        ({"t": "when"}, "ours are event, time_ns"),
    ],
)
def test_a_name_that_is_not_ours_is_refused(renamed, advice):
    with pytest.raises(InputError, match=f"none of our columns; {advice}"):
        refuse_unknown_names(renamed, ["event", "time_ns"])


def test_a_title_that_no_table_has_is_refused():
    with pytest.raises(InputError, match="cannot rename 'r' to distance_m, since no table has"):
        refuse_unmet_titles({"t": "time_ns", "r": "distance_m"}, met={"t"})
