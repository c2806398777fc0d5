#import "../results.typ": *

= Errors

Each systematic error in #tab-ref("errors") is the change of the result when the measurement is
redone with one thing varied.
#if known("density_statistical_share") [The statistical error of $rho_35$ is #n.density_statistical_share.]
#if known("largest_source") [
  Its #if logic.unknown_errors != () [known] systematic error is #n.density_systematic_share, and the
  largest part, #n.largest_share, comes from the #n.largest_source.
]
#if logic.unknown_errors != () [An unknown error is not zero: it is missing from the sum, and may be the largest.]
#if logic.has_several_z [The column $z$ is for #n.first_model, and `errors.csv` has all models.]
#tab-ref("correlations") gives the statistical correlations.

#tabular("errors")
#tabular("correlations")
