#block(above: 9mm, sticky: true, text(12pt, weight: "bold")[Appendix])

#for (index, source) in data.findings.enumerate() [
  = All findings#if index > 0 [, continued]
  #let columns = source.header.len() - 1
  #numbers(source, size: 6.8pt, columns: (54mm,) + (calc.min(52mm, 126mm / columns),) * columns)
]

#if data.pauses != none [
  = Intervals of 3 s or more
  #numbers(data.pauses, columns: (24mm, 24mm, 40mm))
  #aside(data.strips_note)
  #for strip in data.strips { picture(strip) }
]

= Data quality
#facts(data.quality, 1)
#cautions(data.remarks)

#if data.events.len() > 0 [
  = Events
  #let half = calc.ceil(data.events.len() / 2)
  #grid(columns: (1fr, 1fr), column-gutter: 4mm, ..data.events.chunks(half).map(part => facts(part, 1)))
  #if data.events_left_out > 0 { aside[#data.events_left_out later events are not listed.] }
]

#for (index, source) in data.measures.enumerate() [
  = All measures#if index > 0 [, continued]
  #let columns = source.header.len() - 1
  #numbers(source, size: 6.8pt, columns: (46mm,) + (calc.min(26mm, 134mm / columns),) * columns)
]
#aside[† An extension of the method in Darmon's paper. These measures are of usable beats alone, so the
  lowest sinus rate leaves out any asystole, which the findings count. #data.pools_note]

= Methods
#for paragraph in data.methods { par(paragraph) }
#for (name, checksum) in data.checksums {
  par[SHA-256 of #wrapped(name): #box(text(font: "DejaVu Sans Mono", size: 6.8pt, checksum))]
}

#criteria(data.definitions)

#if data.channels != none [
  = The channels and their roles
  #numbers(data.channels, size: 6.8pt, columns: (44mm, auto, auto, 1fr), side: left)
]

#if data.bandwidths != none { block(breakable: false, above: 1.35em)[
  = The fitted models
  #pictures(data.model)
  #numbers(data.bandwidths, size: 6.5pt, columns: (auto, auto) + (1fr,) * (data.bandwidths.header.len() - 2), breakable: false)
  #aside[The fixed estimator's bandwidths #data.bandwidth_unit, for the next value (k0) and for each lag. A dash is a lag switched off.]
] }
