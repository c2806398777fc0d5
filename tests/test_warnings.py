"""The library warns through Python's `warnings`, and the command in plain lines."""

import warnings

import pandas as pd
import pytest

from helpers import ROOT
from muonldf import InputWarning, fit_events, fit_files
from muonldf.cli.main import main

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
