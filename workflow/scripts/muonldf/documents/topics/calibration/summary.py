"""The topic of what a calibration has found, what it could not find, and its warnings."""

import xarray as xr

from muonldf.calibration.report_text import findings, note_texts
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.report_tables import first_of, prose
from muonldf.documents.typesetting.topic import Topic

_MOST_NOTES = 41  # of one kind, with the line that counts the rest


def _quote(facts: Facts, result: xr.Dataset) -> None:
    """Pass on the lines that the command prints, and the notes of both kinds."""
    lines = findings(result)
    facts.logic["findings"] = {title.capitalize(): prose(line) for title, line in lines.items()}
    facts.logic["missing"] = first_of(map(prose, note_texts(result, "missing")), _MOST_NOTES)
    facts.logic["warnings"] = first_of(map(prose, note_texts(result, "warning")), _MOST_NOTES)


def topic(result: xr.Dataset) -> Topic:
    """Return the topic."""
    return Topic(_quote)
