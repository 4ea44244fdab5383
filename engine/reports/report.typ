// Every text in `said` is shown as it is. pdf.py prepares it, for a line or for a network.
#let said = json(bytes(sys.inputs.data))
#let (ink, soft, accent, wash, edge, notice) = said.colours.map(rgb)

#set document(title: said.title)
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 16mm, bottom: 18mm),
  footer: context text(7pt, soft, grid(
    columns: (1fr, auto),
    gutter: 12pt,
    [Coastline · #said.name · Simulated figures · #said.date],
    counter(page).display("1 / 1", both: true),
  )),
)
// A word that is wider than its column may break anywhere.
#show regex("\\w{24,}"): word => word.text.clusters().join(sym.zws)
#show heading.where(level: 1): it => block(below: 12pt, sticky: true, text(15pt, accent, it.body))
#show heading.where(level: 2): it => block(above: 20pt, below: 8pt, sticky: true, text(11pt, it.body))

#let aside(body) = block(above: 7pt, text(7.5pt, soft, body))
#let whole(title, body) = block(breakable: false, above: 20pt, { heading(level: 2, title); body })
#let rules(count, total) = (_, y) => (
  bottom: if total and y == count { none } else if y == 0 or (total and y == count - 1) { 0.5pt + soft } else { 0.4pt + edge },
)

#let listing(rows, columns, numbers: true, size: 8pt, pad: 4.2pt, total: false) = text(size, table(
  columns: columns,
  align: (x, _) => if numbers and x > 0 { right } else { left },
  stroke: rules(rows.len() - 1, total),
  inset: (x: 4pt, y: pad),
  table.header(..rows.first().map(cell => text(soft, weight: "bold", cell))),
  ..rows.slice(1).enumerate(start: 2).map(((n, row)) => if total and n == rows.len() { row.map(strong) } else { row }).flatten(),
))

#let figures(part) = if part.rows.len() > 1 {
  whole(part.title, listing(part.rows, (1fr, ..(if part.rows.first().len() > 4 { 17% } else { 22% },) * (part.rows.first().len() - 1))))
}

#let bar(fall, range) = block(width: 100%, height: 11pt, {
  let between(left, right, body) = place(horizon, dx: left * 100%, box(width: (right - left) * 100% + 0.6pt, body))
  let colour = rgb(said.kinds.at(fall.kind)).lighten(if range == none { 0% } else { 45% })
  if fall.left < fall.right { between(fall.left, fall.right, rect(width: 100%, height: 11pt, fill: colour)) }
  if range != none {
    between(..range, rect(width: 100%, height: 5pt, stroke: (x: 0.7pt + ink)))
    between(..range, line(length: 100%, stroke: 0.7pt + ink))
  }
})

// A table with a bar in each row, and a note under each label.
#let barred(part, widths: (2.6fr, 1fr), pad: 6pt, total: false) = table(
  columns: (..widths, ..(auto,) * (part.heading.len() - 1)),
  align: (x, y) => (if y == 0 { bottom } else { horizon }) + if x > 1 { right } else { left },
  stroke: rules(part.rows.len(), total),
  inset: (x, _) => (left: if x > 1 { 8pt } else { 4pt }, right: 4pt, y: pad),
  table.header(..(part.heading.first(), "", ..part.heading.slice(1)).map(cell => text(7pt, soft, weight: "bold", cell.replace(" (", "\n(").replace("MWh ", "MWh\n")))),
  ..part.rows.enumerate().map(((n, ((label, ..cells), fall))) => {
    let is-total = total and n == part.rows.len() - 1
    let shown(cell) = if is-total { text(accent, strong(cell)) } else { cell }
    let note = if fall != none and fall.note != "" { (text(7.5pt, soft, fall.note),) } else { () }
    let range = part.at("ranges", default: ()).at(n, default: none)
    (stack(spacing: 5pt, strong(shown(label)), ..note), if fall != none and part.rows.len() > 1 { bar(fall, range) } else { [] }, ..cells.map(shown))
  }).flatten().map(table.cell.with(breakable: false)),
)

#let speeds(chart, height: 125pt) = whole(chart.title, {
  set text(7pt, soft)
  pad(left: 20pt, top: 16pt, bottom: 24pt, block(width: 100%, height: height, {
    place(dx: -20pt, dy: -14pt)[Speed (km/h)]
    place(right, dy: -14pt, chart.curves.map(((name, colour, weight, _)) => {
      box(baseline: -2.5pt, line(length: 14pt, stroke: weight * 0.8pt + rgb(colour))) + h(4pt) + name
    }).join(h(12pt)))
    for (y, label) in chart.up {
      place(dy: (1 - y) * 100%, line(length: 100%, stroke: 0.4pt + if y == 0 { soft } else { edge }))
      place(dx: -24pt, dy: (1 - y) * 100% - 2.5pt, box(width: 20pt, align(right, label)))
    }
    for (x, label) in chart.across {
      place(dx: x * 100% - 20pt, dy: 100% + 5pt, box(width: 40pt, align(center, label)))
    }
    place(center, dy: 100% + 16pt)[Distance (m)]
    for (_, colour, weight, points) in chart.curves {
      let (first, ..rest) = points.map(((x, y)) => (x * 100%, (1 - y) * 100%))
      let stroke = (paint: rgb(colour), thickness: weight * 0.8pt, join: "round")
      place(curve(stroke: stroke, curve.move(first), ..rest.map(curve.line)))
    }
  }))
  aside(chart.caption)
})

// `unit` is the length of one of the sheet's pixels.
#let map(sheet, unit: 0.6pt) = if sheet != none { whole("On the map", {
  set text(12 * unit, soft)
  let pen((_, colour, width, dashed, opacity)) = (
    paint: rgb(colour).transparentize(100% - opacity * 100%),
    thickness: width * unit,
    join: "round",
    dash: if dashed { (4 * unit, 3 * unit) },
  )
  block(width: sheet.width * unit, height: sheet.height * unit, {
    for (key, points) in sheet.strokes {
      let (first, ..rest) = points.map(((x, y)) => (x * unit, y * unit))
      place(curve(stroke: pen(key), curve.move(first), ..rest.map(curve.line)))
    }
    for (x, y, size) in sheet.stops {
      place(dx: (x - size / 2) * unit, dy: (y - size / 2) * unit, circle(radius: size / 2 * unit, fill: white, stroke: 1.3 * unit + ink))
    }
    for (name, x, y, bold, dx, dy, side) in sheet.labels {
      let body = align(horizon + (right, center, left).at(side + 1), if bold { text(ink, strong(name)) } else { name })
      place(dx: (x + dx + (side - 1) * 500) * unit, dy: (y + dy - 7) * unit, box(width: 1000 * unit, height: 14 * unit, body))
    }
  })
  let keys = sheet.legend.map(key => box(box(baseline: -2.5pt, line(length: 14pt, stroke: pen(key))) + h(4pt) + key.first()))
  aside((strong(sheet.title), ..keys).join(h(9pt, weak: true)))
}) }

#let cards(columns, cells) = grid(columns: columns, gutter: 6pt, fill: wash, inset: 10pt, ..cells)

#let remarks(texts) = if texts.len() > 0 {
  block(fill: notice, inset: 9pt, width: 100%, above: 8pt, text(8pt, stack(spacing: 8pt, ..texts)))
}

// What is too long for a page is set wider and scaled down, so that it stays one page.
#let one-page(body, greatest: 100) = layout(room => {
  let at(factor) = block(width: room.width / factor, body)
  let factors = range(greatest, 10, step: -3).map(pct => pct / 100)
  let factor = factors.find(f => measure(at(f)).height * f <= room.height)
  place(scale(factor * 100%, origin: top + left, reflow: true, at(factor)))
})

#let decision(of, name, size) = {
  name
  block(above: 8pt, text(soft, grid(columns: (1fr, auto), gutter: 14pt, of.subtitle, of.date)))
  block(above: 18pt, below: 13pt, text(size, weight: "bold", par(leading: 0.5em, of.conclusion)))
  block(below: 13pt, text(10pt, of.caveat))
  cards((1fr, 1fr), of.figures.map(figure => stack(
    spacing: 7pt,
    text(soft, weight: "bold", figure.label),
    text(size - 3pt, accent, weight: "bold", figure.value),
    text(8pt, soft, figure.detail),
  )))
  whole(of.measures.title, if of.measures.rows.len() > 0 {
    barred(of.measures, widths: (1fr, if of.measures.total { 60pt } else { 0pt }), total: of.measures.total)
  } else [No measure that is counted saves anything, so there is nothing to decide yet.])
}

#one-page(greatest: 106, {
  decision(said, text(10pt, accent, weight: "bold", said.title), 20pt)
  let count = said.premises.len()
  if count > 0 {
    let title = ("The assumption that matters", "The two assumptions that matter", "The three assumptions that matter").at(count - 1)
    whole(title + " most", cards((1fr,) * count, said.premises.map(premise => stack(
      spacing: 8pt,
      text(7.5pt, soft, premise.label),
      text(9pt, strong(premise.value)),
      text(7.5pt, soft)[#text(accent, strong(premise.share + ".")) #premise.step],
    ))))
  }
  block(above: 16pt, stroke: (left: 2pt + accent), inset: (left: 9pt, y: 3pt), said.simulated)
  remarks(said.remarks)
})

#pagebreak()
#if said.lines.len() > 0 {
  heading(said.ranking.title)
  text(8pt, barred(said.ranking, widths: (1.7fr, 1fr), pad: if said.lines.len() > 12 { 2.4pt } else { 6pt }, total: true))
  aside[Each bar is a line's saving, and its whisker the 90% range. The lines share their unknowns, so their errors do not cancel in the network's range.]
  if said.unread.rows.len() > 1 {
    heading(level: 2, said.unread.title)
    listing(said.unread.rows, (1fr, 2fr, 4fr).slice(-said.unread.rows.first().len()), numbers: false)
  }
} else {
  heading[Today and the plan]
  speeds(said.chart)
}

#heading(level: 2, said.ladder.title)
#barred(said.ladder, widths: (1.5fr, 1fr), total: said.ladder.total)
#aside(stack(spacing: 6pt, ..said.uncounted))
#figures(said.costs)
#figures(said.cases)
#if said.drivers != none {
  whole(said.drivers.title, {
    listing(said.drivers.rows, (1fr, 14%, 27%, 25%), size: 7.5pt, pad: 2.2pt, total: true)
    aside(said.drivers.notes.join(" "))
  })
}
#map(said.map)

#for (rank, of) in said.lines.enumerate(start: 1) {
  pagebreak()
  one-page({
    decision(of, heading[#rank. #of.name], 15pt)
    speeds(of.chart, height: 95pt)
    figures(of.service)
    remarks(of.remarks)
  })
}

#if said.lines.len() > 0 { pagebreak() } else { v(30pt, weak: true) }
= Appendix
#if said.later.len() > 0 [
  == More notices
  #text(8pt, list(..said.later))
]
#if said.doubts.rows.len() > 0 {
  whole(said.doubts.title, {
    barred(said.doubts, widths: (2fr, 1fr), pad: 4pt)
    aside[Each input lies within its spread nine times in ten, and so does the saving within its range.]
  })
}
#for part in said.details { figures(part) }
#for way in said.directions {
  heading(level: 2, way.title)
  listing(way.rows, (1fr, ..(auto,) * (way.rows.first().len() - 1)), size: 7pt, pad: 2.5pt, total: true)
}

== Assumptions
#listing(said.assumptions, (1.3fr, 1.1fr, 0.6fr, 3fr), numbers: false, size: 7pt, pad: 2.5pt)
#text(7pt, soft, list(..said.notes))

== Where the inputs come from
#listing(said.inputs, (auto, 2.3fr, 0.75fr, 0.7fr, 3.2fr), numbers: false, size: 6.8pt, pad: 2.4pt)
#aside(said.marks)
