#import "results.typ": *

= Beyond the original study <beyond>

== The limit of ideal counters

No unbiased fit with a free slope can beat the Cramér–Rao bound of ideal counters, which
#fig-ref("resolution") shows. We compute it from the Fisher information of Poisson counts that are
only known to be below the trigger when they are, and average the variance over cores.
#if known("bound") [At $lg E = #n.highest_energy$ the bound is #n.bound#if known("ideal_at_bound") [, and
  the ideal fit reaches #n.ideal_at_bound].]

#if has("pile_up_loss") [
  #figures("pile_up_loss")

  A real counter differs from the ideal one in two ways: pile-up blurs its counts, and dropping
  saturated events changes the sample. #fig-ref("pile_up_loss") and #tab-ref("pile_up_loss") tell the
  two apart by fitting ideal counters to just the events that a method keeps.
  #each("pile_up_loss", values => [On those events, at the same energy, the standard deviation exceeds
    the ideal one by #values.])
  #each("selection_loss", values => [The selection alone changes it by #values.])
]

#if has("saturated_events") [
  == Keeping saturated events

  #figures("saturated_events")

  A saturated counter still says that many muons arrived, and its likelihood enters the fit like any
  other. #fig-ref("saturated_events") and #tab-ref("saturated_events") show the whole sample.
  #each("kept_bias", values => [At $lg E = #n.highest_energy$ its bias is #values.])
  #if known("kept_resolution", "dropped_resolution") [
    At $lg E = #n.lowest_energy$, keeping these events takes the resolution of the #main-method method
    from #n.dropped_resolution to #n.kept_resolution, while the half-width of the central 68% is
    #n.kept_half_width.
    #if logic.kept_has_tails [
      The loss is thus in the tails. When the core falls on a counter, that counter gives only a
      lower limit, the others lie at nearly one distance, and the slope can run away.
    ]
  ]
]

#if has("slope_prior") [
  == A prior on the slope

  #figures("slope_prior")
  #tabular("slope_prior")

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

  We set four aims, and judge them on the measured values in the #counted("prior_cells", "cell")
  (#fig-ref("slope_prior"), #tab-ref("slope_prior")). Every event has a result in
  #n.prior_meets_events of them.
  The absolute bias is at most #n.bias_aim in #n.prior_meets_bias#if known("prior_bias") [, and its
    largest value is #n.prior_bias].
  The coverage is within #n.coverage_aim of the Gaussian value in
  #n.prior_meets_coverage#if known("prior_lowest_coverage") [, and lies between
    #n.prior_lowest_coverage and #n.prior_highest_coverage].
  #if known("prior_best_ratio") [
    The resolution is no worse than that of a free slope with saturated events dropped in
    #n.prior_meets_resolution\; the ratio of the two runs from #n.prior_best_ratio to
    #n.prior_worst_ratio.
  ] else [The fourth aim, the resolution of a free slope, cannot be judged in this study.]
  #if logic.prior_missed != () [
    So the prior falls short in some cells, in #logic.prior_missed.map(aim => if aim == "events" {
      "the events kept"
    } else { aim }).join(", ", last: " and ").
  ]
  #if "bias" in logic.prior_missed and logic.prior_is_blind [
    A prior that is blind to the primary pulls each slope towards the others, and $mu_0$ follows
    wherever $r_0$ is not the pivot of the event.
  ]
  The prior is only as good as the templates, whose slopes do not vary from shower to shower here.
]

#if has("mass_separation") [
  == Mass separation

  #figures("mass_separation")

  The original paper expects better resolution to separate primaries better. We measure that by the
  merit factor of $mu_0$ between #n.pair: the difference of the means over the root of the summed
  variances, at known energy (#fig-ref("mass_separation"), #tab-ref("mass_separation")).
  #each("merit_alone", values => [With the detector's resolution alone, at $lg E = #n.highest_energy$ it
    is #values.])
  Real showers also differ among themselves. We add that spread in quadrature, at this energy
  #n.fluctuations.
  #each("merit", values => [The merit factor is then #values.])
  #if known("merit_gain", "merit_alone_gain") [
    Going from a single window to the profile likelihood changes it by #n.merit_gain, against
    #n.merit_alone_gain without these fluctuations.
  ]
]

#let variants(dim) = [
  #if known(dim + "_resolution") [
    With the #main-method method, the resolution at $lg E = #n.energy$ is #n.at(dim + "_resolution").
  ]
  At $lg E = #n.highest_energy$ the saturated events are #n.at(dim + "_saturation").
  #if known(dim + "_optimum") [The optimal distance is #n.at(dim + "_optimum").]
]

#if has("detector_design") [
  == Detector design

  #figures("detector_design")
  #tabular("detector_design")

  #fig-ref("detector_design") and #tab-ref("detector_design") compare detectors on the same templates.
  #n.detector_settings.
  #variants("detector")
]

#if has("model_comparison") [
  == Models

  #figures("model_comparison")
  #tabular("model_comparison")

  #fig-ref("model_comparison") and #tab-ref("model_comparison") compare the sources of templates in
  the same detector.
  #variants("model")
]
