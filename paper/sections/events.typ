#import "../results.typ": *

== Events

The study covers #n.primaries showers at #n.zeniths, with $lg E$ = #n.energies. Each combination, a
_cell_, has #n.events events. The detector, #n.detector, has #n.layout. A counter has an area of
#n.area m² and #n.segments segments, and is read in bins of #n.window ns. Cores are uniform over the
ground that is nearest to the central counter, and azimuths are uniform.

Each counter receives a Poisson number of muons, with a mean of the density times its area times
$cos theta$. Each muon gets a segment and a delay (#fig-ref("arrival_times")), and the phase of the
clock is random. A counter triggers on #n.trigger #if logic.counts_hits [hits] else [muons] or more. Events of one cell share one LDF,
so they hold no shower-to-shower fluctuations.
#if logic.many_detectors [Unless stated otherwise, results are for this detector.]

#figures("arrival_times", "example_event")

== The fit

Every method fits the same events. It minimises the sum of $f$ over the counters for $mu_0$, the
muons in a counter at $r_0 = #n.reference$ m, and for the slope $beta$, which is held between
#n.beta_range. An untriggered counter contributes the Poisson probability of staying below the
trigger. #fig-ref("example_event") shows one fit. Since $ln mu(r)$ is linear in $ln mu_0$ and $beta$,
a few Newton steps find the minimum, and a few more the profiled intervals, whose ends lie where the
sum has risen by 1. An event that they cannot settle goes to Minuit @minuit, through iminuit @iminuit.

#if n.failed == "0" [All #n.fits fits have a result.] else [Of the #n.fits fits, #n.failed have no result. #if n.unconverged != "0" [
  Both minimisers failed in #n.unconverged of these; any others
] else [Such events] have too few triggered counters, or only saturated ones.] In #n.slope_at_limit fits the slope
ends at a limit, and these are kept.
