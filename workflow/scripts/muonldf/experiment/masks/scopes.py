"""Which rows of a mask hold for which events.

A row's *scope* is the run and the id of an event that it names, of which either may be empty. An id
names one event only together with its run. So where the mask or the events leave the run out, the
id must be in just one run of the other.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from muonldf.errors import InputError
from muonldf.experiment.masks.reader import ALL_EVENTS, MaskRow, Scope
from muonldf.experiment.tables.stations import hardware_name
from muonldf.tabular.table import InputTable
from muonldf.warning_records import warn

_MOST_QUOTED_CHARACTERS = 200


class Scopes:
    """The scopes of a mask's rows, which are matched with one table of events after the other."""

    def __init__(self, rows: Iterable[MaskRow], mask_name: str) -> None:
        self._mask_name = mask_name
        self._place: dict[Scope, str] = {}  # of each scope's first row
        for row in rows:
            if row.scope != ALL_EVENTS:
                self._place.setdefault(row.scope, row.place)
        self._unused = set(self._place)
        # The scopes that have a run, by their event's id, which is empty for a whole run.
        self._with_run: dict[str, list[Scope]] = {}
        for scope in self._place:
            if scope.run:
                self._with_run.setdefault(scope.event, []).append(scope)
        # For each id that the mask names without a run, the run in which it has been met.
        self._run_of_id: dict[str, str] = {}
        self._has_warned = False

    def of_events(self, table: InputTable) -> tuple[list[tuple[Scope, ...]], NDArray[np.intp]]:
        """Return the combinations of scopes that hold for some event, and each event's index."""
        ids = table.labels["event"].names
        if not self._place:
            return [(ALL_EVENTS,)], np.zeros(len(ids), np.intp)
        index_of: dict[tuple[Scope, ...], int] = {}
        indices = []
        for event, run in zip(ids, table.event_runs(), strict=True):
            scopes = self._of_event(hardware_name(event), hardware_name(run))
            self._unused.difference_update(scopes)
            indices.append(index_of.setdefault((ALL_EVENTS, *scopes), len(index_of)))
        return list(index_of), np.array(indices)

    def _of_event(self, event: str, run: str) -> list[Scope]:
        """Return the scopes that hold for one event, but for that of all events."""
        if run:
            scopes = [
                scope for scope in (Scope(run, ""), Scope(run, event)) if scope in self._place
            ]
        else:
            scopes = self._of_any_run(event)
        without_run = Scope("", event)
        if without_run in self._place:
            first_run = self._run_of_id.setdefault(event, run)
            if first_run != run and first_run and run:
                raise InputError(
                    f"{self._place[without_run]}: both the runs {first_run!r} and {run!r} have an "
                    f"event {event!r}; say in the mask's column run which is meant"
                )
            scopes.append(without_run)
        return scopes

    def _of_any_run(self, event: str) -> list[Scope]:
        """Return the scopes with a run that an event without one could be in, with a warning."""
        of_event = self._with_run.get(event, [])
        if len(of_event) > 1:
            first, second = of_event[:2]
            raise InputError(
                f"{self._place[second]}: the mask has an event {event!r} in both the runs "
                f"{first.run!r} and {second.run!r}; give the events the column run"
            )
        scopes = self._with_run.get("", []) + of_event
        if scopes and not self._has_warned:
            self._has_warned = True
            warn(
                "mask has runs",
                "it names runs, but events have none, so its rows hold for these whatever their "
                "run; give the events the column run",
                file=self._mask_name,
            )
        return scopes

    def note_used(self, events: list[str], runs: list[str]) -> None:
        """Note the scopes that hold for these events, each of which has its run."""
        if self._place:
            for event, run in zip(events, runs, strict=True):
                scopes = self._of_event(hardware_name(event), hardware_name(run))
                self._unused.difference_update(scopes)

    def warn_of_unused(self) -> None:
        """Warn of the runs and events that no table had, since they may be mistyped."""
        runs = [scope.run for scope in self._unused if not scope.event]
        ids = [
            f"{scope.event} of run {scope.run}" if scope.run else scope.event
            for scope in self._unused
            if scope.event
        ]
        warn_of_unmet(self._mask_name, "run", runs)
        warn_of_unmet(self._mask_name, "id", ids)


def warn_of_unmet(mask_name: str, kind: str, ids: Iterable[str]) -> None:
    """Warn that no event has these ids of a mask, if there are any. `kind` says what they name."""
    listed = ", ".join(sorted(ids))[:_MOST_QUOTED_CHARACTERS]
    if listed:
        warn(f"unmet {kind} of the mask", f"no event has the {kind} {listed}", file=mask_name)
