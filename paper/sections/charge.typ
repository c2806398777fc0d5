#import "../results.typ": *

== Beyond saturation: the charge <charge>

A module can also integrate the charge of all its strips. That sum does not pile up, but one muon's
charge scatters with a relative spread $s$, and the electronics clip at a _range_, which we count in
vertical muons. The idea of reconstructing the LDF from both channels is that of Kizakke Covilakam,
Supanitsky and Ravignani @two-modes @combined-modes. In our simulation every muon that crosses a
module gives a log-normal charge, in proportion to the length of its track. The detector
#n.charge_detector has $s = #n.charge_spread$ and
#if known("charge_range") [a range of #n.charge_range muons] else [no limit on its range].
*The spread, the ranges and the log-normal law are assumed, not measurements of AMIGA.*

*Two counts of the same muons.* Let $N$ muons cross a counter that expects $mu$. The _gain_ $G$ of a
module is the mean charge of a vertical muon, so at the zenith angle $theta$ the modules' charges $Q$
count $N_q$ muons. The hits count $N_b$, if $k_i$ of the $n_i$ live strips are hit in sample $i$, of $n$ strips in all:
$ N_q = cos theta sum Q / G, quad N_b = (h - b) / g, quad h = -n sum_i ln(1 - k_i / n_i). $
Here $b$ is the mean number of noise hits, and a muon makes $g = e (1 + p)$ hits for the efficiency $e$
and the corner clipping $p$. For a given $N$ the two counts scatter independently, with the variances
$s^2 N$ and $v N$. The binomial errors of the $k_i$, widened by the clipping, give the whole
variance of $N_b$, which includes the Poisson variance of $N$:
$ (1 + v) N_b = n^2 / g^2 (1 + 3 p) / (1 + p) sum_i k_i / (n_i (n_i - k_i)). $
So $v$ is small in a sparse counter, and grows without bound towards saturation.

As measurements of $mu$, however, the counts are not independent. Both follow the one Poisson
number $N$, so their covariance is $mu$. Adding their log-likelihoods would ignore this: two perfect
channels would then claim the variance $mu \/ 2$, although the second only repeats the first.
We therefore first estimate $N$, and only then ask what $N$ says of $mu$. The mean
$hat(N) = w N_b + (1 - w) N_q$ scatters about $N$ with the variance $[w^2 v + (1 - w)^2 s^2] N$.
That is least for $w = s^2 \/ (v + s^2)$, where it is $w v N$. With the Poisson variance counted once,
$hat(N)$ has the variance $(1 + w v) mu$, and the counter contributes the quasi-likelihood
$ f(mu) = 2 / (1 + w v) (mu - hat(N) + hat(N) ln hat(N) / mu). $ <combined>
Where the hits saturate, $w = 0$ and $w v = s^2$: the charge takes over, with no switch to be set.
A counter keeps the likelihood of its hits if a module's charge is clipped, or if it is untriggered or
has fewer than three hits. It counts as saturated only if both channels are.

#fig-ref("charge_channels") shows one counter.
#if known("lone_few") [
  At #n.lone_few muons its resolution is #n.lone_few_binary times the ideal one with the hits,
  #n.lone_few_charge times with the charge, and #n.lone_few_both times with both. At #n.lone_many muons
  these factors are #n.lone_many_binary, #n.lone_many_charge and #n.lone_many_both.
]

#figures("charge_channels")

#let headline = if known("charge_top_both") {
  let others = (charge_top_binary: "from the hits alone", charge_top_ideal: "for ideal counters")
  let against = others.keys().filter(known).map(name => n.at(name) + " " + others.at(name))
  let range = if known("charge_range") [a range of #n.charge_range muons a module] else [no limit on the range]
  [
    For #n.showers and $lg E = #n.highest_energy$ with all events kept, fitting the modules' charge
    together with the hits gives a resolution of #n.charge_top_both#if against != () [, against
      #against.join(" and ")]\; this assumes a spread of #n.charge_spread in a muon's charge and #range.
  ]
}

*Whole events.* #fig-ref("charge_performance") and #tab-ref("charge_performance") drop no event for saturation.
#headline
#if known("charge_loss") [
  At any energy, the resolution of #n.charge_detector is at most #extreme("charge_loss") above the ideal one.
]
#if known("charge_bias") [
  Over all energies and all detectors with a charge, the absolute bias is at most
  #extreme("charge_bias"), and the coverage is #between("charge_lowest_coverage", "charge_highest_coverage").
]

#figures("charge_performance")
#tabular("charge_performance")

*Wrong constants.* The gain sets the scale of $N_q$, so its error passes into $mu_0$ as far as the
charge has weight. The spread sets only the weights and the width of @combined (#fig-ref("charge_mistakes")).
#if known("charge_right_shift") [
  At $lg E = #n.highest_energy$, a gain that is told #n.charge_gain_excess too high shifts $mu_0$ by
  #signed("charge_high_gain_shift"), and takes the coverage from #n.charge_right_coverage to
  #n.charge_high_gain_coverage. Half the true spread gives a shift of #signed("charge_half_spread_shift")
  and a coverage of #n.charge_half_spread_coverage\; twice the true spread gives
  #signed("charge_double_spread_shift") and #n.charge_double_spread_coverage.
]

#figures("charge_mistakes")

#let needs = if logic.charge_needs != () {
  let phrases = logic.charge_needs.map(need => {
    let words = (
      "none": [no charge],
      beyond: [more than any range can give],
      range: [a range of about #need.range vertical muons],
    )
    [#words.at(need.verdict) at $lg E = #need.energy$]
  })
  [To stay within #n.charge_aim of the ideal resolution for #n.showers, a module needs #phrases.join(", and ").]
}

*The range that a module needs.* A clipped charge is lost in the counters that have the most muons.
#fig-ref("charge_range") clips the same #n.charge_scan_events events of each energy at a series of ranges,
and #tab-ref("charge_range") interpolates between these.
#needs

#figures("charge_range")
#tabular("charge_range")

#if headline != none {
  abstract(headline)
  conclusion[#headline #needs]
}
