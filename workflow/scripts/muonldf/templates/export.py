"""Templates as the two tables that the source `tables` reads."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from muonldf.files.atomic import PathLike, write_text
from muonldf.templates.template import Template

_CELL_COLUMNS = "primary,lg_energy,zenith_deg,distance_m"


def _row(template: Template, numbers: Iterable[float]) -> str:
    cell = template.cell
    start = f"{cell.primary},{cell.lg_energy:.10g},{cell.zenith:.10g},"
    return start + ",".join(f"{number:.7g}" for number in numbers) + "\n"


def write_densities(path: PathLike, templates: Sequence[Template]) -> None:
    rows = (
        _row(t, point)
        for t in templates
        for point in zip(
            t.profile.distance, t.profile.density, t.profile.density_error, strict=True
        )
    )
    write_text(path, f"{_CELL_COLUMNS},density_per_m2,error_per_m2\n" + "".join(rows))


def _time_rows(template: Template) -> Iterator[str]:
    profile = template.profile
    edges = profile.delay_edge.tolist()
    for distance, fractions in zip(profile.delay_distance, profile.delay_fraction, strict=True):
        # A bin reaches to the next row, so of a run of empty bins only the first is needed.
        padded = np.append(fractions, 0.0)
        for index in np.flatnonzero((padded > 0) | (np.roll(padded, 1) > 0)).tolist():
            yield _row(template, (distance, edges[index], padded[index]))


def write_times(path: PathLike, templates: Sequence[Template]) -> None:
    rows = (row for template in templates for row in _time_rows(template))
    write_text(path, f"{_CELL_COLUMNS},time_ns,fraction\n" + "".join(rows))
