"""How the events of a study are shared out among files and jobs.

A cell is one combination of model, primary, zenith and energy. Its events are numbered from 0,
and cut into spans, each of which is one file. A batch is the spans that one job works on.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from muonldf.cell import Cell, cell_name

# A job holds one span in memory at a time. With real counters at 10 EeV, this is over 500 MB.
_LONGEST_SPAN = 35_000


class Span(NamedTuple):
    """The events of one cell from the number `first` up to, but without, the number `stop`."""

    cell: Cell
    first: int
    stop: int

    @property
    def events(self) -> int:
        return self.stop - self.first

    @property
    def file(self) -> str:
        """The name of the file of these events, and of the file of their fits."""
        return f"{cell_name(self.cell)}_{self.first}-{self.stop}.nc"

    def as_param(self) -> dict[str, Any]:
        """Return the span in built-in types, the only ones that Snakemake compares."""
        return {"cell": list(self.cell), "first": self.first, "stop": self.stop}

    @classmethod
    def from_param(cls, param: Mapping[str, Any]) -> "Span":
        return cls(Cell(*param["cell"]), param["first"], param["stop"])


def batches(cells: Sequence[Cell], *, events: int, events_per_job: int) -> list[list[Span]]:
    """Cut the `events` of each cell into spans, and pack these into batches.

    The lowest energies come first, so that adding a higher one changes no full batch.

    >>> cells = [Cell("m", "iron", 0, energy) for energy in (18, 19, 20)]
    >>> packed = batches(cells, events=4, events_per_job=10)
    >>> [[span.events for span in batch] for batch in packed]
    [[4, 4], [4]]
    """
    packed: list[list[Span]] = []
    longest = min(events_per_job, _LONGEST_SPAN)
    room = 0
    for cell in sorted(cells, key=lambda cell: cell.lg_energy):
        for first in range(0, events, longest):
            span = Span(cell, first, min(first + longest, events))
            if span.events > room:
                packed.append([])
                room = events_per_job
            packed[-1].append(span)
            room -= span.events
    return packed
