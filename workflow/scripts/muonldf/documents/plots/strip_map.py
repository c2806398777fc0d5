"""The map of an array's strips, from the result of a calibration.

Each row is a module and each column a strip's number. The shade is the strip's pulses over those of
its module's median working strip, and a marker shows each fault. A large array is cut into
*blocks* of rows, which stand side by side.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from muonldf.calibration.result import StripState
from muonldf.documents.plots.layout import WIDE, legend_above, note, panels
from muonldf.documents.plots.style import INK
from muonldf.errors import printable

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from muonldf.arrays import Floats

# The label, marker and colour of each fault.
FAULT_LOOKS = {
    StripState.DEAD: ("Dead", "s", "#0173B2"),
    StripState.HOT: ("Hot", "o", "#D55E00"),
    StripState.MASKED: ("In your mask", "X", INK),
}
_UNCHECKED_COLOUR = "#CC78BC"
_ROWS_IN_BLOCK = 66  # as long as there is room for another block
_MOST_BLOCKS = 4
_LONGEST_ID = 12
# In inches: the highest row, all rows of a block, and what stands above and below them.
_ROW_HEIGHT = 0.2
_BLOCK_HEIGHT = 7.8
_FRAME_HEIGHT = 1.25
_LABEL_POINTS = 7
_POINTS_PER_INCH = 72


def short_id(name: str) -> str:
    """Return a user's id as it fits beside an axis. Of a long one, the two ends are kept."""
    name = printable(name)
    if len(name) <= _LONGEST_ID:
        return name
    half = _LONGEST_ID // 2
    return f"{name[: half - 1]}…{name[-half:]}"


def module_labels(result: xr.Dataset, most: int) -> dict[int, str]:
    """Return at most so many labels for an axis of modules, each by its module's index.

    They are "station/module" if there is room for all, and else the ids of some stations, each at
    its first module.
    """
    stations = result["station"].values.tolist()
    if len(stations) <= most:
        ids = zip(stations, result["module"].values.tolist(), strict=True)
        return dict(enumerate("/".join(short_id(name) for name in pair if name) for pair in ids))
    least_step = len(stations) / most
    labels = {0: short_id(stations[0])}
    last_labelled = 0
    for index, station in enumerate(stations):
        if station != stations[index - 1] and index - last_labelled >= least_step:
            labels[index] = short_id(station)
            last_labelled = index
    return labels


def _relative_pulses(result: xr.Dataset) -> Floats:
    """Return each strip's pulses over its module's median, or NaN where there is no such strip."""
    state = result["strip_state"].values
    pulses = result["pulses"].values
    working = np.ma.masked_array(pulses, mask=state != StripState.WORKING)
    usual = np.maximum(np.ma.median(working, axis=1).filled(0), 1)
    return np.where(state == StripState.ABSENT, np.nan, pulses / usual[:, None])


def _draw_block(ax: Axes, block: xr.Dataset, *, rows: int, row_points: float) -> Any:
    """Draw some modules in a panel that has room for `rows`, and return the image of shades."""
    segments = block["segment"].values
    # Numbers of strips may have gaps, so a column is a place in their list.
    image = ax.imshow(
        _relative_pulses(block),
        cmap="Greys",
        vmin=0,
        vmax=3,
        aspect="auto",
        interpolation="nearest",
    )
    state = block["strip_state"].values
    marker_points = np.clip(0.55 * row_points, 2.6, 5)
    for fault, (label, marker, colour) in FAULT_LOOKS.items():
        row, column = np.nonzero(state == fault)
        if len(row):
            symbol = {"color": colour, "markersize": marker_points, "markeredgewidth": 0}
            ax.plot(column, row, marker, label=label, clip_on=False, **symbol)

    unchecked = np.flatnonzero(block["has_too_few_events"].values)
    if len(unchecked):
        ax.plot(
            np.full(len(unchecked), 1.02),
            unchecked,
            "<",
            transform=ax.get_yaxis_transform(),
            color=_UNCHECKED_COLOUR,
            markersize=marker_points,
            markeredgewidth=0,
            label="Too few events",
            clip_on=False,
        )

    # Plain texts in the margin are drawn several times faster than ticks.
    most_labels = int(block.sizes["unit"] * row_points / _LABEL_POINTS)
    for index, label in module_labels(block, max(most_labels, 1)).items():
        ax.text(
            0,
            index,
            f"{label}  ",
            transform=ax.get_yaxis_transform(),
            ha="right",
            va="center_baseline",
            size=_LABEL_POINTS,
            parse_math=False,
        )
    ticked = np.arange(0, len(segments), math.ceil(len(segments) / 4))
    ax.set_xticks(ticked, [str(number) for number in segments[ticked]])
    ax.set(xlabel="Strip", yticks=[], ylim=(rows - 0.5, -0.5))
    ax.tick_params(direction="out", top=False)
    return image


def strip_map(result: xr.Dataset) -> Figure:
    """Return the map of all strips. It is as wide as the text, and at most a page high."""
    modules = result.sizes["unit"]
    if not (result["strip_state"].values != StripState.ABSENT).any():
        figure, axes = panels(1, 1, size=(WIDE, _FRAME_HEIGHT))
        note(axes[0, 0], "No strip has fired")
        axes[0, 0].set(xticks=[], yticks=[])
        return figure

    blocks = min(math.ceil(modules / _ROWS_IN_BLOCK), _MOST_BLOCKS)
    # A block holds whole stations, if these are all alike.
    in_station = math.ceil(modules / len(set(result["station"].values)))
    rows = in_station * math.ceil(modules / blocks / in_station)
    blocks = math.ceil(modules / rows)
    height = min(rows * _ROW_HEIGHT, _BLOCK_HEIGHT)
    figure, axes = panels(1, blocks, size=(WIDE, height + _FRAME_HEIGHT))
    for number, ax in enumerate(axes[0]):
        block = result.isel(unit=slice(number * rows, (number + 1) * rows))
        image = _draw_block(ax, block, rows=rows, row_points=_POINTS_PER_INCH * height / rows)

    figure.colorbar(
        image,
        ax=axes[0].tolist(),
        location="bottom",
        fraction=0.1 / height,
        pad=0.06 / height,
        shrink=0.5,
        aspect=40,
        ticks=[0, 1, 2, 3],
        extend="max",
        label="Pulses, over those of the module's median strip",
    )
    legend_above(figure)
    return figure
