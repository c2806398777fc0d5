#import "../results.typ": *

= The density against zenith and energy

The law is fitted to single showers, and #fig-ref("attenuation") and #fig-ref("energy") compare it
with their means in bins. #tab-ref("energy_bins") lists the bins of energy.
#if known("shower_scatter") [At 1 EeV, one shower scatters about the law by #n.shower_scatter.]
#if known("migration") [
  The mean density at a measured energy is $M =$ #n.migration times that at the same true energy, and
  all values are corrected for this.
]

#figures("attenuation", "energy")
#tabular("energy_bins")
