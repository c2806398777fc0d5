"""Turning the rows of a table of traces into rows of pulses, block by block.

A *trace* is the samples of one *strip*: a segment of a module of a station, in one event. Each of
its pulses becomes a row with `time_ns` and `width_ns`, and with the other values and the place of
the trace's own row. A trace without a pulse is *silent*. It leaves a row with no time and no
segment, but only if no other row of its block says the same of its module.

Two faults show only in the table as a whole: traces that have lost their leading zeros, and two
traces of one strip. For the second, the strips are noted as *spans*: rows that follow each other
with segments that count up, which is usually a whole module.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.array_types import Floats
from muonldf.errors import InputError
from muonldf.tabular.header import TRACE_START, Columns
from muonldf.tabular.ids import integer_spelling
from muonldf.tabular.limits import check_size
from muonldf.tabular.numbers import needs_remainders
from muonldf.tabular.rows import Rows
from muonldf.tabular.table import TraceLengths, changes
from muonldf.tabular.trace_samples import NUMBER_ADVICE, Traces
from muonldf.warning_records import warn

# The columns that name a strip, together with its segment.
_IDS = ("run", "event", "station", "module")
# A larger segment is refused later, with the number that its station has.
_LAST_SEGMENT = 2**30

Block = Mapping[str, NDArray[Any]]  # columns by their names, with codes in place of text


class _Spans(NamedTuple):
    """Spans of strips, with an element for each."""

    ids: NDArray[np.int32]  # the codes of its ids, in a row
    first_segment: NDArray[np.int32]
    size: NDArray[np.int32]  # the number of its strips
    first_row: NDArray[np.int64]  # the row number of its first strip
    row_step: NDArray[np.int8]  # 1 if each strip has its own row, and 0 if they are in one list

    def row_number(self, span: int, segment: int) -> int:
        """Return the number of the row that has this segment of a span."""
        strips_before = segment - int(self.first_segment[span])
        return int(self.first_row[span]) + int(self.row_step[span]) * strips_before


def _spans(ids: list[NDArray[Any]], segment: Floats, row_numbers: NDArray[Any]) -> _Spans:
    """Return the spans of a block's rows, without those whose segment names no strip."""
    row_step = int(changes(row_numbers).all())
    rows = np.flatnonzero((segment >= 0) & (segment <= _LAST_SEGMENT) & (segment % 1 == 0))
    codes = np.stack([column[rows] for column in ids], axis=1).astype(np.int32)
    index = np.arange(len(rows))
    begins_span = changes(*codes.T, segment[rows] - index, row_numbers[rows] - row_step * index)
    first = np.flatnonzero(begins_span)
    return _Spans(
        ids=codes[first],
        first_segment=segment[rows[first]].astype(np.int32),
        size=np.diff(first, append=len(rows)).astype(np.int32),
        first_row=row_numbers[rows[first]],
        row_step=np.full(len(first), row_step, np.int8),
    )


def _same_id_codes(texts: list[str], column: str) -> NDArray[np.int32]:
    """Return a code for each id that its other spellings share, and -1 for an empty one."""
    spellings = [integer_spelling(text) for text in texts]
    if column == "module":
        spellings = [text.lstrip("0") or text[:1] for text in spellings]
    code_of = {"": -1}
    return np.array([code_of.setdefault(text, len(code_of)) for text in spellings], np.int32)


def _silent_rows_to_keep(columns: list[NDArray[Any]], is_silent: NDArray[np.bool_]) -> Any:
    """Return one row of each set of rows that are equal in these columns and all silent."""
    # Doubles are compared by their bits, so that empty entries are equal too.
    keys = [column.view(np.int64) if column.dtype.kind == "f" else column for column in columns]
    order = np.lexsort((is_silent, *keys))
    first_rows = order[changes(*(key[order] for key in keys))]
    return first_rows[is_silent[first_rows]]


class TraceReader:
    """Appends the pulses of a table's traces to `rows`. `columns` has the length of a sample."""

    def __init__(self, rows: Rows, columns: Columns) -> None:
        assert columns.sample_ns is not None  # without it, no column is taken for traces
        self._rows = rows
        self._sample_ns = columns.sample_ns
        self._have_starts = False
        self._pulse_count = 0
        self._id_columns: list[str] = []
        self._spans: list[_Spans] = []
        # The first row with a trace of each length, of those that may be numbers and of the rest.
        self._row_of_doubtful_length: dict[int, int] = {}
        self._row_of_sure_length: dict[int, int] = {}

    def add(
        self, columns: Block, traces: Traces, row_numbers: NDArray[Any], remainders: Block
    ) -> None:
        """Append the pulses of a block, which has a trace in each row beside these columns.

        `remainders` has what the doubles of a column of very long numbers lack.
        """
        self._note_lengths(traces, row_numbers)
        self._id_columns = [name for name in _IDS if name in columns]
        ids = [columns[name] for name in self._id_columns]
        self._spans.append(_spans(ids, columns["segment"], row_numbers))
        self._pulse_count += len(traces.widths)
        check_size(lines=self._pulse_count)

        shared = {name: columns[name] for name in columns if name not in ("segment", TRACE_START)}
        is_silent = traces.pulse_counts == 0
        new_rows = traces.pulse_counts.copy()
        new_rows[_silent_rows_to_keep(list(shared.values()), is_silent)] = 1
        source = np.arange(len(new_rows)).repeat(new_rows)
        is_pulse = ~is_silent[source]

        pulses = {name: column[source] for name, column in shared.items()}
        pulses["segment"] = np.where(is_pulse, columns["segment"][source], np.nan)
        for name, samples in (("time_ns", traces.first_samples), ("width_ns", traces.widths)):
            pulses[name] = np.full(len(source), np.nan)
            pulses[name][is_pulse] = samples * self._sample_ns
        time_remainders = {}
        if TRACE_START in columns:
            self._have_starts = True
            start_ns = columns[TRACE_START][source]
            start_remainder_ns = remainders.get(TRACE_START, np.zeros(len(new_rows)))[source]
            self._refuse_bad_starts(
                (start_ns + start_remainder_ns)[is_pulse], row_numbers[source[is_pulse]]
            )
            delay_ns = pulses["time_ns"]
            pulses["time_ns"] = start_ns + delay_ns
            if needs_remainders(start_ns):
                lost_ns = delay_ns - (pulses["time_ns"] - start_ns)
                time_remainders["time_ns"] = np.where(is_pulse, start_remainder_ns + lost_ns, 0.0)
        self._rows.add(pulses, row_numbers[source], time_remainders)

    def finish(self) -> None:
        """Check the table as a whole, and tell the rows how long the traces were."""
        self._refuse_lost_zeros()
        if self._spans:
            self._refuse_repeated_strips()
        row_of_length = self._row_of_doubtful_length | self._row_of_sure_length
        shortest = min(row_of_length, default=0)
        longest = max(row_of_length, default=0)
        if shortest < longest and not self._have_starts:
            place = self._rows.place(row_of_length[shortest])
            warn(
                "traces differ in length",
                "the traces differ in length; all are taken to begin at the same time, and to be "
                "off after their end",
                file=self._rows.name,
                place=f"{place}: {shortest} of {longest} samples",
            )
        self._rows.traces = TraceLengths(
            shortest_ns=shortest * self._sample_ns,
            longest_ns=longest * self._sample_ns,
            have_starts=self._have_starts,
        )

    def _refuse_bad_starts(self, start_ns: Floats, row_numbers: NDArray[Any]) -> None:
        if np.isnan(start_ns).any():
            place = self._rows.place(row_numbers[np.argmax(np.isnan(start_ns))])
            raise InputError(
                f"{place}: {TRACE_START} is missing, or has lost its last digits; keep a long one "
                "as a whole number or as text"
            )

    def _note_lengths(self, traces: Traces, row_numbers: NDArray[Any]) -> None:
        for row_of_length, is_chosen in (
            (self._row_of_doubtful_length, traces.may_be_number),
            (self._row_of_sure_length, ~traces.may_be_number & (traces.lengths > 0)),
        ):
            lengths, first = np.unique(traces.lengths[is_chosen], return_index=True)
            for length, row in zip(lengths.tolist(), row_numbers[is_chosen][first], strict=True):
                row_of_length.setdefault(length, int(row))

    def _refuse_lost_zeros(self) -> None:
        """Refuse a trace that may be a number if it is a single digit, or shorter than others.

        It may be shorter if traces that surely are none differ in length too, as they do if
        their last zeros are left out.
        """
        doubtful = self._row_of_doubtful_length
        sure = self._row_of_sure_length
        longest = max([*doubtful, *sure], default=0)
        lengths_vary = len(sure) > 1
        wrong = [
            length
            for length in doubtful
            if length == 1 or (length < longest and length not in sure and not lengths_vary)
        ]
        if wrong:
            length = min(wrong, key=doubtful.__getitem__)
            size = "is a single digit" if length == 1 else f"has {length} samples, the first a 1"
            others = f", while others have {longest} samples" if longest > 1 else ""
            raise InputError(
                f"{self._rows.place(doubtful[length])}: trace {size}{others}, as if it had been "
                f"turned into a number; {NUMBER_ADVICE}"
            )

    def _refuse_repeated_strips(self) -> None:
        """Refuse two traces of one strip, whose pulses would be counted twice."""
        spans = _Spans(*map(np.concatenate, zip(*self._spans, strict=True)))
        self._spans = []
        texts = [list(self._rows.names[column]) for column in self._id_columns]
        ids = [
            _same_id_codes(texts[index], column)[spans.ids[:, index]]
            for index, column in enumerate(self._id_columns)
        ]
        order = np.lexsort((spans.first_segment, *ids))
        # A row that lacks its event or its station is refused for that, later.
        for column in ("event", "station"):
            order = order[ids[self._id_columns.index(column)][order] >= 0]
        is_same_module = ~changes(*(codes[order] for codes in ids))[1:]
        end_segment = (spans.first_segment + spans.size)[order]
        overlaps = is_same_module & (spans.first_segment[order][1:] < end_segment[:-1])
        if not overlaps.any():
            return

        pair = order[np.argmax(overlaps) :][:2]
        segment = int(spans.first_segment[pair[1]])
        earlier, later = sorted(spans.row_number(span, segment) for span in pair)
        strip = ", ".join(
            f"{column} {texts[index][spans.ids[pair[0], index]]}"
            for index, column in enumerate(self._id_columns)
        )
        other = "" if earlier == later else f", after that in {self._rows.place(earlier)}"
        lacking = [column for column in ("module", "run") if column not in self._id_columns]
        advice = f"; if they differ in their {' or '.join(lacking)}, give that column"
        raise InputError(
            f"{self._rows.place(later)}: a second trace of {strip}, segment {segment}{other}"
            + (advice if lacking else "")
        )
