#import "../results.typ": *

#if logic.has_bands or logic.model_notes != () [
  = Between protons and iron

  #if logic.has_bands [
    #fig-ref("models") sets the density beside the mean densities that the models give for protons
    and for iron.
  ]
  #if logic.has_z or logic.has_z_in_bins [
    Its place between them is
    $z = ln(rho slash rho_"p") slash ln(rho_"Fe" slash rho_"p")$#if logic.has_z [, which
      #tab-ref("z") gives at 1 EeV].
    For this, a model's densities at the showers' energies and zenith angles go through the same fit
    and bins as the data.
  ]
  #let beyond = [by more than #n.significant_errors times the combined known error]
  #if known("models_beyond_iron") [There, the density is above that of iron for #n.models_beyond_iron, #beyond.]
  #if known("models_beyond_protons") [There, the density is below that of protons for #n.models_beyond_protons, #beyond.]
  #if known("models_of_cascade") [
    The muons of #n.models_of_cascade come from this program's fast cascade, and not from a full
    simulation of air showers. No error here covers its approximations.
  ]
  #logic.model_notes.map(note => [The #note.]).join([ ])

  #if logic.has_bands { figures("models") }
  #if logic.has_z { tabular("z") }
]
