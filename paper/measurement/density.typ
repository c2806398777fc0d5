#import "../results.typ": *

= The density against zenith and energy

The law is fitted to single showers, and #fig-ref("attenuation") and #fig-ref("energy") compare it
with their means in bins. #tab-ref("energy_bins") lists the bins of energy.
#if known("shower_scatter") [At 1 EeV, one shower scatters about the law by #n.shower_scatter.]
#if known("migration") [
  The mean density at a measured energy is $M =$ #n.migration times that at the same true energy, and
  all values are corrected for this. It assumes that the _mean_ measured energy is the true one.
  Energies whose logarithm is unbiased instead, with the resolution $sigma$, must first be multiplied
  by $exp(-sigma^2 slash 2)$, or $rho_35$ is too low by the share $b sigma^2 slash 2$.
]

#figures("attenuation", "energy")
#tabular("energy_bins")
