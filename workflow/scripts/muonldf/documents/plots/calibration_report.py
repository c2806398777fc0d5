"""The PDF of a calibration: a summary, the map of the strips, and each fit over its data.

Each of the three has an A4 page. Lengths are in inches, and those on a page count down from its
top. Matplotlib sets the text too, so that no typesetter has to start.
"""

import json
import textwrap
import warnings
from pathlib import Path
from typing import Any

import xarray as xr
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from muonldf.calibration.report_text import findings, note_texts
from muonldf.documents.plots.calibration import fits_figure
from muonldf.documents.plots.layout import WIDE
from muonldf.documents.plots.strip_map import strip_map
from muonldf.errors import printable

_PAGE_WIDTH = 8.27
_PAGE_HEIGHT = 11.69
_SIDE_MARGIN = (_PAGE_WIDTH - WIDE) / 2
_MARGIN = 0.7  # at the top and at the bottom
_LINE_HEIGHT = 0.17
_LETTERS_PER_INCH = 17.5
_INDENT = 0.8  # of the text beside a short title
_GAP = 0.06  # between panels, as a share of their size
_MOST_NOTES = 40  # of one kind
_MOST_FILES = 6
_OPTIONS_OF_FITS = ("trigger_muons", "reference_area_m2", "charge_spread")

_INTRODUCTION = (
    "These values were found from the showers themselves. The faulty strips are in mask.csv, and "
    "each module's values in modules.csv. A fit applies both with --calibration."
)
_MAP_CAPTION = (
    "A row is a module, and is labelled station/module; in a large array, a station's first "
    "module has the label. The marked strips are those of mask.csv. A module with too few events "
    "may have dead strips that are not marked."
)
_FITS_CAPTION = (
    "The hits in the quiet window should be flat in time: they give the noise, and show the hot "
    "strips. Pairs of hits on neighbouring strips give the clipping, against the slant "
    "tan(zenith) |sin(azimuth − strip azimuth)|. A module's gain makes its charge count as many "
    "muons as its hits do. Errors are one standard deviation."
)


class _Pages:
    """Pages that are filled from the top down. A line that finds no room begins a new page."""

    def __init__(self) -> None:
        self.figures: list[Figure] = []
        self._begin_empty()

    def _begin_empty(self) -> None:
        page = Figure()
        page.set_layout_engine("none")
        self.begin(page)

    def begin(self, page: Figure) -> None:
        """Go on at the top of this figure, which gets the size of a page."""
        page.set_size_inches(_PAGE_WIDTH, _PAGE_HEIGHT)
        self.figures.append(page)
        self._filled = _MARGIN  # the height of the last page that is in use

    def _write(self, text: str, indent: float = 0, **style: Any) -> None:
        """Write on the present line. Users' names may be in the text, so it is never a formula."""
        if self._filled > _PAGE_HEIGHT - _MARGIN:
            self._begin_empty()
        x = (_SIDE_MARGIN + indent) / _PAGE_WIDTH
        y = 1 - self._filled / _PAGE_HEIGHT
        self.figures[-1].text(x, y, text, parse_math=False, **style)

    def add_heading(self, text: str) -> None:
        self._filled += _LINE_HEIGHT
        self._write(text, size=13)
        self._filled += 1.5 * _LINE_HEIGHT

    def add_paragraph(self, text: str, *, title: str = "", indent: float = 0) -> None:
        """Add a text in as many lines as it needs, perhaps indented beside a short title."""
        if title:
            self._write(title)
        for line in textwrap.wrap(text, int((WIDE - indent) * _LETTERS_PER_INCH)):
            self._write(line, indent)
            self._filled += _LINE_HEIGHT
        self._filled += 0.25 * _LINE_HEIGHT

    def add_figure(self, figure: Figure, heading: str, caption: str) -> None:
        """Make a page of a figure, whose panels keep their size below a heading and a caption."""
        width, height = figure.get_size_inches()
        self.begin(figure)
        self.add_heading(heading)
        self.add_paragraph(caption)
        for legend in figure.legends:
            legend.set_bbox_to_anchor((0, 0, 1, 1 - (self._filled - _LINE_HEIGHT) / _PAGE_HEIGHT))
            self._filled += _LINE_HEIGHT
        top = 1 - self._filled / _PAGE_HEIGHT
        share = height / _PAGE_HEIGHT
        frame = (_SIDE_MARGIN / _PAGE_WIDTH, top - share, width / _PAGE_WIDTH, share)
        figure.set_layout_engine("constrained", rect=frame, hspace=_GAP, wspace=_GAP)


def _at_most(texts: list[str], most: int) -> list[str]:
    """Return the first of some texts, and a last one that counts the rest."""
    if len(texts) <= most:
        return texts
    return [*texts[:most], f"and {len(texts) - most} more"]


def _option_lines(result: xr.Dataset) -> list[str]:
    """Return a line for each option that is set and bears on the calibration."""
    lines = []
    for name, value in json.loads(result.attrs.get("settings", "{}")).items():
        is_set = bool(value) or (name == "dead_time_ns" and value is not None)
        if name in _OPTIONS_OF_FITS or not is_set:
            continue
        if isinstance(value, dict):
            value = [f"{theirs}={ours}" for theirs, ours in value.items()]
        parts = value if isinstance(value, list) else [value]
        texts = [f"{part:.10g}" if isinstance(part, float) else str(part) for part in parts]
        lines.append(f"{name}: {', '.join(texts)}")
    return lines


def _add_summary(pages: _Pages, result: xr.Dataset) -> None:
    pages.add_heading("Calibration")
    pages.add_paragraph(_INTRODUCTION)
    for title, line in findings(result).items():
        pages.add_paragraph(line.replace("+-", "±"), title=title.capitalize(), indent=_INDENT)
    for heading, kind in (("What could not be found", "missing"), ("Warnings", "warning")):
        pages.add_heading(heading)
        texts = _at_most(note_texts(result, kind), _MOST_NOTES)
        for text in texts:
            pages.add_paragraph(text, title="•", indent=_LINE_HEIGHT)
        if not texts:
            pages.add_paragraph("Nothing." if kind == "missing" else "None.")

    pages.add_heading("Input")
    files = _at_most(result["file"].values.tolist(), _MOST_FILES)
    for title, lines in (("Files", files), ("Options", _option_lines(result))):
        for number, line in enumerate(lines):
            pages.add_paragraph(printable(line), title="" if number else title, indent=_INDENT)


def write_report(result: xr.Dataset, path: Path, *, keywords: str = "") -> None:
    """Write the PDF in the present style. It has no date, so a rerun gives the same bytes.

    The `keywords` go into the file's metadata.
    """
    pages = _Pages()
    _add_summary(pages, result)
    pages.add_figure(strip_map(result), "The strips", _MAP_CAPTION)
    pages.add_figure(fits_figure(result), "Each fit over its data", _FITS_CAPTION)
    metadata = {"Title": "Calibration", "Keywords": keywords, "CreationDate": None}
    with warnings.catch_warnings(), open(path, "wb") as file:
        warnings.filterwarnings("ignore", "Glyph")  # an id may be in any script
        with PdfPages(file, metadata=metadata) as pdf:
            for page in pages.figures:
                pdf.savefig(page)
