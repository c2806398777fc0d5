"""The small measurement of release b576218, and what a later release must keep of its results."""

import shutil

import pandas as pd
import xarray as xr

from surface import RELEASES

STORED = RELEASES["b576218"] / "measurement"
# The columns and variables whose released numbers were wrong, each with the reason.
CORRECTED = {}
# The variables that the release made public, apart from those of text.
_WITH_ERRORS = ["rho35", "energy_index", "attenuation", "z", "energy_bin_density", "energy_bin_z"]
PUBLIC_NUMBERS = [
    *(f"{name}{part}" for name in _WITH_ERRORS for part in ("", "_error", "_systematic")),
    *["covariance", "energy_bin_eev", "systematic_error", "z_systematic_error", "showers_left"],
]


def copied_to(folder):
    """Return a copy of the stored files, without the results of the workflow."""
    return shutil.copytree(STORED, folder, ignore=shutil.ignore_patterns("results"))


def assert_keeps_table(found_file, released_file):
    """A table may gain columns. It keeps its rows, and the values of the released columns."""
    found = pd.read_csv(found_file)
    released = pd.read_csv(released_file)
    assert set(released) <= set(found)
    kept = [column for column in released if column not in CORRECTED]
    pd.testing.assert_frame_equal(found[kept], released[kept], rtol=1e-6, check_dtype=False)


def assert_keeps_variables(found, released, names):
    """A result may gain variables, and entries such as a cut, a check or a source of an error."""
    assert set(names) <= set(found.variables)
    for name in set(names) - set(CORRECTED):
        labels = {dim: released[dim].values for dim in released[name].dims if dim in released}
        xr.testing.assert_allclose(found[name].sel(labels), released[name], rtol=1e-6, atol=1e-9)
