"""Fits of measured events, for a file or a terminal."""

import re
from pathlib import Path

import pandas as pd
import xarray as xr

from muonldf.files import netcdf
from muonldf.files.atomic import atomic
from muonldf.fitting.results import Status

_FORMULA = re.compile(r"(?![+-]\d+(\.\d+)?$)[=+\-@]")


def printable(text: str) -> str:
    """Control characters are spelt out, so that they cannot act on a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _rows(fits: xr.Dataset) -> pd.DataFrame:
    rows = fits.to_dataframe().reset_index()
    rows["status"] = rows["status"].map({status.value: status.name.lower() for status in Status})
    return rows[["event", "method", *fits.data_vars]]


def as_text(fits: xr.Dataset) -> str:
    rows = _rows(fits)
    rows["event"] = rows["event"].map(printable)
    references = rows.filter(like="reference_")
    table = rows.drop(columns=references.columns).to_string(
        index=False, na_rep="-", float_format="{:.6g}".format
    )
    area = f" of {fits['reference_area_m2'].item():g} m2" if "reference_area_m2" in fits else ""
    return f"{table}\nmu0: muons in a counter{area} at {fits['reference_m'].item():g} m"


def write_fits(fits: xr.Dataset, path: Path) -> None:
    with atomic(path) as scratch:
        if path.suffix.lower() == ".nc":
            fits.to_netcdf(scratch, engine=netcdf.ENGINE)
            return
        rows = _rows(fits)
        # A spreadsheet would run such an id as a formula; the apostrophe marks it as text.
        rows["event"] = ["'" + name if _FORMULA.match(name) else name for name in rows["event"]]
        rows.to_csv(scratch, index=False, float_format="%.7g", lineterminator="\n")
