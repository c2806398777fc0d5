"""The topic of what a calibration has found, what it could not find, and its warnings."""

import xarray as xr

from muonldf.calibration.report_text import findings, note_texts
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.report_tables import prose
from muonldf.documents.typesetting.topic import Topic
from muonldf.wording import first_few

_MOST_NOTES = 40  # of one kind


def _quote(facts: Facts, result: xr.Dataset) -> None:
    """Pass on the lines that the command prints, and the notes of both kinds."""
    lines = findings(result)
    facts.logic["findings"] = {title.capitalize(): prose(line) for title, line in lines.items()}
    for name, kind in (("missing", "missing"), ("warnings", "warning")):
        notes = [prose(text) for text in note_texts(result, kind)]
        facts.logic[name] = first_few(notes, _MOST_NOTES)


def topic(result: xr.Dataset) -> Topic:
    """Return the topic."""
    return Topic(_quote)
