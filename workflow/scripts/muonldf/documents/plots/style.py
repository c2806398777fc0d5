"""The appearance of all figures: the theme, and the colour, marker and dashes of each curve.

Three layers make the style, each over the one before: seaborn's theme, the article's
paper/figures.mplstyle, and the style that a user may name in the config.
"""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Iterable
from logging.handlers import BufferingHandler
from typing import TYPE_CHECKING, Any, NamedTuple

from muonldf.errors import InputError
from muonldf.files.atomic import PathLike, atomic
from muonldf.fitting.methods import METHODS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Shades of grey, from black (0) to white (1).
INK = "0.15"
GREY = "0.45"
LIGHT = "0.75"
PALE = "0.9"

# The lengths of a line's dashes and gaps in turn, in line widths.
SOLID = ()
DOTTED = (1, 1.65)
DASHED = (3.7, 1.6)
DASH_DOT = (6.4, 1.6, 1, 1.6)
DASH_DOT_DOT = (5, 1, 1, 1, 1, 1)

_METHOD_MARKERS = "Dso^vPX*pd"
_METHOD_DASHES = (DOTTED, DASHED, SOLID, DASH_DOT, DASH_DOT_DOT)

# From Paul Tol's "muted" scheme, which is colour-blind safe and shares no colour with a method.
_VARIANT_COLOURS = ("#332288", "#CC6677", "#44AA99", "#999933", "#882255", "#88CCEE")
_VARIANT_MARKERS = "ph<>d8H"
_VARIANT_DASHES = (SOLID, DASH_DOT, DASH_DOT_DOT, DASHED, DOTTED)


class Look(NamedTuple):
    """How one curve is drawn, and what the legend calls it."""

    label: str
    color: Any  # in any of Matplotlib's forms
    marker: str
    dashes: tuple[float, ...]

    @property
    def linestyle(self) -> Any:
        """Return the dashes in the form that Matplotlib's `linestyle` takes."""
        return (0, self.dashes) if self.dashes else "solid"


def _method_colours() -> list[Any]:
    """Return the methods' colours, most of them from seaborn's colour-blind palette."""
    import seaborn as sns

    blue, amber, green, red, pink, *_, sky = sns.color_palette("colorblind")
    # The palette's other colours are too pale for thin lines.
    brown = "#8C510A"
    plum = "#7A1F5C"
    violet = "#8E5BE8"
    return [INK, red, blue, green, pink, sky, amber, brown, plum, violet]


def method_look(method: str) -> Look:
    """Return a method's look. It follows from its place in the registry, so it never varies."""
    index = list(METHODS).index(method)
    colours = _method_colours()
    return Look(
        label=METHODS[method].label,
        color=colours[index % len(colours)],
        marker=_METHOD_MARKERS[index % len(_METHOD_MARKERS)],
        dashes=_METHOD_DASHES[index % len(_METHOD_DASHES)],
    )


def method_looks(methods: Iterable[str]) -> dict[str, Look]:
    """Return the look of each of these methods."""
    return {method: method_look(method) for method in methods}


def variant_looks(names: Iterable[str]) -> dict[str, Look]:
    """Return a look for each of some curves that are not methods, such as models or detectors."""
    return {
        name: Look(
            label=name,
            color=_VARIANT_COLOURS[index % len(_VARIANT_COLOURS)],
            marker=_VARIANT_MARKERS[index % len(_VARIANT_MARKERS)],
            dashes=_VARIANT_DASHES[index % len(_VARIANT_DASHES)],
        )
        for index, name in enumerate(names)
    }


def use_style(*styles: str) -> None:
    """Set seaborn's theme, and lay these style files or Matplotlib style names over it in turn."""
    import seaborn as sns

    sns.set_theme(context="paper", style="ticks", palette="colorblind", color_codes=False)
    for style in styles:
        overlay_style(style)


def overlay_style(style: str) -> None:
    """Lay one style over the present one, and raise InputError if it is unknown or faulty."""
    import matplotlib.style

    is_file = os.path.isfile(style)
    # Matplotlib only logs a bad line, and goes on without it.
    log = BufferingHandler(capacity=1000)
    logger = logging.getLogger("matplotlib")
    logger.addHandler(log)
    try:
        matplotlib.style.use(os.path.abspath(style) if is_file else style)
    except UnicodeError:
        raise InputError(f"{style}: a style file must be in UTF-8") from None
    except OSError:
        known = ", ".join(name for name in matplotlib.style.available if not name.startswith("_"))
        raise InputError(f"{style!r} is no style file, nor one of {known}") from None
    finally:
        logger.removeHandler(log)

    complaints = [record for record in log.buffer if record.levelno >= logging.WARNING]
    if is_file and complaints:
        raise InputError(complaints[0].getMessage().strip().splitlines()[0])


def save(figure: Figure, pdf: PathLike, png: PathLike | None) -> None:
    """Write the figure, as a PNG too if one is named. Without a date, a rerun gives equal bytes."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a user's name may be in any script
        if png is not None:
            with atomic(png) as scratch:
                figure.savefig(scratch, format="png")
            figure.set_layout_engine("none")  # the layout is done, and is the slow part
        with atomic(pdf) as scratch:
            figure.savefig(scratch, format="pdf", metadata={"CreationDate": None})
