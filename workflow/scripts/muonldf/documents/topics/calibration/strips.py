"""The topic of the map of an array's strips.

Each row is a module and each column a strip's number. The shade is the strip's pulses over those of
its module's median working strip, and a marker shows each fault. A large array is cut into
*blocks* of rows, which stand side by side, and a still larger one into pages.
"""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from muonldf.calibration.result import StripState
from muonldf.documents.plots.calibration import FAULT_LOOKS, module_labels
from muonldf.documents.plots.layout import WIDE, legend_above, note, panels
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.topic import Exhibit, Topic

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from muonldf.array_types import Floats

_UNCHECKED_COLOUR = "#CC78BC"
_ROWS_IN_BLOCK = 66  # as long as there is room for another block
_MOST_BLOCKS = 4
_MODULES_ON_PAGE = 520  # more would leave the rows too thin to tell apart
# In inches: the highest row, all rows of a block, and what stands above and below them.
_ROW_HEIGHT = 0.2
_BLOCK_HEIGHT = 7.2
_FRAME_HEIGHT = 1.25
_LABEL_POINTS = 7
_POINTS_PER_INCH = 72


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


def _modules_in_part(result: xr.Dataset, parts: int) -> int:
    """Return the modules in one of so many parts. It holds whole stations, if these are alike."""
    modules = result.sizes["unit"]
    in_station = math.ceil(modules / len(set(result["station"].values)))
    return in_station * math.ceil(modules / parts / in_station)


def _strip_map(result: xr.Dataset, page: slice) -> Figure:
    """Return the map of one page's modules. It is as wide as the text."""
    result = result.isel(unit=page)
    modules = result.sizes["unit"]
    if not (result["strip_state"].values != StripState.ABSENT).any():
        figure, axes = panels(1, 1, size=(WIDE, _FRAME_HEIGHT))
        note(axes[0, 0], "No strip has fired")
        axes[0, 0].set(xticks=[], yticks=[])
        return figure

    blocks = min(math.ceil(modules / _ROWS_IN_BLOCK), _MOST_BLOCKS)
    rows = _modules_in_part(result, blocks)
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


def _pages(result: xr.Dataset) -> dict[str, slice]:
    """Return the modules of each page of the map, by the name of its figure."""
    modules = result.sizes["unit"]
    if modules <= _MODULES_ON_PAGE:
        return {"strips_1": slice(None)}
    on_page = _modules_in_part(result, math.ceil(modules / _MODULES_ON_PAGE))
    starts = enumerate(range(0, modules, on_page), start=1)
    return {f"strips_{number}": slice(start, start + on_page) for number, start in starts}


def _quote(facts: Facts, result: xr.Dataset) -> None:
    facts.logic["maps"] = list(_pages(result))


def topic(result: xr.Dataset) -> Topic:
    """Return the topic, with a figure for each page of the map."""
    caption = (
        "A row is a module, and is labelled station/module; in a large array, a station's first "
        "module has the label. The marked strips are those of mask.csv. A module with too few "
        "events may have dead strips that are not marked."
    )
    figures = {
        name: Exhibit(partial(_strip_map, page=page), caption)
        for name, page in _pages(result).items()
    }
    return Topic(_quote, figures)
