#import "../results.typ": *

= Calibration

#tab-ref("calibration") has the dead and hot strips that the fits leave out, and the modules' noise,
corner clipping and gain.
#let is-single = n.periods == "1"
#if n.given_periods == "0" [
  They were found from #if is-single [the showers themselves] else [each period's own showers].
] else if n.calibrated_periods == "0" [
  They were given with the data, and not found in this analysis.
] else [
  They were found from the showers of #counted("calibrated_periods", "period"), and given with the
  data for #counted("given_periods", "period").
]
The efficiency of the strips cannot be found from showers, and is an input.
#if known("drawn_period") [
  #fig-ref("calibration") shows the data under the estimates#if not is-single [ for
    "#n.drawn_period", the largest period that was calibrated here].
  In `measurement/calibration`, #if is-single [the period's] else [each such period's] own report
  also has a map of all strips.
]
#if has("calibration_periods") [#fig-ref("calibration_periods") compares the periods.]

#tabular("calibration")

#if logic.calibration_notes != () [
  #block(sticky: true)[*Notes of the calibration*]
  #set text(9pt)
  #let rest = if known("more_calibration_notes") {
    ([And #n.more_calibration_notes more, in `calibration.pdf`.],)
  }
  #list(..logic.calibration_notes, ..rest)
]

#figures("calibration")
#figures("calibration_periods")
