#import "../results.typ": *

== The closed forms against the original algorithms

We also fit the first #counted("checked_events", "event") of one cell, saturated or not, in the way of the
original paper: the profile likelihood by a Minuit nested inside that of the LDF, and the
integrated one by VEGAS @vegas. Both give bins with equal $k_i$ equal shares, which is exact for the
profile and an approximation for the integral. #fig-ref("cross_check") and #tab-ref("cross_check")
compare them with the closed forms.
#if known("check_profile_minuit") [
  The nested Minuit gives the $mu_0$ of @root within #extreme("check_profile_minuit").
]
#if known("check_integrated_vegas") [
  VEGAS gives that of @series within #extreme("check_integrated_vegas").
]

#tabular("cross_check")
#figures("cross_check")
