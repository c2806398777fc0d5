"""A mock observatory's pulses, written as the raw traces that they stand for.

A *trace* is a strip's samples, each 1 if the strip is on and 0 if it is off, and a *pulse* is a run
of ones. A trace takes a byte for each sample, which is far more than its pulses take.
"""

import numpy as np
import pandas as pd

from muonldf.errors import InputError
from muonldf.simulation.mock.settings import Observatory

TRACE_FORMS = ("text", "array")
_STRIP_COLUMNS = ["run", "event", "station", "module", "segment"]


def check_trace_form(form: str) -> None:
    """Refuse a form of traces that is not known."""
    if form not in TRACE_FORMS:
        raise InputError(f"unknown form of traces {form!r}; known: {', '.join(TRACE_FORMS)}")


def as_traces(pulses: pd.DataFrame, observatory: Observatory, form: str = "text") -> pd.DataFrame:
    """Return a run's pulses with a row for each strip that fired, and `trace` for time and width.

    A trace is a text of zeros and ones, or an array of them. The row of a module without a pulse
    stays, with neither a segment nor a trace.
    """
    check_trace_form(form)
    strips = pulses.drop_duplicates(_STRIP_COLUMNS).drop(columns=["time_ns", "width_ns"])
    strip_row = pulses.groupby(_STRIP_COLUMNS, sort=False, dropna=False).ngroup().to_numpy()

    is_pulse = pulses["time_ns"].notna().to_numpy()
    start = np.rint(pulses["time_ns"].to_numpy()[is_pulse] / observatory.sample_ns).astype(int)
    width = np.rint(pulses["width_ns"].to_numpy()[is_pulse] / observatory.sample_ns).astype(int)
    # Mark where each pulse rises and falls. A trace is then the running sum of its marks.
    edges = np.zeros((len(strips), observatory.trace_samples + 1), np.int8)
    edges[strip_row[is_pulse], start] = 1
    edges[strip_row[is_pulse], start + width] = -1
    samples = np.cumsum(edges[:, :-1], axis=1, dtype=np.int8)

    traces = np.full(len(strips), None, object)
    for row in np.flatnonzero(strips["segment"].notna()):
        if form == "text":
            traces[row] = (samples[row] + ord("0")).tobytes().decode()
        else:
            traces[row] = samples[row]
    strips.insert(len(_STRIP_COLUMNS), "trace", traces)
    return strips.reset_index(drop=True)
