#let data = json(bytes(sys.inputs.data))
#let ink = rgb("#1f2933")
#let muted = rgb("#525e6b")
#let accent = rgb("#5b3fa8")
#let alert = rgb("#c62828")
#let rule = 0.4pt + rgb("#c3cad3")

#set document(title: data.title, keywords: data.keywords, date: none)
#set text(font: "DejaVu Sans", size: 7.6pt, fill: ink, hyphenate: false, ligatures: false)
#set par(leading: 0.55em, spacing: 0.8em)
#set page(
  paper: data.paper,
  margin: (x: 15mm, top: 15mm, bottom: 16mm),
  header: context if counter(page).get().first() > 1 {
    set text(size: 6.8pt, fill: muted)
    [#data.title #if data.simulated [(simulated data)] #h(1fr) #data.patient]
  },
  footer: context {
    set text(size: 6.8pt, fill: muted)
    [Spenra #data.version is research software. It measures, and gives no diagnosis.]
    h(1fr)
    if data.made != "" [Made #data.made ·#sym.space]
    [Page #counter(page).display("1 of 1", both: true)]
  },
)
#show heading: it => block(above: 1.35em, below: 0.65em, sticky: true, text(9pt, accent, it.body))

// Lets a long unbroken word, such as a file name, wrap inside its cell.
#let wrapped(words) = {
  show regex("\S{28,}"): it => it.text.clusters().map(box).join()
  words
}
#let aside(words) = if words != "" { block(above: 0.6em, text(6.6pt, muted, words)) }
#let picture(svg) = image(bytes(svg), format: "svg", width: 100%)
#let pictures(svgs) = grid(columns: (1fr,) * svgs.len(), ..svgs.map(picture))
#let facts(pairs, across) = grid(
  columns: (auto, 1fr) * across, column-gutter: 0.9em, row-gutter: 0.6em,
  ..pairs.map(((name, value)) => (text(muted, name), wrapped(value))).flatten(),
)
#let numbers(source, size: 7.2pt, columns: none, breakable: true, gap: 0.45em, side: right, tight: 0.38em) = block(breakable: breakable, {
  set text(size: size)
  let count = source.header.len()
  table(
    columns: if columns == none { (1fr,) + (auto,) * (count - 1) } else { columns },
    align: (x, y) => (if x == 0 or x in source.word_columns { left } else { side }) + if y == 0 { bottom } else { horizon },
    inset: (x: gap, y: tight),
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt + muted } else { rule }),
    table.header(..source.header.map(title => text(muted, wrapped(title)))),
    ..source.rows.map(row => if row.len() == 1 {
      // As a header it is never left alone at the foot of a page.
      (table.header(level: 2, table.cell(colspan: count, strong(row.first()))),)
    } else { row.map(wrapped) }).flatten(),
  )
})
#let criteria(definitions) = if definitions.len() > 0 [
  = The criteria and their sources
  #for (name, words) in definitions { par[#strong(name). #words] }
]
#let cautions(warnings) = list(marker: text(muted)[!], spacing: 0.6em, ..warnings.map(wrapped))

#grid(
  columns: (1fr, auto, auto), column-gutter: 3mm, align: bottom,
  text(15pt, weight: "bold", data.title),
  if data.simulated { box(stroke: 1pt + ink, inset: 4pt, strong[SIMULATED DATA, NOT A PATIENT]) },
  if data.logo != none { box(height: 11mm, image(bytes(data.logo), height: 100%)) },
)
#block(above: 0.7em, line(length: 100%, stroke: 1pt + accent))
