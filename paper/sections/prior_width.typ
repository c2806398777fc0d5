#import "../results.typ": *

How wide should it be? We fit the same #counted("width_events", "event") of the extreme cells again
with other widths (#fig-ref("prior_width"), #tab-ref("prior_width")), and judge each width by its
worst cell#gaps("width_cells").
#if known("width_sharpest") [
  The sharpest prior has a width of #n.width_sharpest: its resolution is at worst #n.width_sharpest_ratio times that of
  a free slope with saturated events dropped, and its absolute bias reaches #n.width_sharpest_bias.
  #if logic.width_lowers_bias [
    The prior with the least bias, #n.width_truest_bias, has a width of #n.width_truest, at which that
    factor is #n.width_truest_ratio.
  ] else [
    No other prior lowers that bias by more than twice the statistical error.
  ]
  #if logic.width_trades [
    No width gives both, and the reason lies in the events. When the counter
    next to the core saturates, the others stand at nearly one distance and fix the LDF only there.
    The way inwards to $r_0$ then depends on a slope that the event does not measure. A narrow prior
    supplies it, with the error that it has for this primary; a wide one leaves it to the noise.
  ]
  With a free slope and all events kept, the factor is #n.width_free_ratio.
]

#figures("prior_width")

#if known("width_sharpest") and logic.width_trades { conclusion[
  The prior's width trades bias against resolution, and none of the widths tried is best in both.
] }
