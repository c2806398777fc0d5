"""The topics under the chapters of each document, in the order in which they are printed.

Those of a calibration are listed in documents/calibration_pdf.py.
"""

# The article, paper/main.typ. A topic is article/NAME.py here, and its section is
# paper/sections/NAME.typ.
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

# The measurement's report, paper/measurement.typ. A topic is measurement/NAME.py here, and its
# section is paper/measurement/NAME.typ.
REPORT_CHAPTERS = {
    "findings": (
        "overview",
        "calibration",
        "lateral",
        "density",
        "composition",
        "systematics",
        "checks",
    ),
    "closing": ("provenance",),
}
