// The look of the pages, which all documents share.
#import "results.typ": caption-size, text-height, text-width

#let pages(body) = {
  set page(paper: "a4", margin: (x: (210mm - text-width) / 2, y: (297mm - text-height) / 2), numbering: "1")
  set text(font: "New Computer Modern", size: 10pt, lang: "en", region: "gb")
  set par(justify: true, leading: 0.6em, spacing: 0.6em, first-line-indent: 1.2em)
  set heading(numbering: "1.1")
  set math.equation(numbering: "(1)", supplement: "Eq.")
  set table(stroke: none, inset: (x: 5pt, y: 2.6pt))
  set enum(spacing: 0.8em)
  show heading: set block(above: 1.5em, below: 0.8em)
  show heading.where(level: 1): set text(12pt)
  show heading.where(level: 2): set text(10pt)
  show math.equation.where(block: false): box
  show math.equation.where(block: true): set block(spacing: 1em)
  show table: set text(8.5pt)
  show table: set par(justify: false)
  show figure.where(kind: table): set figure.caption(position: top)
  show figure.caption: caption => context {
    set text(caption-size)
    block(align(left)[*#caption.supplement #caption.counter.display().* #caption.body])
  }
  // Captions and tables are plain text, with their symbols in Unicode.
  show regex("μ[₀₁₂]?"): found => {
    let index = ("μ₀": 0, "μ₁": 1, "μ₂": 2).at(found.text, default: none)
    if index == none { $𝜇$ } else { $𝜇_#index$ }
  }
  show "lg E": $lg E$
  // Keep a number with its unit.
  show regex("\\d[\\d.,]* (m|ns|GeV)\\b"): box
  body
}

// A long name or path may break anywhere, or it would run off the page.
#let breaking-long-names(body) = {
  show regex("\\S{28,}"): word => word.text.clusters().join(sym.zws)
  body
}
