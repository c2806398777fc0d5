#import "../results.typ": *

This section details #n.showers\; @grid shows every cell. As in the original paper, each method is
judged on the events in which it has no saturated counter.
#if logic.counts_hits and has("real_counters") [
  The counters are the real ones of @real, whose dead time and response the original methods do not know.
]
#if not known("lowest_coverage") [No such event could be fitted, so the figures hold little.]

== Saturation and the optimal distance

A single window saturates once every segment has been hit at any time, and the other methods only
when that happens within one bin (#fig-ref("saturation")).
#if "profile_charge" in logic.methods [
  For the #method-name("profile_charge") method, which fits the charge too (@charge), a counter is
  saturated only if its charge is clipped as well.
]
#finding("saturation", "single_window", share => [At $lg E = #n.highest_energy$ the share of such events
  for the #main-method method is #share.])

Errors of the slope tilt the fitted LDF about a pivot, so its spread has a minimum in distance
(#fig-ref("resolution_vs_distance")).
#finding("optimum", distance => [For the #main-method method and over all showers, this optimal
  distance is #distance.])
#if logic.many_energies and known("nearest_optimum") [
  For single cells it is #between("nearest_optimum", "furthest_optimum").
]
#if "profile_prior" in logic.methods [
  A prior on the slope (@beyond) limits the tilt, which leaves the minimum less sharply defined.
]

#figures("saturation", "resolution_vs_distance")

== Bias, resolution and coverage

At $lg E = #n.energy$ the true $mu_0$ is #n.true_muons, and #fig-ref("mu0_distribution") shows the
fitted values. The bias is their mean over the truth, minus one, and the resolution is their standard
deviation over the truth.
#finding("largest_bias", "single_window", bias => [Over all energies, the absolute bias of the #main-method method
  (#fig-ref("bias")) is at most #bias.])
#if known("grid_bias") [Over all cells and methods it reaches #extreme("grid_bias").]

#figures("mu0_distribution", "bias")

#spanned("resolution", values => [At $lg E = #n.energy$ the resolution of every method is #values
  (#fig-ref("resolution")).])
#if n.energy != n.highest_energy {
  finding("top_resolution", "single_window", "ideal", value => [At $lg E = #n.highest_energy$, where
    pile-up is worst, the #main-method method reaches #value.])
}
#if known("lowest_coverage") [
  Over all methods and energies, the $1 sigma$ intervals cover the truth with a frequency that is
  #between("lowest_coverage", "highest_coverage") (#fig-ref("coverage")); for a Gaussian it would be 0.683.
]
#tab-ref("performance") lists all values with their errors.

#figures("resolution", "coverage")

#finding("resolution", "ideal", value => abstract[
  For #n.showers and $lg E = #n.energy$, with saturated events dropped, the #main-method method
  resolves the number of muons at #n.reference m from the axis to #value.
])
#if known("timing_gain") { conclusion[
  The time bins pay: at $lg E = #n.highest_energy$ the profile fit of #n.showers loses
  #n.saturation_profile of the events to saturation, and a single window #n.saturation_single_window.
  On the events that each keeps, the profile fit is sharper by a factor of #n.timing_gain.
] }
