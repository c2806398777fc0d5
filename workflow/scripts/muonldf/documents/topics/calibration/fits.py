"""The topic of each of a calibration's fits over its data."""

from functools import partial

import xarray as xr

from muonldf.documents.plots.calibration import fits_figure
from muonldf.documents.typesetting.topic import Exhibit, Topic


def topic(result: xr.Dataset) -> Topic:
    """Return the topic, whose figure fills a page."""
    figure = Exhibit(
        partial(fits_figure, row_height=2.8),
        "The hits in the quiet window should be flat in time: they give the noise, and show the "
        "hot strips. Pairs of hits on neighbouring strips give the clipping, against the slant "
        "tan(zenith) |sin(azimuth − strip azimuth)|. A module's gain makes its charge count as "
        "many muons as its hits do. Errors are one standard deviation.",
    )
    return Topic(lambda facts, result: None, {"fits": figure})
