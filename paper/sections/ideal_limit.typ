#import "../results.typ": *

== The limit of ideal counters

No unbiased fit with a free slope can beat the Cramér–Rao bound of ideal counters, which
#fig-ref("resolution") shows. We compute it from the Fisher information of Poisson counts that are
only known to be below the trigger when they are, and average the variance over cores.
#if known("bound") [At $lg E = #n.highest_energy$ the bound is #n.bound#if known("ideal_at_bound", "ideal_error") [, and
  the ideal fit reaches #n.ideal_at_bound ± #n.ideal_error].]

#if has("pile_up_loss") [
  A segmented counter differs from the ideal one in two ways: pile-up blurs its counts, and dropping
  saturated events changes the sample. #fig-ref("pile_up_loss") and #tab-ref("pile_up_loss") tell the
  two apart by fitting ideal counters to just the events that a method keeps.
  #if logic.counts_hits [Here pile-up includes the effects of the dead time and the response.]
  #if "profile_charge" in logic.methods [With the charge, it includes the scatter of that too.]
  #finding("pile_up_loss", "single_window", form: signed, loss => [At $lg E = #n.highest_energy$,
    pile-up changes the width of the #main-method method by #loss.])
  #finding("selection_loss", form: signed, loss => [The selection of the #main-method method alone
    changes it by #loss.])

  #figures("pile_up_loss")
]
