// Every value in `said` is a string that is shown as it is.
#let said = json(bytes(sys.inputs.data))
#let (ink, soft, accent, wash, edge) = ("#17212b", "#566370", "#0b7285", "#eef6f8", "#dfe5ea").map(rgb)

#set document(title: said.title)
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 17mm, bottom: 19mm),
  footer: context text(7pt, soft)[Coastline · #said.title #h(1fr) #counter(page).display("1 / 1", both: true)],
)
#show heading: it => block(above: 17pt, below: 8pt, text(11pt, weight: "bold", it.body))

#let listing(rows, columns, numbers: true, size: 8pt, pad: 4.2pt, bold: none) = text(size, table(
  columns: columns,
  align: (x, _) => if numbers and x > 0 { right } else { left },
  stroke: (_, y) => (bottom: 0.4pt + if y == 0 { soft } else { edge }),
  inset: (x: 4pt, y: pad),
  table.header(..rows.first().map(cell => text(soft, weight: "bold", cell))),
  ..rows.enumerate().slice(1).map(((i, row)) => row.map(cell => if i == bold { strong(cell) } else { cell })).flatten(),
))

#text(10pt, accent, weight: "bold", said.title) \
#text(soft, said.subtitle)
#block(above: 14pt, below: 12pt, text(19pt, weight: "bold", par(leading: 0.5em, said.conclusion)))
#text(10.5pt, said.caveat)
#for warning in said.warnings { block(fill: rgb("#fdf5dd"), inset: 7pt, radius: 4pt, width: 100%, warning) }

#v(6pt)
#grid(
  columns: (1fr, 1fr),
  gutter: 7pt,
  ..said.figures.map(figure => block(fill: wash, inset: 11pt, radius: 5pt, width: 100%, stack(
    spacing: 7pt,
    text(soft, weight: "bold", figure.label),
    text(17pt, accent, weight: "bold", figure.value),
    text(8pt, soft, figure.detail),
  ))),
)

= Where a year's saving comes from
#image(bytes(said.split), width: 100%, alt: said.caveat)

#heading(said.profile.title)
#image(bytes(said.chart), width: 100%, alt: "Planned and flat-out speed against distance")

#pagebreak()
= The range
#listing(said.cases, (1.6fr, 1fr, 1fr, 1fr), bold: 2)

= One trip, segment by segment
#listing(said.segments, (2.8fr, ..(1fr,) * 6), bold: said.segments.len() - 1)

#pagebreak()
= Assumptions
#listing(said.assumptions, (1.2fr, 1.1fr, 0.6fr, 3fr), numbers: false, size: 7.2pt, pad: 2.9pt)
#text(7.2pt, soft, list(..said.notes))

= Where the inputs come from
#listing(said.inputs, (1fr, 1.75fr, 0.7fr, 0.72fr, 3fr), numbers: false, size: 6.8pt, pad: 2.7pt)
