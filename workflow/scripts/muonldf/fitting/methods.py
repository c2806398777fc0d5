"""The one list of fitting methods, by the names that configs and commands use.

It serves simulated and measured events alike. A method's observable is a counter's true "muons",
its segments on in one "window", those on in each of its time "bins", or the rising "edges" in each
bin with the segments that were live. With "charge" it has those edges and the modules' charge.
"""

from muonldf.fitting.method import Method
from muonldf.likelihoods.kinds import INTEGRATED, POISSON, PROFILE

# The order sets colours and markers, so new methods go last.
METHODS = {
    "ideal": Method("Ideal counter", "muons", POISSON),
    "single_window": Method("Single window", "window", PROFILE),
    "profile": Method("Profile", "bins", PROFILE),
    "integrated": Method("Integrated", "bins", INTEGRATED),
    "profile_prior": Method("Profile, slope prior", "bins", PROFILE, slope_prior=True),
    "profile_minuit": Method(
        "Profile, nested Minuit",
        "bins",
        PROFILE,
        entry="muonldf.fitting.profile_minuit:fit",
        checks="profile",
    ),
    "integrated_vegas": Method(
        "Integrated, VEGAS",
        "bins",
        INTEGRATED,
        entry="muonldf.fitting.integrated_vegas:fit",
        checks="integrated",
    ),
    "profile_live": Method("Profile, live segments", "edges", PROFILE),
    "profile_core": Method("Profile, fitted core", "edges", PROFILE, fits_core=True),
    "profile_charge": Method("Profile, with charge", "charge", PROFILE),
}
