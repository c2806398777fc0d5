import bz2
import gzip
import lzma

import numpy as np
import pytest
import zstandard

from muonldf import InputError
from muonldf.tabular import limits
from muonldf.tabular.header import Columns
from muonldf.tabular.sources import read_table

COLUMNS = Columns(("name", "distance_m", "k"), text=("name",), ids=("name",))
CLEAN = "name,distance_m,k\nÑu,1234.5,3\n007,0.25,\n"


@pytest.fixture
def read(tmp_path):
    def read(content):
        (path := tmp_path / "table.csv").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return read_table(path, COLUMNS)

    return read


SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zstd": zstandard.compress(CLEAN[:30].encode()) + zstandard.compress(CLEAN[30:].encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "thousands": "name;distance_m;k\nÑu;1.234,5;3\n007;0,25;NA",
    "quoted": '"name","distance_m","k"\n"Ñu","1,234.5","3"\n"007","0.25",""\n',
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": "# name  distance_m k\n  Ñu   1234.5  3\n  007  2.5e-1\n",
    "padded": CLEAN.replace(",", " , "),
    "title": "Run 12, by night\n# name, k, distance_m\n\n"
    + CLEAN.replace("3\n", "3\n,,\n\n# note\n"),
    "headers": "K,Distance (m),NAME,\n3,1234.5,Ñu,\n,0.25,007,\n",
    "joined": "name,distance_m,k\nÑu,1234.5,3\n\ufeffname,distance_m,k\n007,0.25,\n",
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_same_table(read, form):
    table = read(SAVED[form])
    assert table.labels["name"].names == ["Ñu", "007"]
    np.testing.assert_array_equal(
        [table.numbers["distance_m"], table.numbers["k"]], [[1234.5, 0.25], [3, np.nan]]
    )


@pytest.mark.parametrize(("other", "meant"), [("0,5", 1234), ("0.5", 1.234), ("5", 1.234)])
def test_other_numbers_settle_a_doubtful_mark(read, other, meant):
    assert read(f"name;distance_m;k\na;1.234;1\nb;{other};1\n").numbers["distance_m"][0] == meant


def test_an_id_may_begin_with_a_hash(read):
    assert read("name,distance_m,k\n#1,2,3\n# 1,2,3\n#note\n").labels["name"].names == ["#1"]


def test_a_row_that_is_commented_out_is_dropped_or_warned_of(read, warned):
    table = read("name,distance_m,k\n#b,1,1\na,2,2\nb,3,3\n#c,4,4\n")
    assert [table.labels["name"].at(row) for row in range(3)] == ["a", "b", "#c"]
    assert (table.numbers["k"].tolist(), table.place(0)) == ([2, 3, 4], "line 3")
    assert "'#c' is read as an id" in warned()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("name,distance_m,k\n", "no rows"),
        ("1,2,3\n", "no header"),
        ("name,distance,k\na,1,1\n", "line 1: missing column distance_m"),
        ("name,k,distance_m,K\na,1,1,1\n", "k appears twice"),
        (
            "title\n\nname,distance_m,k\n" + "a,1,1\n" * 5000 + "a,far,1\n",
            "line 5004: distance_m 'far'",
        ),
        ("name,distance_m,k\na,inf,1\n", "line 2: distance_m 'inf'"),
        ("name,distance_m,k\na,1_0,1\n", "line 2: distance_m '1_0'"),
        ("name,distance_m,k\na,450,5,1\n", "line 2: 4 entries"),
        ('name,distance_m,k\na,"1,234",1\n', "line 2.*decimal or thousands"),
        ("name,distance_m,k\n" + "a" * 300_000, "longer than the limit"),
        (b"PK\x03\x04", "damaged, or no xlsx file"),
        (bytes(range(256)), "binary"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "truncated"),
        (zstandard.compress(CLEAN.encode() * 9999)[:-5], "truncated"),
        ("title\nid,r,n\n1,2,3\n", "must name name, distance_m, k, and line 2 has 'id, r, n'"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_tables(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_an_ignored_column_is_named(read, warned):
    read("name,distance_m,k,segmnts\na,1,1,64\n")
    assert "ignoring column segmnts" in warned()


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_ROWS"])
def test_size_limits(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match="the limit"):
        read(CLEAN)


def test_a_compressed_table_past_the_limit_is_refused_before_it_is_parsed(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 10_000)
    with pytest.raises(InputError, match="limit of 10,000 lines"):
        read(gzip.compress(b"name,distance_m,k\na,far,1" + b"\n" * 20_000))


def test_a_failed_formula_in_the_first_column_is_no_comment(read):
    with pytest.raises(InputError, match="line 3: k '#DIV/0!' is a spreadsheet's error"):
        read("k,name,distance_m\n1,a,2\n#DIV/0!,b,3\n")


def test_a_point_that_may_mark_thousands_beside_semicolons_is_warned_of(read, warned):
    assert read("name;distance_m;k\na;700;2\nb;1.290;1\n").numbers["distance_m"][1] == 1.29
    assert "the point in 1.290 is read as a decimal one" in warned()
    assert read("name;distance_m;k\na;700,5;2\nb;1.290;1\n").numbers["distance_m"][1] == 1290
    read("name;distance_m;k\na;700.5;2\nb;1.290;1\n")
    read("name,distance_m,k\na,700,2\nb,1.290,1\n")
    assert not warned()
