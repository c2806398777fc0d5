"""What counting empty time bins does to the integrated likelihood."""

import numpy as np
import pandas as pd

from muonldf.analysis.examples import EXAMPLE_K, SEGMENTS
from muonldf.analysis.results import Results
from muonldf.analysis.statistics import mean
from muonldf.article.table import Column, Table, percent
from muonldf.fitting.batch import fit_batch
from muonldf.fitting.fast import timed_readings
from muonldf.likelihoods.classes import IntegratedLikelihood
from muonldf.likelihoods.counter import INTEGRATED

_EMPTY_BINS = (0, 10, 254)


def table(results: Results) -> Table:
    readings, rows = timed_readings(results.events), []
    fits = [
        fit_batch(readings._replace(empty_bins=n), results.fit_settings, INTEGRATED)
        for n in _EMPTY_BINS
    ]
    for empty, fit in zip(_EMPTY_BINS, fits, strict=True):
        f = IntegratedLikelihood([*EXAMPLE_K, *[0] * empty], SEGMENTS, count_empty_bins=True)
        shifts = (fit["mu0"] / fits[0]["mu0"] - 1)[~fit["saturated"]]
        shifts = shifts[np.isfinite(shifts)]
        rows.append((empty, f.mu_hat, len(shifts), *mean(shifts)))
    frame = pd.DataFrame(
        rows, columns=["empty_bins", "mu_hat", "events", "mu0_shift", "mu0_shift_error"]
    )
    columns = [
        Column("empty_bins", "Empty bins", 0),
        Column("mu_hat", "Maximum", 1),
        Column("events", "Events", 0),
        percent("mu0_shift", "Shift of μ₀", 2),
    ]
    return Table(frame, frame, columns)
