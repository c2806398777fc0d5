"""What a calibration's PDF shows."""

import json
import os
import subprocess

import numpy as np
import pytest

from external_tools import require
from helpers import ROOT
from muonldf import calibrate
from muonldf.documents.calibration_pdf import TOPICS, calibration_pdf
from small_arrays import EIGHT_STRIPS, small_array

# Each would be markup or an error in Typst or in mathtext.
AWKWARD = ["$\\frac{a$ #panic()", "_x^2 *b* <a> @b", "[c] `d` // e -- f", "w" * 150]


@pytest.fixture(scope="module")
def result():
    return calibrate(small_array(["#a $b$"]), **EIGHT_STRIPS)


def pages(result):
    """Return the text of each page, without white space."""
    pdf = calibration_pdf(result, keywords=[])
    require("pdftotext")
    text = subprocess.check_output(["pdftotext", "-raw", "-", "-"], input=pdf).decode()
    return [squeezed(page) for page in text.split("\f")[:-1]]


def squeezed(text):
    return "".join(text.replace("\u200b", "").split())


def with_warnings(result, texts):
    notes = {"note_kind": ["warning"] * len(texts), "note_about": ["files"] * len(texts)}
    notes["note_text"] = texts
    variables = {name: ("note", np.array(values, dtype=str)) for name, values in notes.items()}
    return result.drop_dims("note").assign(variables)


def test_it_shows_the_findings_and_users_names_as_text(result):
    awkward = with_warnings(result, AWKWARD).assign_coords(file=["#file *1*.csv"])
    awkward = awkward.assign_attrs(settings=json.dumps({"rename": {"$x$": "event"}}))
    text = "".join(pages(awkward))
    expected = [*AWKWARD, "#file *1*.csv", "rename: $x$=event", "#a $b$/m", "1 dead and 0 hot"]
    expected += ["What could not be found Nothing.", "Corner clipping"]
    assert [words for words in expected if squeezed(words) not in text] == []


def test_a_large_array_has_several_pages_of_its_map_and_many_notes_are_counted(result):
    large = result.isel(unit=np.zeros(1110, dtype=int))
    stations = [f"<{index // 3}>" for index in range(1110)]
    large = large.assign_coords(station=("unit", stations))
    printed = pages(with_warnings(large, [f"Doubt {number}." for number in range(100)]))
    maps = [page for page in printed if "Arowisamodule" in page]
    assert len(maps) == 3
    assert all("".join(maps).count(station) == 1 for station in stations)
    assert "Doubt39.•and60more" in "".join(printed)


def test_it_has_its_keywords_and_no_date_and_leaves_the_environment(result):
    environment = dict(os.environ)
    first, second = (calibration_pdf(with_warnings(result, []), ["0f" * 32]) for _ in "12")
    assert first == second
    assert b"0f" * 32 in first
    assert b"CreationDate" not in first
    assert dict(os.environ) == environment


def test_a_topic_is_a_module_a_section_and_a_registration():
    modules = (ROOT / "workflow/scripts/muonldf/documents/topics/calibration").glob("[a-z]*.py")
    for files in (modules, (ROOT / "paper/calibration").iterdir()):
        assert {path.stem for path in files} == set(TOPICS)
