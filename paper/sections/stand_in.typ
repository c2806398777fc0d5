#import "../results.typ": *

== The stand-in against a hadronic model <stand-in>

Our templates have one tuned number. #tab-ref("stand_in") sets them beside those of a fast cascade
on the collisions of Sibyll 2.3d @sibyll, taken through chromo @chromo, in which nothing is tuned. For
#n.showers and $lg E = #n.energy$ our density differs from Sibyll's by #signed("stand_in_excess")#if (
  n.stand_in_least != n.stand_in_most
) [, and over the cells that both have by #signed("stand_in_least") to #signed("stand_in_most")].
In all those cells the slopes differ by at most #extreme("stand_in_slope").
More muons mean both a finer resolution and more saturation, so these results
move with the model.

#tabular("stand_in")
