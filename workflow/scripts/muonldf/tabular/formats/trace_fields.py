"""The traces in a field of a binary file or a DataFrame.

A *trace* is a strip's samples, as a text or as the innermost list of the field. Any lists around
that, such as an event's list of strips, are flattened with those of the other columns. For this,
each trace is *set aside*, and its index stands in for it as a single value.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from muonldf.errors import InputError
from muonldf.tabular.formats.flattening import Batch
from muonldf.tabular.formats.nested import Integers, Level, Nested
from muonldf.tabular.formats.padding import doubles, is_count_of
from muonldf.tabular.header import TRACE
from muonldf.tabular.trace_samples import (
    Place,
    Traces,
    number_message,
    traces_of_arrays,
    traces_of_texts,
)


def _spread(values: NDArray[Any], levels: tuple[Level, ...]) -> NDArray[Any]:
    """Return a value of each list of the first level for every element of the last."""
    for level in levels:
        values = values.repeat(level.lengths)
    return values


def _plain_samples(values: Any) -> NDArray[Any] | None:
    """Return values as numbers or flags, with NaN for missing ones; None if any is text."""
    if values.dtype.kind in "biuf":
        has_gaps = bool(pd.isna(values).any())
        return np.asarray(values.to_numpy(float, na_value=np.nan) if has_gaps else values)
    objects = np.asarray(values, object)
    if any(issubclass(kind, str | bytes) for kind in set(map(type, objects))):
        return None
    return doubles(objects)


def _traces_of_single_values(values: Any, place: Place) -> Traces:
    """Return the traces of values that should each be a text, or missing."""
    entry_of_trace, distinct = pd.Series(values).factorize(use_na_sentinel=False)
    entries = []
    for value in np.asarray(distinct, object):
        if isinstance(value, bytes):
            entries.append(value.decode(errors="replace"))
        elif isinstance(value, str):
            entries.append(value)
        elif pd.isna(value):
            entries.append("")
        else:
            trace = int(np.argmax(entry_of_trace == len(entries)))
            raise InputError(f"{place(trace)}: {number_message(str(value))}")
    return traces_of_texts(entries, entry_of_trace, place)


def _used_samples(
    counts: Mapping[str, Nested], levels: tuple[Level, ...], place: Place
) -> tuple[str, Integers] | None:
    """Return the title of a count such as `nsamples`, and its value for each trace, if any."""
    *outer, innermost = levels
    for title, count in counts.items():
        depth = len(count.levels)
        fits = depth <= len(outer) and all(
            np.array_equal(level.lengths, outer[index].lengths)
            for index, level in enumerate(count.levels)
        )
        if not (fits and is_count_of("sample", title)):
            continue
        used = _spread(np.nan_to_num(doubles(count.values)), tuple(outer[depth:]))
        # An empty trace may stand beside the number of samples that the others have.
        used = np.where(innermost.lengths > 0, used, 0)
        is_wrong = (used < 0) | (used > innermost.lengths) | (used % 1 != 0)
        if is_wrong.any():
            trace = int(np.argmax(is_wrong))
            cause = f"{title} is {used[trace]:.10g}, but trace has {innermost.lengths[trace]}"
            raise InputError(f"{place(trace)}: {cause} samples")
        return title, used.astype(np.int64)
    return None


def set_traces_aside(
    batch: Batch, place_of_row: Callable[[int], str], used_counts: set[str]
) -> tuple[Batch, Traces]:
    """Return a batch with an index in place of each trace, and the traces that these index.

    The index of a trace without pulses is negative: -1 less its own. The title of a count of
    samples that is used is added to `used_counts`.
    """
    field = batch.columns[TRACE]
    # Without a list, a number is no sample, but what is left of a text.
    samples = _plain_samples(field.values) if field.levels else None
    outer_levels = field.levels if samples is None else field.levels[:-1]

    def place(trace: int) -> str:
        row_of_trace = _spread(batch.row_numbers, outer_levels)
        row = row_of_trace[trace]
        number_in_row = trace - np.searchsorted(row_of_trace, row) + 1
        return place_of_row(row) + (f", trace {number_in_row}" if outer_levels else "")

    if samples is None:
        traces = _traces_of_single_values(field.values, place)
    else:
        title, used = _used_samples(batch.counts, field.levels, place) or ("", None)
        used_counts.add(title)
        traces = traces_of_arrays(samples, field.levels[-1].lengths, place, used)
    if len(outer_levels) < len(batch.columns["segment"].levels) and traces.lengths.any():
        raise InputError(
            f"{place(int(np.argmax(traces.lengths > 0)))}: segment is a list, so trace must be "
            "a list with a text or an array of samples for each"
        )
    index = np.arange(len(traces.lengths))
    stand_in = pd.array(np.where(traces.pulse_counts > 0, index, -1 - index), "Int64")
    return batch._replace(columns=batch.columns | {TRACE: Nested(stand_in, outer_levels)}), traces


def traces_of_rows(stand_ins: Nested, traces: Traces) -> Traces:
    """Return the trace of each flat row, given what stands in for those that were set aside."""
    is_missing = pd.isna(stand_ins.values)
    stand_in = stand_ins.values.to_numpy(np.int64, na_value=0)
    index = np.where(stand_in < 0, -1 - stand_in, stand_in)
    return traces.take(np.where(is_missing, -1, index))
