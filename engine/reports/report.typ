// Every value in `said` is a string that is shown as it is.
#let said = json(bytes(sys.inputs.data))
#let (ink, soft, accent, wash, edge) = ("#17212b", "#566370", "#0b7285", "#eef6f8", "#dfe5ea").map(rgb)

#set document(title: said.title)
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 15mm, bottom: 17mm),
  footer: context text(7pt, soft)[Coastline · #said.title #h(1fr) #counter(page).display("1 / 1", both: true)],
)
#show heading: it => block(above: 17pt, below: 8pt, sticky: true, text(11pt, weight: "bold", it.body))

#let listing(rows, columns, numbers: true, size: 8pt, pad: 4.2pt, bold: none) = text(size, table(
  columns: columns,
  align: (x, _) => if numbers and x > 0 { right } else { left },
  stroke: (_, y) => (bottom: 0.4pt + if y == 0 { soft } else { edge }),
  inset: (x: 4pt, y: pad),
  table.header(..rows.first().map(cell => text(soft, weight: "bold", cell))),
  ..rows.enumerate().slice(1).map(((i, row)) => row.map(cell => if i == bold { strong(cell) } else { cell })).flatten(),
))

#let tiles(figures, across, size) = grid(
  columns: (1fr,) * across,
  gutter: 6pt,
  fill: wash,
  inset: 9pt,
  ..figures.map(figure => stack(
    spacing: 6pt,
    text(soft, weight: "bold", figure.label),
    text(size, accent, weight: "bold", figure.value),
    text(7.5pt, soft, figure.detail),
  )),
)

#let (falls, caption) = (said.waterfall.falls, said.waterfall.caption)
#let bar(fall) = place(horizon, dx: fall.left * 100%, rect(
  width: (fall.right - fall.left) * 100% + 0.7pt,
  height: 13pt,
  fill: {
    let colour = rgb(said.colours.at(fall.kind))
    if caption != "" and fall.kind == "level" { gradient.linear((white, 0%), (colour, 25%), (colour, 100%)) } else { colour }
  },
))

#let waterfall(rows) = table(
  columns: (1.15fr, 1fr, auto, auto, auto),
  align: (x, _) => horizon + if x > 1 { right } else { left },
  stroke: (_, y) => (bottom: 0.4pt + if y in (0, rows.len() - 2) { soft } else { edge }),
  inset: (x: 4pt, y: 5pt),
  ..rows.enumerate().map(((i, (label, ..figures))) => {
    if i == 0 { return (label, "", ..figures).map(cell => text(7.5pt, soft, weight: "bold", cell)) }
    if i > falls.len() { return (label, "", ..figures).map(cell => text(accent, strong(cell))) }
    let fall = falls.at(i - 1)
    (stack(spacing: 4pt, strong(label), text(6.5pt, soft, fall.note)), bar(fall), ..figures)
  }).flatten(),
)

#let whole(title, body) = block(breakable: false, above: 17pt, { heading(title); body })
#let figures(rows, width, ..options) = listing(rows, (1fr, ..(width,) * (rows.first().len() - 1)), ..options)

#text(10pt, accent, weight: "bold", said.title) \
#text(soft, said.subtitle)
#block(above: 14pt, below: 12pt, text(18pt, weight: "bold", par(leading: 0.5em, said.conclusion)))
#text(10pt, said.caveat)
#if said.remarks.len() > 0 {
  block(fill: rgb("#fdf5dd"), inset: 7pt, width: 100%, spacing: 7pt, stack(spacing: 7pt, ..said.remarks))
}

#v(3pt)
#tiles(said.figures, 2, 16pt)

#whole(said.ladder.title, waterfall(said.ladder.rows))
#block(above: 6pt, text(6.5pt, soft)[#caption #said.marks])
#whole(said.costs.title, {
  figures(said.costs.rows, 17%)
  for line in said.uncounted { block(spacing: 5pt, text(7pt, soft, line)) }
})
#whole(said.profile.title, image(bytes(said.chart), width: 100%, alt: "Speed against distance"))

#whole("The range", figures(said.cases, 22%, bold: 2))
#if said.doubts.shares.len() > 0 {
  whole(said.doubts.title, table(
    columns: (2.2fr, 0.9fr, auto, 1.7fr),
    align: (x, _) => horizon + if x == 2 { right } else { left },
    stroke: (_, y) => (bottom: 0.4pt + edge),
    inset: (x: 4pt, y: 3pt),
    ..said.doubts.rows.slice(1).zip(said.doubts.shares).map((((label, spread, step, share), pct)) => (
      stack(spacing: 4pt, strong(label), text(6.5pt, soft)[Spread: #spread]),
      rect(width: pct / said.doubts.shares.first() * 99% + 1%, height: 9pt, fill: accent),
      share,
      text(7.5pt, step),
    )).flatten(),
  ))
  block(above: 6pt, text(6.5pt, soft)[Each input lies within its spread nine times in ten, and so does the saving within its range.])
}
#for part in said.details { whole(part.title, figures(part.rows, 22%)) }
#for way in said.directions {
  heading(way.title)
  figures(way.rows, auto, size: 7pt, pad: 2.5pt, bold: way.rows.len() - 1)
}

= Assumptions
#listing(said.assumptions, (1.3fr, 1.1fr, 0.6fr, 3fr), numbers: false, size: 7pt, pad: 2.5pt)
#text(7pt, soft, list(..said.notes))

= Where the inputs come from
#listing(said.inputs, (auto, 2.3fr, 0.75fr, 0.7fr, 3.2fr), numbers: false, size: 6.8pt, pad: 2.4pt)
