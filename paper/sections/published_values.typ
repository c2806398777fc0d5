#import "../results.typ": *

== Comparison with the original paper

#tab-ref("published_values") sets our numbers beside the published ones. The first
#n.arithmetic are arithmetic on the likelihoods and the geometry, and #n.arithmetic_agreeing of them agree.
#if logic.has_tuned [One more is the number to which our templates are tuned, and is no evidence.]
#if n.predictions == "0" [
  The others need the original detector and cells, which this study does not have.
] else [
  Only the #counted("predictions", "prediction") test the simulation, whose templates are not those of the
  original paper. Of these, #n.predictions_agreeing agree within the allowed range and our statistical errors.
  #if logic.counts_hits [They are those of the idealised counter.]
  #if not logic.has_paper_grid [
    This study has only some of the original cells and methods, and its extremes are over those.
  ]
  #abstract[
    Of the #counted("predictions", "published number") that our simulation predicts,
    #n.predictions_agreeing agree within their precision and our statistical errors.
  ]
]
#if "array_area" in logic.differing [The area of the array differs only in its last digit.]
#if "window_saturation" in logic.differing [
  The share of saturated events follows the number of muons, on which hadronic models disagree; the
  original paper used EPOS-LHC.
]
#if "reference_penalty" in logic.differing [
  We do not confirm that quoting every cell at 450 m costs less than half a percentage point in the
  relative spread $epsilon$ of the LDF: in some cells the optimum lies too far from that distance.
]

#tabular("published_values")
