#import "../results.typ": *

== Keeping saturated events

A saturated counter still says that many muons arrived, and its likelihood enters the fit like any
other. #fig-ref("saturated_events") and #tab-ref("saturated_events") show the whole sample.
#if "profile_charge" in logic.methods [
  Where the charge takes over from the hits (@charge), a counter does not count as saturated.
]
#finding("kept_bias", form: signed, bias => [At $lg E = #n.highest_energy$ the #main-method method then
  has a bias of #bias.])
#if known("kept_resolution", "dropped_resolution", "kept_half_width") [
  #let is-same = n.dropped_resolution == n.kept_resolution
  At $lg E = #n.lowest_energy$, keeping these events #if is-same [leaves] else [takes] the resolution of
  the #main-method method #if is-same [at] else [from #n.dropped_resolution to] #n.kept_resolution, while the half-width of the central 68% is
  #n.kept_half_width.
  #if logic.kept_has_tails [
    The loss is thus mostly in the tails. When the core falls on a counter, that counter gives only a
    lower limit, the others lie at nearly one distance, and the slope can run away.
  ]
]

#figures("saturated_events")
