#import "../results.typ": *

== Mass separation

The original paper expects better resolution to separate primaries better. We measure that by the
merit factor of $mu_0$ between #n.pair: the difference of the means over the root of the summed
variances, at known energy (#fig-ref("mass_separation"), #tab-ref("mass_separation")).
#finding("merit_alone", "single_window", merit => [With the detector's resolution alone, the
  #main-method method reaches at $lg E = #n.highest_energy$ a merit factor of #merit.])
Real showers also differ among themselves. We add that spread in quadrature, at this energy
#n.fluctuations.
#spanned("merit", values => [The merit factor of every method is then #values.])
#if known("merit_gain", "merit_alone_gain") [
  Going from a single window to the profile likelihood changes it by #signed("merit_gain"), against
  #signed("merit_alone_gain") without these fluctuations.
]

#figures("mass_separation")
