#import "../results.typ": *

= The lateral distribution

#if known("slope_intercept") [
  All showers were first fitted with a free slope $beta$. The #n.slope_showers well-measured ones,
  chosen without regard to the cuts, give $beta = b_0 + b_1 slash cos theta$ with
  $b_0 =$ #n.slope_intercept and $b_1 =$ #n.slope_growth (#fig-ref("slope")). All were then fitted
  again with that slope.
] else [The config sets the slope of the lateral distribution, so no law was fitted to it.]
#if logic.has_rings [
  #fig-ref("mean_ldf") sets #counted("ring_counters", "readout") of counters against the fitted shape.
  #if known("worst_ring") [
    The most significant residual is #n.worst_residual, at #n.worst_ring m.
  ]
  #if known("reference_residual") [
    What would bias $rho_35$ is the residual around #n.reference m, where the counters differ from the
    fitted shape by #n.reference_residual.
  ]
]
No error in this report covers the form of the lateral distribution.

#figures(..if known("slope_intercept") { ("slope",) }, ..if logic.has_rings { ("mean_ldf",) })
