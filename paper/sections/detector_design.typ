#import "../results.typ": *

== Detector design

#fig-ref("detector_design") and #tab-ref("detector_design") compare detectors on the same templates.
#n.detector_settings.
#let comparison = [
  #variants("detector")
  #if logic.references_differ and known("detector_resolution_range") [
    Each resolution is at that detector's own reference distance.
  ]
]
#comparison
#optima("detector")

#figures("detector_design")
#tabular("detector_design")

// Detectors that differ only in their response or their geometry have sections of their own.
#if logic.designs_differ or not (has("real_counters") or has("geometry")) {
  abstract(comparison)
  conclusion[#comparison #optima("detector")]
}
