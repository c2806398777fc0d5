"""A simulated event beside the template that it came from."""

import math

import numpy as np
from matplotlib.figure import Figure

from muonldf.analysis.results import Results
from muonldf.fitting.fast import profile, timed_readings
from muonldf.fitting.results import has_result
from muonldf.likelihoods.counter import PROFILE
from muonldf.plots.event import draw_event
from muonldf.plots.series import curve
from muonldf.plots.style import method_look, single


def draw(results: Results) -> Figure:
    figure, ax = single()
    events, settings = results.events, results.fit_settings
    fits = profile(events, settings)
    # The first ordinary event, not a chosen one.
    index = int(np.argmax(has_result(fits["status"]) & ~fits["saturated"]))
    event = timed_readings(events).part(index, index + 1)
    grid = draw_event(ax, event, fits[index], PROFILE, settings, method_look("profile").color)
    exposure = results.detector["area_m2"] * math.cos(math.radians(events.zenith))
    mean = exposure * results.template.density(grid)
    curve(ax, grid, mean, color="0.15", linestyle="--", linewidth=0.8, label="Mean LDF")
    ax.legend(loc="upper right")
    return figure
