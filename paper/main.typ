#import "page.typ": pages
#import "results.typ": *

#let title = "Muon densities from segmented counters with time resolution: exact likelihoods and their performance"
#set document(title: title, author: "The muonldf developers", date: none)
#show: pages

#align(center)[
  #par(justify: false, text(15pt, weight: "bold", hyphenate: false, title))
  #v(1em)
  The `muonldf` developers
  #v(1em)
]

#pad(x: 12mm, text(9.5pt)[
  *Abstract.* A muon counter that is cut into segments undercounts when two muons hit one segment
  within one time bin. Ravignani, Supanitsky and Melo gave a profile and an integrated likelihood
  that undo this pile-up, and evaluated both numerically. We reduce the first to one root and the
  second to a series of positive terms, and use them in a study of #n.fits fits of the lateral
  distribution of simulated air showers.
  #if logic.many_failed [Of these, #n.failed have no result.]
  #gathered(<abstract>)
  #if logic.models.len() > 1 [Unless a model is named, these] else [These] results rest on
  #if logic.models.first().source == "transport" [
    a simple model of muon transport, not on CORSIKA showers.
  ] else [the templates of the model #n.model.]
])

= Introduction

The number of muons in an air shower grows with the mass of the cosmic ray that started it, so
arrays of muon counters measure composition. In AMIGA, the muon detector of the Pierre Auger
Observatory @amiga, a counter is a buried scintillator cut into strips. Each strip reports only whether it
is on or off in each time bin. Muons that share a strip and a bin count once, and close to the core
of a shower many do.

Ravignani, Supanitsky and Melo @original, whose work we call the original paper, showed how to use
the time bins in a likelihood for the number of muons, and how to fit a shower's lateral
distribution function (LDF) with it. The method and the design of the study are theirs. They
maximised and integrated numerically, for every counter and every trial value, and that cost
limited their study of the integrated likelihood to 1,000 events at each energy, up to
$lg E = 18.5$. Throughout, $E$ is in eV.

Here we derive closed forms for both likelihoods (@likelihoods), repeat the study with them
(@simulation and @performance), and take up some questions that it left open (@beyond). One Snakemake
@snakemake workflow makes this article, and every result in its text, figures and tables is read from
the files of the same run. The fits are compiled with Numba @numba, and analysed with xarray @xarray.

#assert.eq(
  facts.chapters.keys(), ("method", "performance", "beyond"),
  message: "each chapter of documents/topics/registry.py needs its place here",
)
#let chapter(name) = for topic in facts.chapters.at(name) { include "sections/" + topic + ".typ" }

#chapter("method")

= Performance <performance>
#chapter("performance")

= Beyond the original study <beyond>
#chapter("beyond")

= Conclusions

Neither likelihood of a segmented counter needs a nested minimiser or a Monte Carlo integral. With
their closed forms, every method can be run on every event of a study.
#gathered(<conclusion>)

#if logic.idealised [
  The counters here are idealised: they have no inefficiency, no noise, no muons that cross two strips
  and no pulses longer than a bin.
] else [The pulses and the response of the counters here are assumed.]
There is no electromagnetic punch-through, and showers of one cell do not fluctuate.
#if logic.knows_geometry [The fit is given the true core and direction.]
#if logic.idealised and logic.knows_geometry [
  The resolutions are therefore those of counting and pile-up alone.
]

// The citation style would capitalise it.
#show "Arxiv": "arXiv"
#show "Doi:": "doi:"
#show " (n.d.)": none
#show bibliography: set text(9pt)
#bibliography("references.yaml", title: "References", style: "american-physics-society")

#counter(heading).update(0)
#set heading(numbering: "A", supplement: "Appendix")
= The whole grid and its templates <grid>

#remaining()
