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
  if method == "profile_charge" { return "two-channel profile" } // its label makes no adjective
  let label = logic.labels.at(method)
  let in-lower-case = lower(label.first()) + label.slice(1)
  let (noun, ..qualities) = in-lower-case.split(", ")
  let adjectives = qualities.map(words => words.trim("s", at: end).replace(" ", "-"))
  (..adjectives, noun).join(" ")
}

// The name of the method that the text follows where it has room for only one.
#let main-method = if "main_method" in logic { method-name(logic.main_method) }

// A quoted count with its noun, such as "1 cell" or "42 cells".
#let counted(name, noun) = n.at(name) + " " + noun + if n.at(name) != "1" { "s" }

// The remark that the named extreme leaves out values that could not be measured, if it does.
#let gaps(name) = if name + "_gaps" in logic {
  let (missing, of) = logic.at(name + "_gaps")
  " (without " + str(missing) + " of " + str(of) + " cases, which could not be measured)"
}

// A quoted value with that remark. Use it for whatever is the extreme of many values.
#let extreme(name) = n.at(name) + gaps(name)

// A quoted change, with a plus sign if it is positive, so that no verb need say which way it goes.
#let signed(name) = {
  let value = n.at(name)
  let is-positive = not value.starts-with("−") and value.contains(regex("[1-9]"))
  if is-positive { "+" + value } else { value }
}

// A sentence around the main method's value, set against those of these other methods.
// `sentence` is a function of the values' text, and `form` gives the text of one named value.
// Nothing is set if the main method's value was not measured.
#let finding(name, ..others, form: extreme, sentence) = if known(name + "_" + logic.main_method) {
  let words = (single_window: "a single window", ideal: "ideal counters")
  let found = others.pos().filter(other => other != logic.main_method and known(name + "_" + other))
  let phrases = found.map(other => form(name + "_" + other) + " for " + words.at(other))
  let against = if found != () { ", against " + phrases.join(" and ") }
  sentence(form(name + "_" + logic.main_method) + against)
}

// "between A and B" for the two named ends of a range, or just the one if they print alike.
#let between(least-name, most-name) = {
  let least = n.at(least-name)
  let most = n.at(most-name)
  if least == most { least } else { "between " + least + " and " + most }
  gaps(least-name)
}

// A sentence around the range of a value over all methods, or nothing if it was not measured.
#let spanned(name, sentence) = if known(name + "_least") {
  sentence(between(name + "_least", name + "_most"))
}

// Sentences that are not set here, but gathered into the abstract or into the conclusions, in the
// order of the sections. Each must stand alone, and so name its showers and energy.
#let abstract(body) = [#metadata(body) <abstract>]
#let conclusion(body) = [#metadata(body) <conclusion>]

// All the sentences that the sections have handed to <abstract> or to <conclusion>.
#let gathered(target) = context query(target).map(found => found.value).join([ ])

// The sentence that compares models or detectors; `dim` is "model" or "detector".
#let variants(dim) = [
  Among the #(dim)s, the share of saturated events for #n.showers and $lg E = #n.highest_energy$
  #extreme(dim + "_saturation_range")#if known(dim + "_resolution_range") [, and the resolution of
    the #main-method method in unsaturated events at $lg E = #n.energy$
    #extreme(dim + "_resolution_range"), with statistical errors of up to
    #n.at(dim + "_resolution_error")].
]

// The sentence that compares their optimal distances.
#let optima(dim) = if known(dim + "_optimum_range") [
  Over all showers, the optimal distance #extreme(dim + "_optimum_range").
]

// References to a figure and to a table, by name.
#let fig-ref(name) = ref(label("fig:" + name))
#let tab-ref(name) = ref(label("tab:" + name))

// Figures and tables never float. Each stands where its section calls for it, between two
// paragraphs, so that none can interrupt a sentence or drift into another section.

#let text-width = 172mm
#let text-height = 253mm
#let caption-size = 8.5pt
#let gutter = 5mm // between two figures that stand side by side
#let clearance = 5mm // above and below a figure or a table
#let tallest-drawing = 215mm // leaves room on a page for a caption and a heading
#let least-scales = (1, 0.9, 0.8, 0.75) // to which the appendix may shrink figures

// The size of the named figure's drawing, made to fit on a page. It needs a context.
#let drawing-size(name) = {
  let (width, height) = measure(image("figures/" + name + ".pdf"))
  let scale = calc.min(1, text-width / width, tallest-drawing / height)
  (width: scale * width, height: scale * height)
}

// The named figure with its caption.
#let picture(name, scale: 1) = {
  let drawing = context image("figures/" + name + ".pdf", width: scale * drawing-size(name).width)
  [#figure(drawing, caption: facts.figures.at(name)) #label("fig:" + name)]
}

// The named figures side by side.
#let picture-row(names, scale: 1) = block(breakable: false, spacing: clearance, grid(
  columns: (1fr,) * names.len(),
  gutter: gutter,
  align: top + center,
  ..names.map(picture.with(scale: scale)),
))

// The height that the captions of a row of figures take. Measuring the figures themselves would
// depend on their numbers, and the layout would not settle.
#let captions-height(names) = {
  let width = (text-width + gutter) / names.len() - gutter
  let captions = names.map(name => text(caption-size)[*Figure 00.* #facts.figures.at(name)])
  calc.max(..captions.map(caption => measure(caption, width: width).height)) + figure.gap.to-absolute()
}

// The scale at which these rows of figures just fill that height. Captions keep their size.
#let filling-scale(rows, height) = {
  let fixed = rows.map(row => captions-height(row) + clearance).sum()
  let drawings = rows.map(row => calc.max(..row.map(name => drawing-size(name).height))).sum()
  (height - fixed) / drawings
}

// The rows of figures dealt onto pages, each with as many as fit at the least scale or more.
// `first-room` is the height that is left on the current page.
#let paginated(rows, first-room, least-scale) = {
  let pages = ((rows: (), room: first-room),)
  for row in rows {
    let current = pages.last()
    if filling-scale((..current.rows, row), current.room) >= least-scale {
      pages.last().rows.push(row)
    } else {
      pages.push((rows: (row,), room: text-height))
    }
  }
  pages
}

// Rows of figures on as few pages as possible, and shrunk no more than that takes.
#let packed(rows) = context {
  let bottom-edge = (page.height + text-height) / 2
  let first-room = bottom-edge - here().position().y - clearance
  let choices = least-scales.map(least-scale => paginated(rows, first-room, least-scale))
  let fewest = calc.min(..choices.map(array.len))
  for sheet in choices.find(pages => pages.len() == fewest) {
    for row in sheet.rows {
      picture-row(row, scale: calc.min(1, filling-scale(sheet.rows, sheet.room)))
    }
  }
}

// A table's rows in groups. A row whose first entry is blank belongs to the one above.
#let row-groups(rows) = {
  let groups = ()
  for row in rows {
    if row.first() == "" and groups != () { groups.last().push(row) } else { groups.push((row,)) }
  }
  groups
}

// The entries of a group, whose first one spans its rows and so keeps them on one page.
#let group-entries(rows) = (
  table.cell(rowspan: rows.len(), breakable: rows.len() > 20, rows.first().first()),
  ..rows.map(row => row.slice(1)).flatten(),
)

// The named table with its caption. A long one may go on overleaf, under the same titles.
#let listing(name) = {
  let data = facts.tables.at(name)
  let body = table(
    columns: data.titles.len(),
    align: data.align.clusters().map(side => if side == "l" { left } else { right }),
    table.header(table.hline(stroke: 0.7pt), ..data.titles, table.hline(stroke: 0.4pt)),
    ..row-groups(data.rows).map(group-entries).flatten(),
    table.hline(stroke: 0.7pt),
  )
  show figure: set block(breakable: data.rows.len() > 12, spacing: clearance)
  show figure.caption: set block(sticky: true, spacing: 0pt)
  [#figure(body, caption: data.caption) #label("tab:" + name)]
}

// Those of the named figures that this study has, side by side.
#let figures(..names) = {
  let shown = names.pos().filter(name => name in facts.figures)
  [#metadata(shown.map(name => "fig:" + name)) <placed>]
  if shown != () { picture-row(shown) }
}

// The named table, if this study has it.
#let tabular(name) = if name in facts.tables {
  [#metadata(("tab:" + name,)) <placed>]
  listing(name)
}

// Whatever the text did not place, so that a new exhibit needs no edit here. The tables come
// first, since they can fill what is left of a page. Narrow figures go in pairs.
#let remaining() = context {
  let placed = query(<placed>).map(marker => marker.value).flatten()
  for name in facts.tables.keys() { if "tab:" + name not in placed { listing(name) } }

  let names = facts.figures.keys().filter(name => "fig:" + name not in placed)
  let narrow = names.filter(name => 2 * drawing-size(name).width + gutter <= text-width)
  let wide = names.filter(name => name not in narrow)
  packed(wide.chunks(1) + narrow.chunks(2))
}
