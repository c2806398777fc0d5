#import "../results.typ": *

== Models

#fig-ref("model_densities") shows how many muons each model gives, and #fig-ref("model_comparison") and
#tab-ref("model_comparison") what the same detector makes of them.
#variants("model")
#optima("model")

#figures("model_densities")
#figures("model_comparison")
#tabular("model_comparison")

#if has("inferred_mass") [
  A measured density becomes a mass only through a model. We take its logarithm as linear in $ln A$,
  and read the showers of each model with those of #n.model (#tab-ref("inferred_mass")).
  #if known("mass_most_shifts") [
    At $lg E = #n.energy$
    #if n.mass_least_model == n.mass_most_model [
      the inferred $ln A$ of #n.mass_most_model moves by #n.mass_most_shifts.
    ] else [
      the largest shift of the inferred $ln A$ is that of #n.mass_most_model, which has
      #n.mass_most_shifts. The nearest model is #n.mass_least_model, with
      #n.mass_least_shifts.
    ]
    From proton to iron, $ln A$ rises by 4.
  ]

  #tabular("inferred_mass")
]

#let mass-finding = if known("mass_most_shifts") [
  At #n.mass_zenith and $lg E = #n.energy$, reading the showers of #n.mass_most_model with #n.model
  moves the inferred $ln A$ by #n.mass_most_shifts#if logic.models.len() > 2 [; no other model has a
    larger shift].
]
#abstract[#mass-finding #variants("model")]
#conclusion[#mass-finding #variants("model")]
