"""The topics under the chapters of each document, in the order in which they are printed."""

# The article, paper/main.typ. A topic's section is paper/sections/NAME.typ.
CHAPTERS = {
    "method": ("likelihoods", "templates", "events"),
    "performance": ("performance", "published_values", "cross_check"),
    "beyond": (
        "real_counters",
        "charge",
        "geometry",
        "ideal_limit",
        "saturated_events",
        "slope_prior",
        "prior_width",
        "mass_separation",
        "detector_design",
        "model_comparison",
        "stand_in",
    ),
}

# The measurement's report, paper/measurement.typ. The topic "measurement/NAME" is the module NAME
# of the package `measurement` here, and its section is paper/measurement/NAME.typ.
REPORT_CHAPTERS = {
    "findings": (
        "measurement/overview",
        "measurement/calibration",
        "measurement/lateral",
        "measurement/density",
        "measurement/composition",
        "measurement/systematics",
        "measurement/checks",
    ),
    "closing": ("measurement/provenance",),
}
