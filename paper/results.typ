// What a section can call to quote results and to place figures and tables.
//
// facts.json holds what the topics computed. `n.NAME` is a quoted value, ready to print, and
// `logic.NAME` a finding that chooses between sentences. A value that could not be measured is
// absent. All of it is set as text, never as markup, since it may hold users' names.
#let facts = json("facts.json")
#let n = facts.texts
#let logic = facts.logic

// Whether all these values were measured.
#let known(..names) = names.pos().all(name => name in n)

// Whether this study has a figure or a table of that name.
#let has(name) = name in facts.figures or name in facts.tables

// A method's name within a sentence: "Profile, live segments" becomes "live-segment profile".
#let method-name(method) = {
  let label = logic.labels.at(method)
  let in-lower-case = lower(label.first()) + label.slice(1)
  let (noun, ..qualities) = in-lower-case.split(", ")
  let adjectives = qualities.map(words => words.trim("s", at: end).replace(" ", "-"))
  (..adjectives, noun).join(" ")
}

// The name of the method that the text follows where it has room for only one.
#let main-method = method-name(logic.main_method)

// A quoted count with its noun, such as "1 cell" or "42 cells".
#let counted(name, noun) = n.at(name) + " " + noun + if n.at(name) != "1" { "s" }

// A sentence around the main method's value, set against those of these other methods.
// `sentence` is a function of the values' text. Nothing is set if the value was not measured.
#let finding(name, ..others, sentence) = if known(name + "_" + logic.main_method) {
  let words = (single_window: "a single window", ideal: "ideal counters")
  let found = others.pos().filter(other => other != logic.main_method and known(name + "_" + other))
  let phrases = found.map(other => n.at(name + "_" + other) + " for " + words.at(other))
  let against = if found != () { ", against " + phrases.join(" and ") }
  sentence(n.at(name + "_" + logic.main_method) + against)
}

// "between A and B" for two named values, or just the one if they print alike.
#let between(least-name, most-name) = {
  let least = n.at(least-name)
  let most = n.at(most-name)
  if least == most { least } else { "between " + least + " and " + most }
}

// A sentence around the range of a value over all methods, or nothing if it was not measured.
#let spanned(name, sentence) = if known(name + "_least") {
  sentence(between(name + "_least", name + "_most"))
}

// A sentence that is not set here, but gathered into the article's conclusions.
#let conclusion(body) = [#metadata(body) <conclusion>]

// The sentences that compare models or detectors; `dim` is "model" or "detector".
#let variants(dim) = [
  #if known(dim + "_resolution_range") [
    With the #main-method method, the resolution at $lg E = #n.energy$ #n.at(dim + "_resolution_range").
  ]
  The share of saturated events at $lg E = #n.highest_energy$ #n.at(dim + "_saturation_range").
  #if known(dim + "_optimum_range") [The optimal distance #n.at(dim + "_optimum_range").]
]

// References to a figure and to a table, by name.
#let fig-ref(name) = ref(label("fig:" + name))
#let tab-ref(name) = ref(label("tab:" + name))

// The named figure with its caption, in place.
#let picture(name) = [
  #figure(image("figures/" + name + ".pdf"), caption: facts.figures.at(name))
  #label("fig:" + name)
]

// The named table with its caption, in place.
#let listing(name) = {
  let data = facts.tables.at(name)
  let body = table(
    columns: data.titles.len(),
    align: data.align.clusters().map(side => if side == "l" { left } else { right }),
    table.hline(stroke: 0.7pt),
    table.header(..data.titles, table.hline(stroke: 0.4pt)),
    ..data.rows.flatten(),
    table.hline(stroke: 0.7pt),
  )
  // Only a table that may not fit on a page is split.
  show figure: set block(breakable: data.rows.len() > 45)
  show figure.caption: set block(sticky: true)
  [#figure(body, caption: data.caption) #label("tab:" + name)]
}

// Content that floats to the top or the bottom of a page.
#let floating(body) = place(auto, float: true, clearance: 1.6em, block(width: 100%, body))

// Those of the named figures that this study has, floating side by side.
#let figures(..names) = {
  let shown = names.pos().filter(name => name in facts.figures)
  [#metadata(shown.map(name => "fig:" + name)) <placed>]
  if shown != () {
    floating(grid(columns: (1fr,) * shown.len(), gutter: 5mm, align: top + center, ..shown.map(picture)))
  }
}

// The named table, floating, if this study has it.
#let tabular(name) = if name in facts.tables {
  [#metadata(("tab:" + name,)) <placed>]
  floating(listing(name))
}

// Whatever the text did not place, so that a new exhibit needs no edit here.
#let remaining() = context {
  let placed = query(<placed>).map(marker => marker.value).flatten()
  set figure(gap: 0.5em)
  show figure: set block(below: 2em)
  for name in facts.figures.keys() { if "fig:" + name not in placed { picture(name) } }
  for name in facts.tables.keys() { if "tab:" + name not in placed { listing(name) } }
}
