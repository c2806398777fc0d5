"""Warnings are records, which are grouped by their fields and worded for the present user."""

import ast
import re
import warnings
from pathlib import Path

import pandas as pd
import pytest

import muonldf
from helpers import ROOT
from muonldf import InputError, InputWarning, fit_events, fit_files
from muonldf.cli.main import main
from muonldf.config.measurement_schema import measurement_schema
from muonldf.config.study import full_schema
from muonldf.errors import located
from muonldf.warning_records import (
    WarningRecord,
    from_json,
    gathered_warnings,
    once_each,
    to_json,
    warn,
)
from muonldf.wording import Caller, called_from, option_name

EVENTS = ROOT / "resources" / "example_hits.csv"


@pytest.fixture
def mask(tmp_path):
    (path := tmp_path / "mask.csv").write_text("station,segment\nKathy,1\n")
    return path


def test_a_warning_points_at_the_caller_s_line(mask, capsys):
    with pytest.warns(InputWarning, match="no event has the station Kathy") as caught:
        fit_events(pd.read_csv(EVENTS, comment="#"), mask=mask)
    assert [warning.filename for warning in caught] == [__file__]
    assert "warning" not in capsys.readouterr().err


def test_a_warning_that_is_made_an_error_leaves_no_output(mask, tmp_path):
    with warnings.catch_warnings(action="error"), pytest.raises(InputWarning):
        fit_files(EVENTS, mask=mask, output=tmp_path / "fits.csv")
    assert not (tmp_path / "fits.csv").exists()


def test_the_command_prints_its_warnings_whatever_the_filters_say(mask, capsys):
    with warnings.catch_warnings(action="ignore"):
        assert main(["fit", str(EVENTS), "--mask", str(mask)]) == 0
    assert f"warning: {mask}: no event has the station Kathy\n" in capsys.readouterr().err


def events_in_km(name, run=1, **columns):
    rows = pd.DataFrame({"event": 1, "station": [1, 2], "distance_m": [0.3, 0.6], "bin": 0})
    rows.assign(k=[50, 9], run=run, **columns).to_csv(name, index=False)
    return name


@pytest.mark.parametrize(
    "name", ["run [1].csv", "a: b.csv", "a and 2 more files.csv", "old --mask $mask 2.csv"]
)
def test_a_file_s_name_changes_none_of_its_warnings(name, tmp_path, monkeypatch, warned):
    monkeypatch.chdir(tmp_path)
    fit_files(events_in_km("plain.csv", weather="fine", width_ns=5))
    expected = warned()
    assert expected.count("plain.csv: ") == 3
    fit_files(events_in_km(name, weather="fine", width_ns=5))
    assert warned() == expected.replace("plain.csv", name)


def test_a_rare_warning_is_not_counted_among_the_common_ones(tmp_path, monkeypatch, warned):
    monkeypatch.chdir(tmp_path)
    files = [events_in_km(f"day [{day}].csv", day, weather="fine") for day in range(5)]
    fit_files([*files, events_in_km("last.csv", 5, moon="full")])
    lines = warned().splitlines()
    assert "last.csv: ignoring column moon" in lines
    assert "day [3].csv and 1 more file: ignoring column weather" in lines
    assert sum(line.startswith("day [3].csv and 2 more files: every dist") for line in lines) == 1


@pytest.mark.parametrize(
    ("caller", "name"),
    [
        (Caller.PYTHON, "dead_time_ns="),
        (Caller.COMMAND, "--dead-time-ns"),
        (Caller.CONFIG, "fit.dead_time_ns"),
    ],
)
def test_a_stored_warning_names_its_option_as_the_present_user_types_it(caller, name):
    with gathered_warnings() as records:
        fit_events(pd.read_csv(EVENTS, comment="#").assign(width_ns=30))
    (record,) = from_json(to_json(each for each in records if each.kind == "unused widths"))
    assert (record.file, record.options) == ("the DataFrame", ("dead_time_ns",))
    with called_from(caller):
        assert f"give {name}, even if it is 0" in record.text


@pytest.mark.parametrize("text", ["old --mask 2.csv", "x: --mask y", "$mask", "$$ ${mask}"])
def test_a_user_s_text_stays(text):
    record = WarningRecord("odd", "give $mask", text, text, ("mask",), within=text)
    with called_from(Caller.CONFIG):
        assert record.text == f"{text}: {text}: give fit.mask [{text}]"
        assert WarningRecord("odd", f"{text} is odd").text == f"{text} is odd"
        with pytest.raises(InputError) as raised, located(text):
            raise InputError(f"give {option_name('mask')}")
    assert str(raised.value) == f"{text}: give fit.mask"
    assert option_name("mask") == "mask="


def texts_in_code():
    """Yield the texts of each module that reads events, without its docstrings."""
    for layer in ("tabular", "experiment", "calibration", "measurement", "tasks"):
        for path in (Path(muonldf.__file__).parent / layer).rglob("*.py"):
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            constants = [node for node in nodes if isinstance(node, ast.Constant)]
            yield [str(node.value) for node in constants if node not in docstrings]


def test_a_message_names_an_option_by_its_keyword_which_is_a_key_of_the_config():
    named = set()
    for texts in texts_in_code():
        assert not re.findall("--[a-z].*", "\n".join(texts))
        keywords = set(re.findall(r"\$([a-z]\w+)", "\n".join(texts)))
        assert keywords <= set(texts), "a warning must list them in its options"
        named |= keywords
    assert {"dead_time_ns", "quiet_ns"} <= named
    sections = measurement_schema(full_schema())["properties"]
    of_a_period = set(sections["data"]["items"]["properties"])
    with called_from(Caller.CONFIG):
        for section, key in (option_name(keyword).split(".") for keyword in named - of_a_period):
            assert key in sections[section]["properties"]


def test_gathered_warnings_are_given_before_an_error(warned):
    with pytest.raises(InputError), gathered_warnings():
        warn("late", "it is late", place="line 2")
        warn("late", "it is late", place="line 9")
        raise InputError("it is too late")
    assert warned() == "it is late [line 2, and 1 more]"


def test_places_that_were_counted_add_up():
    late = [WarningRecord("late", "late", place=place) for place in "abcde"]
    (record,) = once_each(once_each(late[:2]) + once_each(late[2:]))
    assert record.text == "late [a, and 4 more]"


def test_a_sentence_that_an_earlier_release_stored_is_shown_as_it_was():
    (record,) = from_json('["it costs $5 [line 2]"]')
    assert record.text == "it costs $5 [line 2]"
