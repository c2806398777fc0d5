"""The registry of methods. An entry is a function (Events, FitSettings) -> fits."""

from typing import NamedTuple


class Method(NamedTuple):
    entry: str
    label: str
    slope_prior: bool = False
    # A slow method names the fast one that it checks.
    checks: str | None = None


# The order sets colours and markers, so new methods go last.
METHODS = {
    "ideal": Method("muonldf.fitting.fast:ideal", "Ideal counter"),
    "single_window": Method("muonldf.fitting.fast:single_window", "Single window"),
    "profile": Method("muonldf.fitting.fast:profile", "Profile"),
    "integrated": Method("muonldf.fitting.fast:integrated", "Integrated"),
    "profile_prior": Method(
        "muonldf.fitting.fast:profile", "Profile, slope prior", slope_prior=True
    ),
    "profile_minuit": Method(
        "muonldf.fitting.profile_minuit:fit", "Profile, nested Minuit", checks="profile"
    ),
    "integrated_vegas": Method(
        "muonldf.fitting.integrated_vegas:fit", "Integrated, VEGAS", checks="integrated"
    ),
}
