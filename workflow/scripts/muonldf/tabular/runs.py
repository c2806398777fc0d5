"""Events whose ids start again in each run.

A *run* is a period of taking data. In a table with the column `run`, an event is the pair of its
run and its id. Like any value of an event, the run need stand on only one of its rows, provided
that no other run has the same id. An event without a run on any row has the empty text as its run.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.errors import InputError
from muonldf.tabular.numbers import MISSING
from muonldf.tabular.rows import Pairs, Rows


class EventIds(NamedTuple):
    """The events of a table, in order of first appearance."""

    ids: list[str]
    runs: list[str]  # the run of each; empty texts if the table has none


def _completed_runs(rows: Rows, pairs: Pairs) -> NDArray[np.int64]:
    """Return the code of each pair's run, with an empty run replaced by the only one of its id."""
    ids = rows.texts("event")
    runs = rows.texts("run")
    lacks_run = pairs.second == rows.names["run"].get("", -1)
    runs_of_id = np.bincount(pairs.first[~lacks_run], minlength=len(ids))

    # A missing id is refused later, as such.
    has_id = pairs.first != rows.names["event"].get("", -1)
    is_ambiguous = lacks_run & has_id & (runs_of_id[pairs.first] > 1)
    if is_ambiguous.any():
        pair = np.argmax(is_ambiguous)
        event = pairs.first[pair]
        candidates = pairs.second[~lacks_run & (pairs.first == event)]
        raise InputError(
            f"{rows.place(pairs.row_numbers[pair])}: run is missing, and both the runs "
            f"{runs[candidates[0]]!r} and {runs[candidates[1]]!r} have an event {ids[event]!r}"
        )

    run_of_id = np.full(len(ids), -1)
    run_of_id[pairs.first[~lacks_run]] = pairs.second[~lacks_run]
    is_completed = lacks_run & (runs_of_id[pairs.first] > 0)
    return np.where(is_completed, run_of_id[pairs.first], pairs.second)


def pair_events_with_runs(rows: Rows) -> EventIds:
    """Give each pair of a run and an id its own code in the column `event`, and return them.

    Afterwards every row has its event's run. A column `run` without any value is removed.
    """
    ids = rows.texts("event")
    gaps = [text for text in rows.names.get("run", ()) if text.lower() in MISSING]
    if gaps:
        rows.replace("run", dict.fromkeys(gaps, ""))
    runs = rows.texts("run") if "run" in rows.names else [""]
    if runs == [""]:
        rows.remove("run")
    if len(runs) == 1:
        return EventIds(ids, runs * len(ids))

    pairs = rows.pairs("event", "run")
    run_codes = _completed_runs(rows, pairs)
    code_of_event: dict[tuple[int, int], int] = {}
    event_codes = [
        code_of_event.setdefault(event, len(code_of_event))
        for event in zip(pairs.first.tolist(), run_codes.tolist(), strict=True)
    ]
    events = EventIds(
        ids=[ids[id_code] for id_code, _ in code_of_event],
        runs=[runs[run_code] for _, run_code in code_of_event],
    )
    rows.recode(pairs, np.array(event_codes), run_codes, first_texts=events.ids)
    return events
