// The sheets of model.py as a PDF. They arrive as data, so that nobody's text is read as markup.
#let report = json(bytes(sys.inputs.report))
#let (ink, grey, rule, wash, violet) = ("#17507e", "#5b6670", "#e4e7ea", "#f3f6f9", "#6b3fa0").map(rgb)
#let tones = (ok: ink, flagged: rgb("#a85a00"), failed: rgb("#b3261e"))
#let tones = tones + (simulated: violet, warning: tones.flagged, notice: grey)
#let tones = tones + (yes: rgb("#1d7044"), no: tones.failed, too_close: tones.flagged, unjudged: grey)

#set document(title: report.mark + ": " + report.sheets.first().title)
#set text(font: json(bytes(sys.inputs.fonts)), fallback: false, size: 8pt, ligatures: false, fill: rgb("#1c2329"))
#set par(spacing: 0.9em, leading: 0.55em)
#set block(spacing: 0.9em)
#set sub(typographic: false, size: 0.75em, baseline: 0.2em)
#show heading: set text(fill: ink)
#show heading.where(level: 1): set text(size: 15pt)
#show heading.where(level: 2): set text(size: 9pt)
#show heading.where(level: 2): set block(above: 1.5em, below: 0.7em)

#let rich(words) = {
  show regex("_\\{\\w+\\}"): it => sub(it.text.slice(2, -1))
  words
}

// A very long word would run off the page.
#let wrapped(words) = words.replace(regex("[^\\s\\p{Han}]{28,}"), it => {
  it.text.clusters().chunks(14).map(part => part.join()).join(sym.zws)
})

#let facts(part) = {
  let label(words) = pad(right: 3pt, text(fill: grey, rich(words)))
  let half(pair) = (label(pair.first()), wrapped(pair.last()))
  let line(two) = (half(two.first()), [], if two.len() == 2 { half(two.last()) } else { ([], []) })
  grid(
    columns: (3.4cm, 1fr, 0.5cm, 3.8cm, 1fr),
    inset: (y: 2.8pt),
    stroke: (x, _) => if x != 2 { (bottom: 0.5pt + rule) },
    ..part.pairs.chunks(2).map(line).flatten(),
    ..part.wide.map(((name, value)) => (label(name), grid.cell(colspan: 4, wrapped(value)))).flatten(),
  )
}

#let readings(part) = {
  let kinds = part.align.clusters()
  let spare = "w" not in kinds
  let width(index, kind) = {
    let entries = part.rows.map(row => row.at(index).split("\n")).flatten() + part.header.at(index).split("\n")
    let longest = calc.max(..entries.map(entry => entry.replace(regex("[_{}]"), "").clusters().len())) + 2
    // Columns of words share the room left over. A table of numbers fills the page evenly.
    if kind == "w" { calc.sqrt(calc.min(longest, 200)) * 1fr } else if (
      not spare or index == 0 and kind == "l"
    ) { auto } else { longest * 1fr }
  }
  set text(size: if kinds.len() > 10 { 7pt } else { 7.5pt })
  table(
    columns: kinds.enumerate().map(pair => width(..pair)),
    align: kinds.map(kind => if kind == "r" { right } else { left }),
    inset: (x: if kinds.len() > 11 { 2.5pt } else { 3.5pt }, y: 3pt),
    stroke: (_, y) => (bottom: 0.5pt + if y == 0 { grey } else { rule }),
    fill: (_, y) => if y == 0 { wash },
    table.header(..part.header.map(title => strong(rich(title)))),
    ..part
      .rows
      .enumerate()
      .map(((index, row)) => {
        let tone = part.tones.at(index, default: "")
        let cells = row.enumerate(start: 1).map(((count, cell)) => {
          let (first, ..rest) = cell.split("\n").map(wrapped)
          if count == row.len() and tone != "" { text(fill: tones.at(tone), weight: "bold", first) } else { first }
          for line in rest { linebreak() + text(fill: grey, size: 0.9em, line) }
        })
        if index in part.muted { cells.map(cell => text(fill: grey, style: "oblique", cell)) } else { cells }
      })
      .flatten()
      .map(table.cell.with(breakable: false)),
  )
}

#let plots(all) = {
  let drawn(plot) = block(breakable: false, {
    image(bytes(plot.svg), format: "svg", width: 100%, alt: plot.caption)
    v(-0.6em)
    text(size: 7pt, fill: grey, plot.caption)
  })
  if all.len() == 1 { align(center, block(width: if all.first().wide { 100% } else { 46% }, drawn(all.first()))) } else {
    for pair in all.chunks(2) {
      block(breakable: false, grid(columns: (1fr, 1fr), column-gutter: 0.6cm, ..pair.map(drawn)))
    }
  }
}

#let words(part) = {
  set text(size: 7pt, fill: grey) if part.small
  let body = if part.lead != "" { strong(rich(part.lead)) + " " } + rich(part.words)
  if part.tone == "simulated" { body = align(center, text(fill: violet, weight: "bold", body)) }
  if part.tone == "" { block(body) } else {
    block(width: 100%, inset: 5pt, spacing: 0.6em, fill: tones.at(part.tone).transparentize(88%), body)
  }
}

#let headline(result) = block(
  width: 100%,
  inset: (x: 10pt, y: 9pt),
  fill: wash,
  stroke: (left: 3pt + tones.at(result.status)),
  {
    let tone = tones.at(result.status)
    place(top + right, box(stroke: 0.6pt + tone, radius: 2pt, inset: (x: 6pt, y: 4pt), text(fill: tone, result.verdict)))
    block(text(fill: grey, rich(result.label)))
    block(text(size: 17pt, weight: "bold", result.value))
    for line in result.lines { block(below: 0.6em, rich(line)) }
  },
)

#let conformity(part) = block(width: 100%, stroke: 1pt + tones.at(part.meets), breakable: false, stack(
  block(width: 100%, inset: (x: 10pt, y: 7pt), fill: tones.at(part.meets), {
    text(size: if part.words.len() > 56 { 10pt } else { 14pt }, weight: "bold", fill: white, part.words)
  }),
  block(width: 100%, inset: (x: 10pt, y: 6pt), rich(part.rule)),
))

#let sections(all, close: none) = for (count, section) in all.enumerate(start: 1) {
  let titled = section.title != ""
  let setters = (facts: facts, table: readings, text: words, plots: part => plots(part.plots), headline: headline)
  let setters = setters + (conformity: conformity)
  block(width: 100%, breakable: not section.whole, above: if titled { 1.6em } else { 1.1em }, {
    if titled { heading(level: 2, section.title) }
    for (index, part) in section.blocks.enumerate(start: 1) {
      // The signatures, and the mark of the end, never stand on a page alone.
      let last = count == all.len() and index == section.blocks.len()
      block(width: 100%, sticky: last, setters.at(part.kind)(part))
    }
    if count == all.len() { close }
  })
}

#let letterhead(sheet) = block(stroke: (bottom: 1.5pt + ink), inset: (bottom: 6pt), grid(
  columns: (auto, 1fr, auto),
  align: (bottom, bottom, right + bottom),
  if report.lab.logo != "" { pad(right: 0.4cm, image(bytes(report.lab.logo), format: "svg", alt: "Logo")) },
  {
    text(size: 10pt, weight: "bold", wrapped(report.lab.name))
    for line in report.lab.lines { linebreak() + wrapped(line) }
  },
  pad(left: 0.6cm, text(size: 9pt, weight: "bold", report.mark) + linebreak() + sheet.name),
))

#let signatures(sheet) = block(breakable: false, above: 1.1cm, grid(
  columns: (2fr, 2fr, 2fr, 3fr),
  column-gutter: 0.5cm,
  inset: (top: 4pt),
  stroke: (top: 0.5pt),
  ..sheet.signatures.map(((label, name)) => if name == "" { label } else { [#label: *#wrapped(name)*] }),
))

#for (count, sheet) in report.sheets.enumerate(start: 1) {
  let simulated = if sheet.simulated { text(fill: violet, weight: "bold")[SIMULATED] + [ · ] }
  set page(
    paper: if report.paper == "letter" { "us-letter" } else { "a4" },
    margin: (x: 16mm, top: 13mm, bottom: 17mm),
    foreground: if not report.signed {
      rotate(-50deg, text(size: 120pt, weight: "bold", fill: grey.transparentize(92%))[DRAFT])
    },
    footer: context text(size: 7pt, fill: grey)[
      #simulated *#report.mark* · #sheet.name · #report.footer #h(1fr)
      Page #counter(page).display("1 of 1", both: true)
    ],
  )
  pagebreak(weak: true)
  let end = if count == report.sheets.len() {
    block(width: 100%, above: 1.5em, inset: (top: 5pt), stroke: (top: 1.5pt + ink), align(center)[*End of report*])
  }
  let close = if sheet.details == () { block(breakable: false, above: 1.1cm, signatures(sheet) + end) } else { signatures(sheet) }
  let front = letterhead(sheet) + heading(level: 1, sheet.title) + sections(sheet.front, close: close)
  front
  if sheet.details != () {
    // The details begin a new page, unless the client's part has already run over on to one.
    context if measure(front, width: page.width - 32mm).height <= page.height - 30mm { pagebreak(weak: true) }
    sections(sheet.details, close: end)
  }
}
