#let upright = data.course != none or data.brief != none

#facts(data.details, 2)

= Summary
#block(fill: rgb("#f3f1fa"), inset: 2.4mm, radius: 1mm, width: 100%, {
  set text(size: 8.4pt)
  list(marker: text(accent)[•], spacing: 0.62em, ..data.summary.map(wrapped))
})

#picture(data.overview)
#aside[The specific entropy rate is how unpredictable the next heartbeat is, given those just
  before. Lower is more predictable. It has no normal range.
  #if upright [Δ is its change from the supine segment before.]]

#if upright [
  = Orthostatic findings
  #if data.course != none { numbers(data.course, columns: (1fr,) + (auto,) * 6, gap: 1.3em) }
  #if data.brief != none { numbers(data.brief, size: 6.8pt, columns: (auto,) + (1fr,) * (data.brief.header.len() - 1)) }
  #aside[The next page has all findings. The appendix defines each criterion and gives its source.]
]

#if data.warnings.len() > 0 [
  = To bear in mind
  #set text(size: 7pt)
  #cautions(data.warnings)
  #if data.more_warnings.len() > 0 { aside[More follow under Data quality.] }
]

#if data.notes != "" [
  = Clinician's notes
  #wrapped(data.notes)
]

#v(1fr)
#block(breakable: false, above: 9mm, grid(
  columns: (2fr, 1fr), column-gutter: 8mm, row-gutter: 1mm,
  line(length: 100%, stroke: 0.5pt + muted), line(length: 100%, stroke: 0.5pt + muted),
  text(6.8pt, muted)[Signature #data.clinician], text(6.8pt, muted)[Date],
))

#pagebreak(weak: true)

#for (index, source) in data.findings.enumerate() [
  = All findings#if index > 0 [, continued]
  #let columns = source.header.len() - 1
  #numbers(source, size: 6.8pt, columns: (54mm,) + (calc.min(52mm, 126mm / columns),) * columns)
]
#for close_view in data.manoeuvres { picture(close_view) }

#if data.pauses != none [
  = Intervals of 3 s or more
  #numbers(data.pauses, columns: (24mm, 24mm, 40mm))
  #aside(data.strips_note)
  #for strip in data.strips { picture(strip) }
]

#block(breakable: false, above: 1.35em)[
  = #data.headline_title
  #numbers(data.headline)
  #aside(data.headline_note)
]

= Data quality
#facts(data.quality, 1)
#cautions(data.more_warnings)

#if data.segments != none [
  = Segments
  #numbers(data.segments, size: 6.8pt, columns: (1.5fr, auto, auto) + range(3, data.segments.header.len()).map(
    at => if at in data.segments.wide_columns { 31mm } else { 1fr },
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

= Methods
#for paragraph in data.methods { par(paragraph) }
#for (name, checksum) in data.checksums {
  par[SHA-256 of #wrapped(name): #box(text(font: "DejaVu Sans Mono", size: 6.8pt, checksum))]
}

#criteria(data.definitions)

#if data.channels != none [
  = Appendix: the channels and their roles
  #numbers(data.channels, size: 6.8pt, columns: (44mm, auto, auto, 1fr), side: left)
]

#if data.bandwidths != none { block(breakable: false, above: 1.35em)[
  = Appendix: the fitted models
  #pictures(data.model)
  #numbers(data.bandwidths, size: 6.5pt, columns: (auto, auto) + (1fr,) * (data.bandwidths.header.len() - 2), breakable: false)
  #aside[The fixed estimator's bandwidths #data.bandwidth_unit, for the next value (k0) and for each lag. A dash is a lag switched off.]
] }
