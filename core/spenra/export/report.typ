#let data = json(bytes(sys.inputs.data))
#let ink = rgb("#1f2933")
#let muted = rgb("#525e6b")
#let accent = rgb("#5b3fa8")
#let rule = 0.4pt + rgb("#c3cad3")

#set document(title: "Tilt test report", date: none)
#set text(font: "DejaVu Sans", size: 7.6pt, fill: ink, hyphenate: false, ligatures: false)
#set par(leading: 0.55em, spacing: 0.8em)
#set page(
  paper: data.paper,
  margin: (x: 15mm, top: 15mm, bottom: 16mm),
  header: context if counter(page).get().first() > 1 {
    set text(size: 6.8pt, fill: muted)
    [Tilt test report #if data.simulated [(simulated data)] #h(1fr) #data.patient]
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
#let numbers(source, size: 7.2pt, columns: none, breakable: true) = block(breakable: breakable, {
  set text(size: size)
  let count = source.header.len()
  table(
    columns: if columns == none { (1fr,) + (auto,) * (count - 1) } else { columns },
    align: (x, y) => (if x == 0 { left } else { right }) + if y == 0 { bottom } else { horizon },
    inset: (x: 0.45em, y: 0.38em),
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt + muted } else { rule }),
    table.header(..source.header.map(title => text(muted, wrapped(title)))),
    ..source.rows.map(row => if row.len() == 1 {
      (table.cell(colspan: count, strong(row.first())),)
    } else { row.map(wrapped) }).flatten(),
  )
})
#let findings(source) = numbers(source, size: 6.3pt, columns: (1.5fr,) + source.header.slice(1).map(
  title => if title.contains("riterion") { 2.3fr } else if title.contains("Sustained") { 1.5fr }
    else if title.contains("min (") or title.contains("Seen") or title.contains("ratio") { 0.9fr } else { 1.25fr },
))
#let cautions(warnings) = list(marker: text(muted)[!], spacing: 0.6em, ..warnings.map(wrapped))

#text(15pt, weight: "bold")[Tilt test report]
#h(1fr)
#if data.simulated { box(stroke: 1pt + ink, inset: 4pt, baseline: 3pt, strong[SIMULATED DATA, NOT A PATIENT]) }
#block(above: 0.7em, line(length: 100%, stroke: 1pt + accent))
#facts(data.details, 2)

= Intervals and specific entropy rate
#picture(data.overview)
#aside[The specific entropy rate is how unpredictable the next heartbeat is, given those just
  before. Lower is more predictable. It has no normal range.
  #if data.findings != none [Δ is its change from the supine segment before.]]

#grid(
  columns: (1.7fr, 1fr), column-gutter: 5mm,
  [
    #v(0.5em)
    = #data.headline_title
    #numbers(data.headline)
    #aside(data.headline_note)
  ],
  [
    #v(0.5em)
    = Data quality
    #facts(data.quality, 1)
    #set text(size: 6.8pt)
    #cautions(data.warnings)
    #if data.more_warnings.len() > 0 { aside[More warnings follow on the next page.] }
  ],
)

#if data.findings != none [
  = Orthostatic findings
  #findings(data.findings)
  #aside(data.criterion)
  #if data.more_findings != none { aside[Later periods follow on the next page.] }
]

#if data.notes != "" [
  = Clinician's notes
  #wrapped(data.notes)
]

#pagebreak(weak: true)

#if data.more_warnings.len() > 0 [
  = Further warnings
  #cautions(data.more_warnings)
]

#if data.pressure_findings != none [
  = Findings with blood pressure
  #numbers(data.pressure_findings)
]

#if data.more_findings != none [
  = Further orthostatic findings
  #findings(data.more_findings)
]

#if data.pauses != none [
  = Intervals of 3 s or more
  #numbers(data.pauses, columns: (24mm, 24mm, 40mm))
  #aside(data.strips_note)
  #for strip in data.strips { picture(strip) }
]

#if data.segments != none [
  = Segments
  #numbers(data.segments, size: 6.8pt, columns: (1.5fr, auto, auto) + data.segments.header.slice(3).map(
    title => if title.contains("interval") { auto } else { 1fr },
  ))
]

= Distributions, spectra and Poincaré plot
#pictures(data.overlays)

#if data.events.len() > 0 [
  = Events
  #let half = calc.ceil(data.events.len() / 2)
  #grid(columns: (1fr, 1fr), column-gutter: 4mm, ..data.events.chunks(half).map(part => facts(part, 1)))
  #if data.events_left_out > 0 { aside[#data.events_left_out later events are not listed.] }
]

#for (index, source) in data.measures.enumerate() [
  = All measures#if index > 0 [, continued]
  #let columns = source.header.len() - 1
  #numbers(source, size: 6.8pt, columns: (46mm,) + (calc.min(26mm, 134mm / columns),) * columns, breakable: false)
]
#aside[† An extension of the method in Darmon's paper. #data.pools_note]

#if data.bandwidths != none { block(breakable: false, above: 1.35em)[
  = The fitted models
  #pictures(data.model)
  #numbers(data.bandwidths, size: 6.5pt, columns: (auto, auto) + (1fr,) * (data.bandwidths.header.len() - 2), breakable: false)
  #aside[The fixed estimator's bandwidths #data.bandwidth_unit, for the next value (k0) and for each lag. A dash is a lag switched off.]
] }

= Methods
#for paragraph in data.methods { par(paragraph) }
#for (name, checksum) in data.checksums {
  par[SHA-256 of #wrapped(name): #box(text(font: "DejaVu Sans Mono", size: 6.8pt, checksum))]
}
