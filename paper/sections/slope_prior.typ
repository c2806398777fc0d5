#import "../results.typ": *

== A prior on the slope

The slopes of real showers span a narrow range, and the fit can be told so. We add a Gaussian prior
on $beta$ to the profile fit. At each energy and zenith angle it is centred between the extreme
slopes of the primaries' templates, and its width is half their difference, or
#n.prior_min_width if that is more.
#if logic.prior_is_blind [It is the same for every primary.] else [
  *This study has the templates of only one primary, so the prior is centred on the truth, and its
  results are too good.*
]
With a prior, one triggered counter is enough for a fit.
#if known("low_kept_profile", "low_kept_profile_prior") [
  With all events of #n.showers kept, the prior takes the resolution at $lg E = #n.lowest_energy$
  from #n.low_kept_profile to #n.low_kept_profile_prior#if (
    logic.many_energies and known("top_kept_profile", "top_kept_profile_prior")
  ) [, and at $lg E = #n.highest_energy$ from #n.top_kept_profile to #n.top_kept_profile_prior].
]
#if known("prior_bias", "prior_lowest_coverage") [
  Over the #counted("prior_cells", "cell") of the grid, its absolute bias is at most #extreme("prior_bias") and its
  coverage is #between("prior_lowest_coverage", "prior_highest_coverage").
]
#fig-ref("slope_prior") and #tab-ref("slope_prior") set it beside the free slope.
The prior is only as good as the templates, whose slopes do not vary from shower to shower here.

#figures("slope_prior")

// A prior that is centred on the truth shows nothing.
#let main-finding = if known("prior_bias") and logic.prior_is_blind [
  A prior on the slope lets saturated events be kept, with an absolute bias of at most
  #extreme("prior_bias") for any primary, zenith angle and energy of the study.
]
#abstract(main-finding)
#conclusion(main-finding)
