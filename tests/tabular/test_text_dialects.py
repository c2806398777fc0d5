"""Text tables as other programs write them, and the units that a table states."""

import io

import numpy as np
import pandas as pd
import pytest

from muonldf import InputError, fit_events
from muonldf.experiment.tables.stations import EVENT_COLUMNS
from muonldf.simulation.layout import grid_positions
from muonldf.simulation.layout_table import read_positions
from muonldf.tabular.sources import read_table

TITLES = ["event", "station", "distance_m", "segment", "time_ns", "efficiency"]
VALUES = [[1, 30, 300.5, 4, 12.5, 0.5], [1, 31, 800, np.nan, np.nan, 0.5]]
FRAME = pd.DataFrame(VALUES, columns=TITLES)
HEAD = ",".join(TITLES) + "\n"
ROWS = "1,30,300.5,4,12.5,0.5\n1,31,800,,,0.5\n"
SPACED_HEAD = " ".join(TITLES) + "\n"
SPACED_ROWS = "1 30 300.5 4 12.5 0.5\n1 31 800 nan nan 0.5\n"
QUOTED_HEAD = " ".join(f'"{title}"' for title in TITLES) + "\n"
R_ROWS = '"7" 1 30 300.5 4 12.5 0.5\n"3" 1 31 800 NA NA 0.5\n'
R_CSV = ('"" ' + QUOTED_HEAD + R_ROWS).replace(" ", ",")
ECSV = f"""\
# %ECSV 1.0
# ---
# datatype:
# - {{name: event, datatype: int64}}
# - {{name: station, datatype: int64}}
# - {{name: distance_m, unit: m, datatype: float64}}
# - {{name: segment, datatype: int64}}
# - name: time_ns
#   unit: ns
#   datatype: float64
# - {{name: efficiency, datatype: float64}}
# schema: astropy-2.0
{SPACED_HEAD}{SPACED_ROWS.replace("nan", '""')}"""
SCAN = """\
************************************************************
*    Row   *     event *   station * distance_ *         k *
************************************************************
*        0 *         1 *        30 *     300.5 *         4 *
"""


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "table.txt").write_text(text)
        return read_table(tmp_path / "table.txt", EVENT_COLUMNS)

    return read


def savetxt(**options):
    np.savetxt(text := io.StringIO(), VALUES, **options)
    return text.getvalue()


WRITTEN = {
    "to_csv": FRAME.to_csv(),
    "to_csv, joined": FRAME.head(1).to_csv() + FRAME.tail(1).to_csv(),
    "to_csv with tabs": FRAME.to_csv(sep="\t"),
    "to_csv with spaces": FRAME.to_csv(sep=" ", na_rep="nan"),
    "to_csv without the index's title": FRAME.to_csv(index_label=False),
    "to_string": FRAME.to_string(),
    "to_string of a selection": FRAME.set_axis([120, 7]).to_string(),
    "to_string without the index": FRAME.to_string(index=False),
    "savetxt": savetxt(header=" ".join(TITLES)),
    "savetxt, commas in the header": savetxt(header=", ".join(TITLES)),
    "savetxt, commas in the rows": savetxt(header=" ".join(TITLES), delimiter=","),
    "write.table": QUOTED_HEAD + R_ROWS,
    "write.table with tabs": (QUOTED_HEAD + R_ROWS).replace(" ", "\t"),
    "write.csv": R_CSV,
    "write.csv2": R_CSV.replace(",", ";").replace(".", ","),
    "ECSV": ECSV,
    "astropy's pprint": SPACED_HEAD + "  m  ns\n--- ---\n" + SPACED_ROWS.replace("nan", "--"),
    "markdown": f"|{HEAD}|--:,--:\n|{ROWS}".replace(",", "|").replace("5\n1", "5\n|1"),
    "a row of no units": HEAD + "-,-,-,-,-,-\n" + ROWS,
    "a fence": f"```\n{HEAD}{ROWS}```\n",
    "comments like errors": f"{SPACED_HEAD}#TODO!\n#NOTE! Check these.\n{SPACED_ROWS}",
    "a row of units": HEAD + ",,[m],,[ns],\n" + ROWS,
    "a row of units in words": HEAD + "id,-,metres,#,nanoseconds,1\n" + ROWS,
    "a row of units, joined": "".join(f"{HEAD},,m,,ns,\n{row}\n" for row in ROWS.split()),
    "units in a comment": f"# {SPACED_HEAD}# - - m - ns -\n{SPACED_ROWS}",
    "a comment that names a unit": HEAD + "# the array is 2 km wide\n" + ROWS,
    "units in the titles": HEAD.replace("_m", "_m [m]").replace("_ns", " (nsec)") + ROWS,
    "units in titles between spaces": SPACED_HEAD.replace("_m", " [m]") + SPACED_ROWS,
}


@pytest.mark.parametrize("form", WRITTEN)
def test_every_program_s_table_gives_the_same_values(read, warned, form):
    table = read(WRITTEN[form])
    ids = [[float(table.labels[name].at(row)) for row in (0, 1)] for name in TITLES[:2]]
    numbers = [table.numbers[name] for name in TITLES[2:]]
    np.testing.assert_array_equal(np.transpose(ids + numbers), VALUES)
    assert not warned()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + ",,km,,ns,\n" + ROWS, "line 2: distance_m has the unit 'km', but must be in m"),
        (
            HEAD + ",,[m],,[µs],\n" + ROWS,
            r"line 2: time_ns has the unit '\[µs\]', but must be in ns",
        ),
        (HEAD + ",,m,,ticks,\n" + ROWS, "line 2: time_ns has the unit 'ticks'"),
        (HEAD + ",,,,,%\n" + ROWS, "line 2: efficiency has the unit '%', but must be a plain"),
        (HEAD + "\n# ,,m,,us,\n" + ROWS, "line 3: time_ns has the unit 'us'"),
        (HEAD + "units,,m,,us,\n" + ROWS, "line 2: time_ns has the unit 'us'"),
        (",,km,,ns,\n" + HEAD + ROWS, "line 1: distance_m has the unit 'km'"),
        (SPACED_HEAD + "- - km - ns -\n" + SPACED_ROWS, "line 2: distance_m has the unit 'km'"),
        (SPACED_HEAD + "   km   ns\n" + SPACED_ROWS, "line 2: the unit 'km' is none of ours"),
        (HEAD.replace("_m", "_m [km]") + ROWS, "line 1: distance_m has the unit 'km'"),
        (HEAD.replace("_ns", "_ns / us") + ROWS, "line 1: time_ns has the unit 'us'"),
        (HEAD.replace("ency", "ency (%)") + ROWS, "line 1: efficiency has the unit '%'"),
        (SPACED_HEAD.replace("_m", "_m [km]") + SPACED_ROWS, "distance_m has the unit 'km'"),
        (HEAD.replace("_m", " [km]") + ROWS, r"missing column distance_m.*distance \[km\]"),
        (ECSV.replace("unit: m", "unit: km"), "line 6: distance_m has the unit 'km'"),
        (ECSV.replace("unit: ns", "unit: us"), "line 9: time_ns has the unit 'us'"),
        (HEAD + "A,B,(300),,,\n" + ROWS, r"line 2: distance_m '\(300\)' is not a finite number"),
        (FRAME.to_string(index=False, na_rep=""), "line 3: an empty entry between spaces"),
        (savetxt(), "no header"),
        (SCAN, "TTree::Scan"),
        (
            SPACED_HEAD + SPACED_ROWS.replace("\n", " 9\n"),
            "line 2: 7 entries, but the header has 6",
        ),
        (
            QUOTED_HEAD + "".join(f'"{n}" 1 1 1 1 1 1\n' for n in range(600)) + SPACED_ROWS,
            "6 entries",
        ),
    ],
    ids=lambda value: value[-30:],
)
def test_what_would_be_misread_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_an_aligned_row_may_lack_its_last_entries(read):
    table = read(FRAME.drop(columns="efficiency").to_string(index=False, na_rep=""))
    np.testing.assert_array_equal(table.numbers["time_ns"], [12.5, np.nan])


def test_a_title_of_two_words_between_spaces_is_warned_of(read, warned):
    read(
        SPACED_HEAD.replace("efficiency", "run number efficiency")
        + SPACED_ROWS.replace("\n", " 1\n")
    )
    assert "every row has fewer entries" in warned()


def test_a_dataframe_s_title_may_not_contradict_its_unit():
    with pytest.raises(InputError, match="distance_m has the unit 'km'"):
        fit_events(FRAME.rename(columns={"distance_m": "distance_m [km]"}))


def test_a_layout_has_the_same_checks(tmp_path):
    positions = grid_positions("triangular", 750, 2)
    rows = "".join(f"{x},{y}\n" for x, y in positions)
    (path := tmp_path / "layout.csv").write_text("x_m,y_m\nm,m\n" + rows)
    np.testing.assert_array_equal(read_positions(str(path)), positions)
    for start, message in (("m,km", "y_m has the unit 'km'"), ("#NV,-5", "x_m '#NV' is a spread")):
        path.write_text(f"x_m,y_m\n{start}\n{rows}")
        with pytest.raises(InputError, match=f"layout.csv: line 2: {message}"):
            read_positions(str(path))
