"""The reference methods against their fast twins, event by event."""

import xarray as xr

from muonldf.analysis.results import Results
from muonldf.fitting.methods import METHODS


def differences(results: Results) -> dict[str, xr.Dataset]:
    """Reference over fast, minus 1 (for beta, the plain difference); NaN where either failed."""
    found = {}
    for method, reference in results.references.items():
        place = results.focus.without() | {"method": METHODS[method].checks}
        fast = results.fits.sel(place, drop=True).isel(event=slice(reference.sizes["event"]))
        sizes = ["mu0", "mu0_low", "mu0_high"]
        found[method] = (reference[sizes] / fast[sizes] - 1).assign(
            beta=reference["beta"] - fast["beta"], saturated=fast["saturated"]
        )
    return found
