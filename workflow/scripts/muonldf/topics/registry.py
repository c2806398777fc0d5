"""The topics under the chapters of paper/main.typ, in the order in which they are printed."""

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
