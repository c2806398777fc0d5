#import "../results.typ": *

= The likelihoods <likelihoods>

A counter has $n$ segments and expects $mu$ muons, of which $mu_i$ fall in time bin $i$. Muons are
Poisson distributed and hit the segments uniformly, so a segment is on in bin $i$ with the
probability $p_i = 1 - e^(-mu_i \/ n)$, and the number $k_i$ that are on is binomial. Up to a
constant,
$ L(mu_1, mu_2, dots) = product_i e^(-mu_i) (e^(mu_i \/ n) - 1)^(k_i). $ <binomial>
Its maximum is at $hat(mu)_i = -n ln(1 - k_i \/ n)$. A counter with some $k_i = n$ is _saturated_:
its $hat(mu)_i$ is infinite. We write $K = sum k_i$ and $f = -2 ln(L \/ L_"max") = -2 ln lambda$.

Only the sum $mu = sum mu_i$ is of interest, and the methods differ in how they dispose of its
shares. The _single window_ ignores time, and applies @binomial to one bin that holds the whole
signal. The _ideal counter_ has no pile-up and a Poisson likelihood; it is the yardstick. The other
two use the bins.

== The profile likelihood is one root

The profile likelihood is the maximum of @binomial at fixed $mu$. There the derivatives
$partial ln L \/ partial mu_i = k_i \/ (n p_i) - 1$ of all occupied bins equal one Lagrange
multiplier. So every $p_i$ is the same multiple $s$ of the observed fraction $k_i \/ n$:
$ mu_i = -n ln(1 - s k_i / n), quad sum_i mu_i = mu, quad (d f) / (d mu) = 2 (1 - 1 / s). $ <root>
Empty bins get no muons. The sum rises from zero to infinity as $s$ goes from 0 to $n \/ max k_i$,
so the middle equation has exactly one root, however many bins there are. Since $s$ rises with
$mu$, $f$ is convex. We solve for the $mu_i$ of the fullest bin, because $s$ loses its precision at
large $mu$.

== The integrated likelihood is a series

The integrated likelihood averages @binomial over all shares of the $N$ occupied bins. With
$t = mu \/ n$ and $g_k (t) = (e^t - 1)^k$, that average is a convolution,
$L_I prop e^(-mu) t^(1 - N) (g_(k_1) * dots.c * g_(k_N))(t)$. The Laplace transform of $g_k$ is
$k! \/ [z (z - 1) dots.c (z - k)]$, and the transform of the convolution is the product of these. In
powers of $1 \/ z$ it is proportional to
$ z^(-(K + N)) product_(x in X) 1 / (1 - x \/ z) = sum_(j >= 0) h_j z^(-(K + N + j)), $
where $X$ holds the numbers $1, dots, k_i$ of every bin, and $h_j$ is their complete homogeneous
symmetric polynomial of degree $j$. Inverting term by term gives
$ L_I (mu) prop e^(-mu) sum_(j >= 0) h_j t^(K + j) / ((K + N - 1 + j)!). $ <series>
The $h_j$ follow from $h_0 = 1$ by Newton's identities, $j h_j = sum_(i = 1)^j h_(j - i) sum_(x in X) x^i$.
All terms are positive, so nothing cancels, and $j$ counts the muons that pile-up hides. Where these
are many, we invert the transform along a contour through its saddle point instead, at a cost that
does not grow with $mu$.

The original paper does not say whether empty bins take a share. We give them none, since otherwise
the result would depend on the length of the recorded trace. The choice matters
(#tab-ref("empty_bins")): with #n.empty_bins empty bins, the maximum for $k = (96, 48)$ falls from
#n.maximum_integrated to #n.empty_maximum.

#tabular("empty_bins")

== A worked example

#fig-ref("two_bin_contours") shows the example of the original paper, $k = (96, 48)$ with $n = 192$.
At $mu = 165$ the best share is $mu_1 = #n.best_split$. The profile and integrated likelihoods of
this signal nearly coincide, and both are narrower than that of a single window
(#fig-ref("likelihood_comparison")). They part when a bin is full. For $k = (192, 96)$ the profile
likelihood only rises, and gives the limit $mu > #n.lower_limit_profile$ at $1 sigma$. The integrated
one keeps a shallow maximum, at #n.saturated_maximum, since ever fewer shares leave the second bin
half empty as $mu$ grows.

#figures("two_bin_contours", "likelihood_comparison")

We found three slips in the original paper's treatment of this example. None touches its conclusions.

+ The two-bin $f(mu)$ has the wrong sign before its sum. As printed it gives #n.printed_cost_at_cut
  at $mu = 165$, where the right value is #n.cost_at_cut.
+ The double sum of the two-bin integrated likelihood must start at $i = j = 0$, not at 1; as printed
  it is negative. Its terms alternate in sign, and cancel too strongly for double precision.
+ The integrated maximum is #n.maximum_integrated, not the #n.maximum_profile of the profile.
