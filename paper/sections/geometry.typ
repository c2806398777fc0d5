#import "../results.typ": *

== Errors of the geometry <geometry>

An experiment knows the core and the direction only from another detector. We move the core that
the fit is told by a Gaussian error along each axis on the ground, and tilt the axis likewise; the
sizes of both errors are assumed. The fit either takes this geometry as told, or varies the core
$(x, y)$ too and adds $((x - x_0)^2 + (y - y_0)^2) \/ sigma^2$ to the cost. Its intervals are then
profiled over the core. The direction is never fitted. #fig-ref("geometry") and #tab-ref("geometry")
compare the cases, with all events kept.

#figures("geometry")

#let has-case(role) = known("geometry_" + role + "_resolution", "geometry_" + role + "_coverage")
#if has-case("told") [
  With an error of #n.geometry_told taken as told, the #method-name(logic.geometry_told_method) method
  has at $lg E = #n.energy$ a resolution of
  #n.geometry_told_resolution and a coverage of #n.geometry_told_coverage#if has-case("exact") [,
    against #n.geometry_exact_resolution and #n.geometry_exact_coverage for the exact geometry].
]
#if has-case("fitted") [
  Fitting the core gives #n.geometry_fitted_resolution and #n.geometry_fitted_coverage at
  $lg E = #n.energy$, and over all energies a coverage that is
  #between("geometry_fitted_lowest", "geometry_fitted_highest").
]
#if has-case("last") [
  With errors of #n.geometry_last #if logic.geometry_last_fits_core [and the core fitted] else [taken
    as told], the coverage is #between("geometry_last_lowest", "geometry_last_highest").
]
#if known("geometry_exact_optimum", "geometry_told_optimum") [
  Over the unsaturated events of all showers, the error of #n.geometry_told takes the optimal distance
  from #n.geometry_exact_optimum to #n.geometry_told_optimum#if known("geometry_fitted_optimum") [, or to
    #n.geometry_fitted_optimum with the core fitted].
]

#tabular("geometry")

#let main-finding = if has-case("told") [
  For #n.showers and $lg E = #n.energy$, with all events kept, an error of #n.geometry_told in the
  geometry takes the coverage of the $1 sigma$ intervals #if has-case("exact") [from #n.geometry_exact_coverage] to
  #n.geometry_told_coverage#if has-case("fitted") [, and fitting the core under a constraint takes it
    to #n.geometry_fitted_coverage].
] else if has-case("fitted") [
  For #n.showers and $lg E = #n.energy$, with an error of #n.geometry_fitted in the geometry and the core
  fitted under a constraint, the $1 sigma$ intervals have a coverage of #n.geometry_fitted_coverage.
]
#abstract(main-finding)
#conclusion[
  #main-finding
  #if has-case("exact") and has-case("told") and has-case("fitted") [
    The resolution is #n.geometry_exact_resolution with the exact geometry, #n.geometry_told_resolution
    with the error, and #n.geometry_fitted_resolution with the core fitted.
  ]
]
