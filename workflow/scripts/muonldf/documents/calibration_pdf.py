"""The PDF of a calibration, with all its topics presented and typeset in one process.

The workflow gives each topic of the other documents a job. This one is also made by `calibrate`,
without the workflow. Its topics are listed here and not in topics/registry.py, since a new topic of
the article would otherwise put every calibration, and so every fit, out of date.
"""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from muonldf.documents.typesetting.present import present
from muonldf.documents.typesetting.topic import load_topic
from muonldf.documents.typesetting.typeset import gather_contents, typeset
from muonldf.locations import own_file

if TYPE_CHECKING:
    import xarray as xr

TOPICS = ("summary", "inputs", "strips", "fits")  # in the order in which they are printed
STYLE = "paper/figures.mplstyle"
FRAME = ("paper/calibration.typ", "paper/page.typ", "paper/results.typ")
SECTIONS = tuple(f"paper/calibration/{name}.typ" for name in TOPICS)


def calibration_pdf(result: xr.Dataset, keywords: Sequence[str]) -> bytes:
    """Return the PDF, with the keywords in its metadata. The caller's plot style is left alone."""
    import matplotlib

    contents = {}
    figure_files = []
    with tempfile.TemporaryDirectory() as scratch, matplotlib.rc_context():
        for name in TOPICS:
            topic = load_topic(f"calibration/{name}", result)
            assert topic, "every calibration has all the topics"
            pdfs = [str(Path(scratch, f"{figure}.pdf")) for figure in topic.figures]
            contents[name] = present(
                topic,
                result,
                styles=[own_file(STYLE)],
                figure_files=[(pdf, None) for pdf in pdfs],
                table_files=[],
            )
            figure_files += pdfs

        folders = {
            ".": [own_file(name) for name in FRAME],
            "calibration": [own_file(name) for name in SECTIONS],
            "figures": figure_files,
        }
        facts = gather_contents(contents) | {"topics": TOPICS, "keywords": keywords}
        return typeset(folders, facts, threads=1)
