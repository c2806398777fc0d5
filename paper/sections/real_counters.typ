#import "../results.typ": *

== Real counters <real>

A real strip does not forget a muon at the end of a time bin. It gives a pulse, and is then dead for
a while (#fig-ref("counter_trace")). The detector #n.real_detector samples each strip every
#n.real_sample ns#if known("real_width") [, has pulses of #n.real_width ± #n.real_width_sd ns that
  merge where they touch,] and has a dead time of #n.real_dead ns. It sees a muon with the efficiency
$e = #n.real_efficiency$; the muon then also fires a neighbouring strip with the probability
$p = #n.real_clipping$ (corner clipping); and noise adds $b = #n.real_noise$ hits to a trace.
*The pulses, the dead time and the response are assumed values, not measurements of AMIGA.* The
counter triggers on the hits that it counts.

*Dead time.* Let a _hit_ be a rising edge on a strip that is live, and let $k_i$ of the $n_i$ live
strips be hit in sample $i$. Whether a strip is live follows from its past alone, so each $k_i$ is
binomial whatever the shape of the pulses. With $t_i = mu_i \/ n$,
$ ln L = sum_i k_i ln(1 - e^(-t_i)) - (n_i - k_i) t_i. $
At the maximum for a fixed $mu$ the derivatives by all $t_i$ equal one multiplier $z$, so that
$ 1 - e^(-t_i) = k_i / (n_i + z), quad n sum_i t_i = mu, quad (d f) / (d mu) = - (2 z) / n. $ <live>
This is still one root, and is @root if every $n_i = n$. A counter is saturated when some $k_i = n_i$.
Estimating with the live strips is an idea of Gesualdi and Supanitsky @pileup.

What is counted matters as much (#fig-ref("occupancy_bias")).
#if known("occupancy_muons") [
  At #n.occupancy_muons muons, taking every bin in which a strip is on gives a bias of
  #signed("occupancy_on"), and taking the hits in bins as if all strips were live gives #signed("occupancy_starts").
  Accepting any run of ones after the dead time gives #signed("occupancy_patterns")\; a second pulse
  that outlasts the dead time is then both counted and corrected for. Rising edges give #signed("occupancy_edges").
]

#figures("counter_trace", "occupancy_bias")

*Response.* The hits have the mean $h = e (1 + p) mu + b$, and clipped muons make them vary more than
a Poisson count. A triggered counter therefore contributes the quasi-likelihood
$f(h) (1 + p) \/ (1 + 3 p)$. An untriggered one contributes the exact probability that its single
and double hits together stay below the trigger.

#fig-ref("real_counters") shows whole events.
#if known("blind_bias") [
  At $lg E = #n.highest_energy$ a fit that is blind to all this has a bias of #signed("blind_bias") and a
  coverage of #n.blind_coverage.
]
#if known("real_bias") [
  The corrected fit has an absolute bias of at most #extreme("real_bias") at any energy, and its
  coverage is #between("real_lowest_coverage", "real_highest_coverage"). At the highest energy,
  #n.real_saturation of its events are saturated.
]
#tab-ref("counter_effects") takes the effects one at a time, in #n.effect_events events each.

#figures("real_counters")
#tabular("counter_effects")

The correction needs the counter's values (#fig-ref("wrong_settings")). A dead time that is set too
long only discards hits, while one that is too short takes dead strips for live ones.
#if known("wrong_with_widths_short", "wrong_with_widths_long", "wrong_clipping_long") [
  At $lg E = #n.highest_energy$ and with the pulses' widths known, #n.wrong_with_widths_high ns shift
  $mu_0$ on average by #signed("wrong_with_widths_long"), and #n.wrong_with_widths_low ns by
  #signed("wrong_with_widths_short"). A corner clipping of #n.wrong_clipping_high shifts it by
  #signed("wrong_clipping_long").
]
#if known("real_width", "wrong_without_widths_right") and n.real_dead != "0" [
  Without the widths, the fit cannot know that merged pulses keep a strip dead for longer, and the
  right dead time shifts $mu_0$ by #signed("wrong_without_widths_right").
]

#figures("wrong_settings")

#let main-finding = if known("real_bias") [
  On real counters, a likelihood that knows the live strips and the response fits #n.showers,
  saturated or not, with an absolute bias of at most #extreme("real_bias") at any energy#if known("blind_bias") [, whereas the
    original one has a bias of #signed("blind_bias") at $lg E = #n.highest_energy$].
]
#abstract(main-finding)
#conclusion(main-finding)
