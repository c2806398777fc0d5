// The frame of the measurement's report. Its sections are in measurement/.
#import "page.typ": breaking-long-names, pages
#import "results.typ": *

#let title = "The mean muon density of " + if logic.is_simulated { "simulated " } + "air showers"
#set document(title: title, date: none)
#show: pages
// Any page may be passed on alone.
#set page(header: context if here().page() > 1 {
  set text(8pt, fill: luma(40%))
  if logic.is_simulated [Simulated data]
  h(1fr)
  if logic.failed_checks != () [A check of the data has failed: see the first page] else if (
    logic.notes != ()
  ) [The analysis gave warnings: see the first page]
})
#set table(inset: (x: 5pt, y: 3pt))
#show table: set par(leading: 0.45em)
#show table: set text(hyphenate: false)
#set list(spacing: 0.7em)
// Captions and tables are plain text, with their symbols in Unicode.
#show "ρ₃₅": $rho_35$
#show "a₁": $a_1$
#show "a₂": $a_2$
#show "Index b": [Index $b$]
#show: breaking-long-names

#align(center, par(justify: false, text(15pt, weight: "bold", hyphenate: false, title)))
#v(0.6em)

#let chapter(name) = for topic in facts.chapters.at(name) { include "measurement/" + topic + ".typ" }
#chapter("findings")

= Method

#let arxiv(id) = link("https://arxiv.org/abs/" + id)[arXiv:#id]
Each shower's lateral distribution is fitted with a likelihood that undoes the pile-up of muons in a
counter's strips, after Ravignani, Supanitsky and Melo (#arxiv("1606.02531")). It allows for the
calibration's masked strips, noise and corner clipping. The idea of finding the clipping from the
data is that of #arxiv("2606.11097").
#if logic.uses_charge [
  The modules' charge is joined with their hits, as #arxiv("2401.12015") and #arxiv("2510.02980")
  have done.
]
The energy and the direction of each shower are taken as given.

The law of @law is fitted to the showers' densities. Each is weighed by the variance that the law
expects and never by its own error, which would favour low values. Measured energies scatter, and in
a falling spectrum more showers move up than down. The fit undoes this with one factor $M$, which
holds for a spectrum of one power, log-normal energies, and a trigger that takes every shower in the
range (compare #arxiv("1503.09027")). The scale $z$ is that of #arxiv("2108.04824").

#chapter("closing")
