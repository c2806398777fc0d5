#import "../results.typ": *

#let has-runs = n.run_groups not in ("0", "1")
#let has-stations = n.stations != "0"
#let has-azimuth = known("azimuth_showers")

#if has-runs or has-stations or has-azimuth [
  = Checks

  The verdicts are in #tab-ref("checks").
  #if has-runs [
    A counter that drifts, or a calibration that does not hold for all of its period, moves the
    density from run to run (#fig-ref("runs")).
  ]
  #if has-stations [
    A wrong position, area or calibration of a station shows in its residual (#fig-ref("stations")).
  ]
  #if has-azimuth [
    An azimuth in another convention gives the counters wrong distances from the axis, so
    #counted("azimuth_showers", "shower") were fitted with other readings of it too
    (#tab-ref("azimuth")). An azimuth that is off by 180° cannot be told in this way.
  ]

  #if has-runs { figures("runs") }
  #if has-stations { figures("stations") }
  #if has-azimuth { tabular("azimuth") }
]
