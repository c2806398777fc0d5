"""Write templates as two CSV tables, which users can publish and the source `tables` reads.

A template is the mean shower of one primary, energy and zenith. One table has its densities of
muons against the distance from the axis, and the other has their delays behind the plane front.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from muonldf.files.atomic import PathLike, write_text
from muonldf.templates.template import Template

_CELL_COLUMNS = "primary,lg_energy,zenith_deg,distance_m"


def _csv_line(template: Template, numbers: Iterable[float]) -> str:
    """Return a line with the template's primary, energy and zenith, and then these numbers."""
    cell = template.cell
    start = f"{cell.primary},{cell.lg_energy:.10g},{cell.zenith:.10g},"
    return start + ",".join(f"{number:.7g}" for number in numbers) + "\n"


def write_densities(path: PathLike, templates: Sequence[Template]) -> None:
    """Write the density of muons and its error, with a line for each template and distance."""
    lines = [f"{_CELL_COLUMNS},density_per_m2,error_per_m2\n"]
    for template in templates:
        profile = template.profile
        for point in zip(profile.distance, profile.density, profile.density_error, strict=True):
            lines.append(_csv_line(template, point))
    write_text(path, "".join(lines))


def _time_lines(template: Template) -> Iterator[str]:
    """Yield the distance, the lower edge and the fraction of each bin of delay that is needed."""
    profile = template.profile
    edges = profile.delay_edge.tolist()
    for distance, fractions in zip(profile.delay_distance, profile.delay_fraction, strict=True):
        # A bin reaches to the next line, so of a run of empty bins only the first is needed.
        padded = np.append(fractions, 0.0)
        is_filled = padded > 0
        follows_filled = np.roll(is_filled, 1)
        for index in np.flatnonzero(is_filled | follows_filled).tolist():
            yield _csv_line(template, (distance, edges[index], padded[index]))


def write_times(path: PathLike, templates: Sequence[Template]) -> None:
    """Write the histograms of delays, with a line for each template, distance and bin."""
    lines = [f"{_CELL_COLUMNS},time_ns,fraction\n"]
    for template in templates:
        lines.extend(_time_lines(template))
    write_text(path, "".join(lines))
